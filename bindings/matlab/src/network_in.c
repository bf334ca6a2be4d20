/* Builds a network from a struct. */
#include "columns.h"

const char STATUSES[] = "closed open active ";

/* One of the struct's tables. A column that is missing is null. */
typedef struct {
    Fields fields;
    int32_t rows;
    const mxArray *ids;
    const Key *keys;
    size_t key_count;
    double **columns;
} Table;

typedef struct {
    Table nodes, links, demands, patterns, curves, controls, rules, vertices;
    const mxArray *factors, *points, *premises, *then_actions, *else_actions;
    const char *title;
} Tables;

/* The table has as many rows as its column `leader`, and must have its first `needed` keys. */
static Table open_table(Fields *net, const char *name, const char *leader, const Key *keys,
                        size_t key_count, size_t needed) {
    Table table = {open_struct(take(net, name), path_of(net, name)),
                   0,
                   NULL,
                   keys,
                   key_count,
                   block(key_count, sizeof(double *))};
    const mxArray *first = take(&table.fields, leader);
    table.rows = first && mxIsChar(first) ? 1 : length_of(first);
    for (size_t i = 0; i < key_count; i++) {
        if (!first && take(&table.fields, keys[i].name))
            refuse("%s is missing", path_of(&table.fields, leader));
        table.columns[i] =
            (i < needed ? need_column : take_column)(&table.fields, keys[i], table.rows);
    }
    return table;
}

static double value_at(const Table *table, int column, int32_t row, double otherwise) {
    return table->columns[column] ? table->columns[column][row] : otherwise;
}

static int32_t index_at(const Table *table, int column, int32_t row) {
    return (int32_t)value_at(table, column, row, HYDROGEN_NONE);
}

static const mxArray *cell_of(const Table *table, const mxArray *cells, const char *name,
                              int32_t row) {
    return cell_at(cells, row, table->rows, path_of(&table->fields, name));
}

/* Null, for the index as the ID, if the table has no IDs. */
static const char *id_at(const Table *table, int32_t row) {
    return table->ids
               ? to_text(cell_of(table, table->ids, "id", row), path_of(&table->fields, "id"))
               : NULL;
}

static void check_row(hydrogen_network *network, int32_t status, const Table *table, int32_t row) {
    check(network, status, "%s, row %d", table->fields.path, row + 1);
}

/* Sets the columns from `first` on. */
static void set_row(hydrogen_network *network, const Table *table, size_t first, int32_t row) {
    for (size_t column = first; column < table->key_count; column++) {
        const Key key = table->keys[column];
        if (!table->columns[column]) continue;
        const double value = table->columns[column][row];
        if ((key.form == OPTIONAL && isnan(value)) || (key.form == INDEX && value == HYDROGEN_NONE))
            continue;
        /* No leak or price suits any kind of link, so that a link's kind can be changed. */
        if (table->keys == LINK_COLUMNS && column >= LINK_FIRST_LOSS && value == 0) continue;
        check(network, hydrogen_network_set_value(network, key.key, row + 1, value), "%s.%s(%d)",
              table->fields.path, key.name, row + 1);
    }
}

static Tables open_tables(Fields *net) {
    Tables t = {
        .nodes = open_table(net, "nodes", "kind", NODE_COLUMNS, COUNT(NODE_COLUMNS), 2),
        .links = open_table(net, "links", "from", LINK_COLUMNS, COUNT(LINK_COLUMNS), 2),
        .demands = open_table(net, "demands", "node", DEMAND_COLUMNS, COUNT(DEMAND_COLUMNS), 2),
        .patterns = open_table(net, "patterns", "factors", NULL, 0, 0),
        .curves = open_table(net, "curves", "points", NULL, 0, 0),
        .controls = open_table(net, "controls", "link", CONTROL_COLUMNS, COUNT(CONTROL_COLUMNS), 4),
        .rules = open_table(net, "rules", "premises", RULE_COLUMNS, COUNT(RULE_COLUMNS), 0),
        .vertices = open_table(net, "vertices", "link", VERTEX_COLUMNS, COUNT(VERTEX_COLUMNS), 3),
        .title = to_text(take(net, "title"), "net.title")};
    t.factors = take(&t.patterns.fields, "factors");
    t.points = take(&t.curves.fields, "points");
    t.premises = take(&t.rules.fields, "premises");
    t.then_actions = take(&t.rules.fields, "then_actions");
    t.else_actions = take(&t.rules.fields, "else_actions");
    Table *const tables[] = {&t.nodes, &t.links,   &t.patterns, &t.curves,
                             &t.rules, &t.demands, &t.controls, &t.vertices};
    const size_t with_ids = 5;
    for (size_t i = 0; i < COUNT(tables); i++) {
        if (i < with_ids) tables[i]->ids = take(&tables[i]->fields, "id");
        if (tables[i]->ids) cell_of(tables[i], tables[i]->ids, "id", 0);
        close_struct(&tables[i]->fields);
    }
    if (t.nodes.rows == 0) refuse("net.nodes is missing or empty");
    return t;
}

/* How many numbers or characters the cells hold together. */
static double contents(const mxArray *cells) {
    double total = cells && mxIsChar(cells) ? length_of(cells) : 0;
    for (int32_t i = 0; i < length_of(cells) && mxIsCell(cells); i++)
        total += length_of(mxGetCell(cells, i));
    return total;
}

static hydrogen_network *new_network(const Tables *t) {
    const Table *const named[] = {&t->nodes, &t->links, &t->patterns, &t->curves, &t->rules};
    const double longest_index = 10;
    double text_bytes = (double)strlen(t->title) + 1;
    for (size_t i = 0; i < COUNT(named); i++)
        text_bytes += named[i]->ids ? contents(named[i]->ids) : longest_index * named[i]->rows;
    int32_t tanks = 0;
    for (int32_t row = 0; row < t->nodes.rows; row++)
        tanks += index_at(&t->nodes, NODE_KIND, row) == HYDROGEN_TANK;

    const char *size = "the size of net";
    const int32_t capacity[] = {
        [HYDROGEN_ITEM_NODE] = t->nodes.rows,
        [HYDROGEN_ITEM_LINK] = t->links.rows,
        [HYDROGEN_ITEM_TANK] = tanks,
        [HYDROGEN_ITEM_DEMAND] = t->demands.rows,
        [HYDROGEN_ITEM_PATTERN] = t->patterns.rows,
        [HYDROGEN_ITEM_FACTOR] = to_int(contents(t->factors), size),
        [HYDROGEN_ITEM_CURVE] = t->curves.rows,
        [HYDROGEN_ITEM_POINT] = to_int(contents(t->points), size) / 2,
        [HYDROGEN_ITEM_CONTROL] = t->controls.rows,
        [HYDROGEN_ITEM_RULE] = t->rules.rows,
        [HYDROGEN_ITEM_PREMISE] = to_int(contents(t->premises), size) / PREMISE_WIDTH,
        [HYDROGEN_ITEM_ACTION] =
            to_int(contents(t->then_actions) + contents(t->else_actions), size) / ACTION_WIDTH,
        [HYDROGEN_ITEM_VERTEX] = t->vertices.rows,
        [HYDROGEN_ITEM_TEXT_BYTE] = to_int(text_bytes, size),
        [HYDROGEN_ITEM_LEAK] = 1,
        [HYDROGEN_ITEM_PUMP_ENERGY] = 1};
    hydrogen_network *network;
    size_t bytes;
    check(NULL, hydrogen_network_size(capacity, COUNT(capacity), &bytes), "net");
    must(hydrogen_network_init(block(bytes, 1), bytes, capacity, COUNT(capacity), 1, &network));
    return network;
}

static void add_series(hydrogen_network *network, const Tables *t) {
    for (int32_t row = 0; row < t->patterns.rows; row++) {
        const Numbers factors =
            to_numbers(cell_of(&t->patterns, t->factors, "factors", row), "net.patterns.factors");
        check_row(network,
                  hydrogen_network_add_pattern(network, id_at(&t->patterns, row), factors.values,
                                               factors.count),
                  &t->patterns, row);
    }
    for (int32_t row = 0; row < t->curves.rows; row++) {
        const Numbers points =
            to_rows(cell_of(&t->curves, t->points, "points", row), 2, "net.curves.points");
        check_row(network,
                  hydrogen_network_add_curve(network, id_at(&t->curves, row), points.values,
                                             points.count / 2),
                  &t->curves, row);
    }
}

static void add_node(hydrogen_network *network, const Table *nodes, int32_t row) {
    const char *id = id_at(nodes, row);
    const double elevation_m = value_at(nodes, NODE_ELEVATION, row, NAN);
    int32_t status;
    switch (index_at(nodes, NODE_KIND, row)) {
    case HYDROGEN_JUNCTION:
        status = hydrogen_network_add_junction(network, id, elevation_m);
        break;
    case HYDROGEN_RESERVOIR:
        status = hydrogen_network_add_reservoir(network, id, elevation_m);
        break;
    default:
        /* A tank with a volume curve needs no diameter, but has no curve until it is added. */
        status = hydrogen_network_add_tank(
            network, id, elevation_m, value_at(nodes, TANK_INITIAL, row, NAN),
            value_at(nodes, TANK_MIN, row, NAN), value_at(nodes, TANK_MAX, row, NAN),
            index_at(nodes, TANK_CURVE, row) == HYDROGEN_NONE
                ? value_at(nodes, TANK_DIAMETER, row, NAN)
                : 1);
    }
    check_row(network, status, nodes, row);
    /* With the levels again, so that one given to a junction is refused. */
    set_row(network, nodes, TANK_INITIAL, row);
}

static void add_link(hydrogen_network *network, const Table *links, int32_t row) {
    const char *id = id_at(links, row);
    const int32_t from = index_at(links, LINK_FROM, row), to = index_at(links, LINK_TO, row);
    const int32_t kind = (int32_t)value_at(links, LINK_KIND, row, HYDROGEN_PIPE);
    const int32_t curve = index_at(links, LINK_CURVE, row);
    const double diameter_m = value_at(links, LINK_DIAMETER, row, NAN);
    int32_t status;
    if (kind == HYDROGEN_PIPE || kind == HYDROGEN_CHECK_VALVE_PIPE)
        status =
            hydrogen_network_add_pipe(network, id, from, to, value_at(links, LINK_LENGTH, row, NAN),
                                      diameter_m, value_at(links, LINK_ROUGHNESS, row, NAN));
    else if (kind == HYDROGEN_PUMP)
        status = hydrogen_network_add_pump(network, id, from, to, curve,
                                           value_at(links, LINK_POWER, row, NAN));
    else status = hydrogen_network_add_valve(network, id, from, to, kind, diameter_m, 0, curve);
    check_row(network, status, links, row);
    set_row(network, links, LINK_KIND, row);
}

static int32_t add_demand(hydrogen_network *network, const Table *demands, int32_t row) {
    return hydrogen_network_add_demand(network, index_at(demands, DEMAND_NODE, row),
                                       value_at(demands, DEMAND_BASE, row, NAN),
                                       index_at(demands, DEMAND_PATTERN, row));
}

static int32_t add_vertex(hydrogen_network *network, const Table *vertices, int32_t row) {
    return hydrogen_network_add_vertex(network, index_at(vertices, VERTEX_LINK, row),
                                       value_at(vertices, VERTEX_X, row, NAN),
                                       value_at(vertices, VERTEX_Y, row, NAN));
}

static int32_t add_control(hydrogen_network *network, const Table *controls, int32_t row) {
    return hydrogen_network_add_control(
        network, index_at(controls, CONTROL_LINK, row), index_at(controls, CONTROL_STATUS, row),
        value_at(controls, CONTROL_SETTING, row, 0), index_at(controls, CONTROL_TRIGGER, row),
        index_at(controls, CONTROL_NODE, row), value_at(controls, CONTROL_THRESHOLD, row, NAN));
}

static int32_t add_rule(hydrogen_network *network, const Tables *t, int32_t row) {
    const Table *rules = &t->rules;
    const Numbers premises =
        to_rows(cell_of(rules, t->premises, "premises", row), PREMISE_WIDTH, "net.rules.premises");
    const Numbers thens = to_rows(cell_of(rules, t->then_actions, "then_actions", row),
                                  ACTION_WIDTH, "net.rules.then_actions");
    const Numbers elses =
        to_rows(t->else_actions ? cell_of(rules, t->else_actions, "else_actions", row) : NULL,
                ACTION_WIDTH, "net.rules.else_actions");
    double *actions = block((size_t)thens.count + elses.count, sizeof *actions);
    memcpy(actions, thens.values, thens.count * sizeof *actions);
    memcpy(actions + thens.count, elses.values, elses.count * sizeof *actions);
    return hydrogen_network_add_rule(network, id_at(rules, row), value_at(rules, 0, row, 0),
                                     premises.values, premises.count / PREMISE_WIDTH, actions,
                                     thens.count / ACTION_WIDTH, elses.count / ACTION_WIDTH);
}

SETTERS(network)

hydrogen_network *to_network(const mxArray *array) {
    Fields net = open_struct(array, "net");
    Fields options = open_struct(take(&net, "options"), "net.options");
    const Tables t = open_tables(&net);
    take(&net, "source"); /* Only writing uses it. */
    close_struct(&net);

    hydrogen_network *network = new_network(&t);
    check(network, hydrogen_network_set_title(network, t.title), "net.title");
    add_series(network, &t);
    set_keys(&options, OPTIONS, COUNT(OPTIONS), network, set_int, set_real);
    close_struct(&options);
    for (int32_t row = 0; row < t.nodes.rows; row++) add_node(network, &t.nodes, row);
    for (int32_t row = 0; row < t.links.rows; row++) add_link(network, &t.links, row);
    for (int32_t row = 0; row < t.demands.rows; row++)
        check_row(network, add_demand(network, &t.demands, row), &t.demands, row);
    for (int32_t row = 0; row < t.vertices.rows; row++)
        check_row(network, add_vertex(network, &t.vertices, row), &t.vertices, row);
    for (int32_t row = 0; row < t.controls.rows; row++)
        check_row(network, add_control(network, &t.controls, row), &t.controls, row);
    for (int32_t row = 0; row < t.rules.rows; row++)
        check_row(network, add_rule(network, &t, row), &t.rules, row);
    return network;
}

hydrogen_skeleton *analyse(const hydrogen_network *network) {
    hydrogen_skeleton *skeleton;
    size_t bytes;
    check(NULL, hydrogen_skeleton_size(network, &bytes), "net");
    check(NULL, hydrogen_skeleton_init(block(bytes, 1), bytes, network, &skeleton), "net");
    return skeleton;
}
