/* States a sizing problem from the options. */
#include "gateway.h"

/* They are set in this order, in which each is valid once those before it are. */
static const Key LIMITS[] = {
    {"min_pressure_m", HYDROGEN_PROBLEM_MIN_PRESSURE_M, REAL, NULL},
    {"max_pressure_m", HYDROGEN_PROBLEM_MAX_PRESSURE_M, REAL, NULL},
    {"max_velocity_ms", HYDROGEN_PROBLEM_MAX_VELOCITY_MS, REAL, NULL},
    {"demand_nodes_only", HYDROGEN_PROBLEM_DEMAND_NODES_ONLY, REAL, NULL},
    {"tanks_recover", HYDROGEN_PROBLEM_TANKS_RECOVER, REAL, NULL},
    {"min_resilience", HYDROGEN_PROBLEM_MIN_RESILIENCE, REAL, NULL},
    {"duration_s", HYDROGEN_PROBLEM_DURATION_S, REAL, NULL},
    {"demand_factor", HYDROGEN_PROBLEM_DEMAND_FACTOR, REAL, NULL},
    {"min_diameter_m", HYDROGEN_PROBLEM_MIN_DIAMETER_M, REAL, NULL},
    {"max_gradient_m_per_km", HYDROGEN_PROBLEM_MAX_GRADIENT_M_PER_KM, REAL, NULL},
    {"min_velocity_ms", HYDROGEN_PROBLEM_MIN_VELOCITY_MS, REAL, NULL},
    {"limit_new_pipes_only", HYDROGEN_PROBLEM_NEW_PIPES_ONLY, REAL, NULL},
    {"guards", HYDROGEN_PROBLEM_GUARDS, REAL, NULL},
    {"energy_price_per_kwh", HYDROGEN_PROBLEM_ENERGY_PRICE_PER_KWH, REAL, NULL},
    {"discount_rate", HYDROGEN_PROBLEM_DISCOUNT_RATE, REAL, NULL},
    {"energy_years", HYDROGEN_PROBLEM_ENERGY_YEARS, REAL, NULL}};

static const Key NODE_LIMITS[] = {
    {"node_min_pressure_m", HYDROGEN_NODE_MIN_PRESSURE_M, OPTIONAL, NULL},
    {"node_max_pressure_m", HYDROGEN_NODE_MAX_PRESSURE_M, OPTIONAL, NULL}};

static const Key LINK_TERMS[] = {
    {"price_list", HYDROGEN_LINK_PRICE_LIST, OPTIONAL, NULL},
    {"cost_factor", HYDROGEN_LINK_COST_FACTOR, OPTIONAL, NULL},
    {"link_min_diameter_m", HYDROGEN_LINK_MIN_DIAMETER_M, OPTIONAL, NULL},
    {"link_max_diameter_m", HYDROGEN_LINK_MAX_DIAMETER_M, OPTIONAL, NULL}};

const Key CATALOGUE[TYPE_COLUMNS] = {{"diameter_m", HYDROGEN_TYPE_DIAMETER_M, REAL, NULL},
                                     {"roughness", HYDROGEN_TYPE_ROUGHNESS, REAL, NULL},
                                     {"cost_per_m", HYDROGEN_TYPE_COST_PER_M, REAL, NULL},
                                     {"price_list", HYDROGEN_TYPE_PRICE_LIST, REAL, NULL},
                                     {"rating_m", HYDROGEN_TYPE_RATING_M, REAL, NULL}};

/* The place of a word is that of its bit in a HYDROGEN_CHOICE_ constant. */
const char CHOICES[] = "new omit keep replace parallel reline ";

static const double EMERGENCY_PRESSURE_M = 14;

SETTERS(problem)

static double take_real(Fields *fields, const char *name, double otherwise) {
    const double *value = take_column(fields, (Key){name, 0, REAL, NULL}, 1);
    return value ? *value : otherwise;
}

/* The first `width` columns of CATALOGUE from a struct, row by row. `count` is of the rows. */
static Numbers take_types(Fields *options, const char *name, size_t width) {
    Fields table = open_struct(take(options, name), path_of(options, name));
    const int32_t rows = length_of(take(&table, "diameter_m"));
    if (table.array && rows == 0) refuse("%s.diameter_m is missing", table.path);
    const double defaults[TYPE_COLUMNS] = {NAN, NAN, NAN, 0, INFINITY};
    double *values = block((size_t)rows * width, sizeof *values);
    for (size_t i = 0; i < width; i++) {
        const double *column = (i < PIPE_COLUMNS ? need_column : take_column)(&table, CATALOGUE[i], rows);
        for (int32_t row = 0; row < rows; row++)
            values[row * width + i] = column ? column[row] : defaults[i];
    }
    close_struct(&table);
    for (const double *row = values; row < values + rows * width; row += width)
        if (!(row[0] > 0 && row[1] > 0 && row[2] >= 0))
            refuse("%s, row %d: the diameter and roughness must be positive, and the cost not negative",
                   table.path, (int)((row - values) / width) + 1);
    return (Numbers){values, rows};
}

/* Room for a fire at every node and an outage of every link, if there are any, and the load cases. */
static hydrogen_problem *new_problem(Sizing *s) {
    Fields *options = &s->options;
    const Numbers types = take_types(options, "catalogue", TYPE_COLUMNS);
    const Numbers relinings = take_types(options, "relinings", PIPE_COLUMNS);
    const mxArray *loads = take(options, "load_cases");
    const int32_t load_count = struct_count(loads, "options.load_cases");
    double draws = fmax(s->nodes, length_of(take(options, "hydrants")));
    double closures = fmax(s->links, length_of(take(options, "outages")));
    if (!take(options, "fire_flow_m3s")) draws = 0;
    if (!take(options, "outages")) closures = 0;
    const double scenarios = draws + closures + load_count;
    for (int32_t i = 0; i < load_count; i++) {
        draws += length_of(mxGetField(loads, i, "nodes"));
        closures += length_of(mxGetField(loads, i, "closed_links"));
    }
    s->has_choices = take(options, "choices") || relinings.count > 0;
    for (size_t i = 0; i < COUNT(LINK_TERMS); i++)
        s->has_choices |= take(options, LINK_TERMS[i].name) != NULL;
    s->has_choices |= take(options, "min_diameter_m") != NULL;
    for (const double *row = types.values; row < types.values + types.count * TYPE_COLUMNS;
         row += TYPE_COLUMNS)
        s->has_choices |= row[PIPE_COLUMNS] != 0 || isfinite(row[PIPE_COLUMNS + 1]);

    const char *size = "the size of options.load_cases";
    const int32_t room[] = {[HYDROGEN_ROOM_SCENARIOS] = to_int(scenarios, size),
                            [HYDROGEN_ROOM_DRAWS] = to_int(draws, size),
                            [HYDROGEN_ROOM_CLOSURES] = to_int(closures, size),
                            [HYDROGEN_ROOM_CHOICES] = s->has_choices};
    const hydrogen_skeleton *skeleton = analyse(s->network);
    hydrogen_problem *problem;
    size_t bytes;
    check(NULL,
          hydrogen_problem_size_with(skeleton, types.values, TYPE_COLUMNS, types.count,
                                     relinings.values, relinings.count, room, COUNT(room), &bytes),
          "options.catalogue or options.relinings");
    must(hydrogen_problem_init_with(block(bytes, 1), bytes, skeleton, types.values, TYPE_COLUMNS,
                                    types.count, relinings.values, relinings.count, room,
                                    COUNT(room), &problem));
    return problem;
}

static double item_value(const Sizing *s, int32_t key, int32_t index) {
    double value;
    must(hydrogen_problem_get_values(s->problem, key, index, 1, &value));
    return value;
}

static bool is_pipe(const Sizing *s, int32_t link) {
    double kind;
    must(hydrogen_network_get_values(s->network, HYDROGEN_LINK_KIND, link, 1, &kind));
    return kind == HYDROGEN_PIPE || kind == HYDROGEN_CHECK_VALVE_PIPE;
}

/* Sets the keys that have a column of `rows` values, but for the rows that are NaN. */
static void set_columns(Sizing *s, const Key *keys, size_t count, int32_t rows) {
    for (const Key *key = keys; key < keys + count; key++) {
        const double *values = take_column(&s->options, *key, rows);
        for (int32_t row = 0; values && row < rows; row++)
            if (!isnan(values[row]))
                check(s->problem,
                      hydrogen_problem_set_value(s->problem, key->key, row + 1, values[row]),
                      "options.%s(%d)", key->name, row + 1);
    }
}

/* The option is words for every pipe, or a cell of them for each link. */
static void set_choices(Sizing *s) {
    const char *path = "options.choices", *gaps = " ,";
    const mxArray *given = take(&s->options, "choices");
    for (int32_t link = 1; given && link <= s->links; link++) {
        if (!mxIsCell(given) && !is_pipe(s, link)) continue;
        char *words = to_text(mxIsCell(given) ? cell_at(given, link - 1, s->links, path) : given, path);
        int32_t choices = 0;
        while (*(words += strspn(words, gaps))) {
            const size_t length = strcspn(words, gaps);
            choices |= 1 << code_of(words, length, CHOICES, path);
            words += length;
        }
        if (choices)
            check(s->problem,
                  hydrogen_problem_set_value(s->problem, HYDROGEN_LINK_CHOICES, link, choices),
                  "%s, link %d", path, link);
    }
}

static void set_roles(Sizing *s, const char *name, int32_t role, bool *is_fixed) {
    const Indices links = take_indices(&s->options, name, s->links);
    for (int32_t i = 0; i < links.count; i++) {
        const int32_t link = links.values[i];
        check(s->problem, hydrogen_problem_set_value(s->problem, HYDROGEN_LINK_ROLE, link, role),
              "options.%s, link %d", name, link < 0 ? 0 : link);
        if (role == HYDROGEN_FIXED) is_fixed[link - 1] = true;
        else if (is_fixed[link - 1]) refuse("link %d is both fixed and optional", link);
    }
}

static void set_groups(Sizing *s) {
    const mxArray *groups = take(&s->options, "groups");
    for (int32_t group = 0; group < length_of(groups); group++) {
        const char *path = "options.groups";
        const Numbers links = to_numbers(cell_at(groups, group, length_of(groups), path), path);
        for (int32_t i = 1; i < links.count; i++)
            check(s->problem,
                  hydrogen_problem_group(s->problem, to_index(links.values[0], path),
                                         to_index(links.values[i], path)),
                  "%s{%d}", path, group + 1);
    }
}

static int32_t take_time(Fields *fields, const char *name, int32_t otherwise) {
    const double time_s = take_real(fields, name, 0);
    if (!take(fields, name)) return otherwise;
    return time_s == INFINITY ? HYDROGEN_AT_EVERY_STEP : to_int(time_s, path_of(fields, name));
}

static void add_load_case(Sizing *s, Fields load) {
    const Indices closed = take_indices(&load, "closed_links", s->links);
    const int32_t count = length_of(take(&load, "nodes"));
    if (count == 0 && closed.count == 0 && !take(&load, "demand_factor"))
        refuse("%s.nodes is missing", load.path);
    const double *indices = take_column(&load, (Key){"nodes", 0, INDEX, NULL}, count);
    const double *flows_m3s = need_column(&load, (Key){"flows_m3s", 0, REAL, NULL}, count);
    const double min_pressure_m = *need_column(&load, (Key){"min_pressure_m", 0, REAL, NULL}, 1);
    int32_t *nodes = block((size_t)count, sizeof *nodes);
    for (int32_t i = 0; i < count; i++) nodes[i] = (int32_t)indices[i];
    check(s->problem,
          hydrogen_problem_add_scenario(s->problem, take_time(&load, "time_s", HYDROGEN_AT_PEAK),
                                        take_real(&load, "demand_factor", 1), min_pressure_m,
                                        take_real(&load, "other_pressure_m", min_pressure_m),
                                        take_real(&load, "max_velocity_ms", INFINITY), nodes,
                                        flows_m3s, count, closed.values, closed.count),
          "%s(%d)", load.path, (int)load.element + 1);
    close_struct(&load);
}

static void add_fires(Sizing *s) {
    Fields *options = &s->options;
    if (!take(options, "fire_flow_m3s")) {
        if (take(options, "hydrants")) refuse("options.fire_flow_m3s is missing");
        return;
    }
    Indices hydrants = take_indices(options, "hydrants", s->nodes);
    if (!take(options, "hydrants")) {
        hydrants.values = block((size_t)s->nodes, sizeof *hydrants.values);
        for (int32_t node = 1; node <= s->nodes; node++)
            if (item_value(s, HYDROGEN_NODE_HAS_DEMAND, node)) hydrants.values[hydrants.count++] = node;
    }
    const double *flows_m3s = need_column(options, (Key){"fire_flow_m3s", 0, REAL, NULL}, hydrants.count);
    const double least_m = take_real(options, "fire_pressure_m", EMERGENCY_PRESSURE_M);
    const int32_t time_s = take_time(options, "fire_time_s", HYDROGEN_AT_EVERY_STEP);
    for (int32_t i = 0; i < hydrants.count; i++)
        check(s->problem,
              hydrogen_problem_add_scenario(s->problem, time_s, 1, least_m, least_m, INFINITY,
                                            &hydrants.values[i], &flows_m3s[i], 1, NULL, 0),
              "the fire at node %d", hydrants.values[i]);
}

static void add_outages(Sizing *s) {
    const mxArray *given = take(&s->options, "outages");
    if (!given) return;
    Indices links = {block((size_t)s->links, sizeof *links.values), 0};
    if (mxIsChar(given)) {
        code_of(to_text(given, "options.outages"), (size_t)length_of(given), "all ", "options.outages");
        for (int32_t link = 1; link <= s->links; link++)
            if (is_pipe(s, link)) links.values[links.count++] = link;
    } else {
        links = take_indices(&s->options, "outages", s->links);
    }
    const double least_m = take_real(&s->options, "outage_pressure_m", EMERGENCY_PRESSURE_M);
    for (int32_t i = 0; i < links.count; i++)
        check(s->problem,
              hydrogen_problem_add_scenario(s->problem, HYDROGEN_AT_EVERY_STEP, 1, least_m, least_m,
                                            INFINITY, NULL, NULL, 0, &links.values[i], 1),
              "the outage of link %d", links.values[i]);
}

Sizing open_sizing(const mxArray *net, const mxArray *options) {
    Sizing s = {.network = to_network(net), .options = open_struct(options, "options")};
    s.nodes = count_of(s.network, HYDROGEN_ITEM_NODE);
    s.links = count_of(s.network, HYDROGEN_ITEM_LINK);
    s.problem = new_problem(&s);
    set_keys(&s.options, LIMITS, COUNT(LIMITS), s.problem, set_int, set_real);
    set_columns(&s, NODE_LIMITS, COUNT(NODE_LIMITS), s.nodes);
    set_choices(&s);
    set_columns(&s, LINK_TERMS, COUNT(LINK_TERMS), s.links);
    bool *is_fixed = memset(block((size_t)s.links, sizeof(bool)), 0, s.links * sizeof(bool));
    set_roles(&s, "fixed", HYDROGEN_FIXED, is_fixed);
    set_roles(&s, "optional", HYDROGEN_OPTIONAL, is_fixed);
    set_groups(&s);
    const mxArray *loads = take(&s.options, "load_cases");
    for (int32_t i = 0; i < length_of(loads); i++)
        add_load_case(&s, open_element(loads, i, "options.load_cases"));
    add_fires(&s);
    add_outages(&s);
    return s;
}
