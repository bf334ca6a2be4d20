/* Describes a network as a struct. */
#include "columns.h"

int32_t count_of(const hydrogen_network *network, int32_t item) {
    int32_t count;
    must(hydrogen_network_count(network, item, &count));
    return count;
}

const char *id_of(const hydrogen_network *network, int32_t item, int32_t index) {
    char id[256];
    must(hydrogen_network_get_id(network, item, index, id, sizeof id));
    return strcpy(block(strlen(id), 1), id);
}

static mxArray *new_table(const hydrogen_network *network, int32_t item, bool has_ids,
                          const Key *keys, size_t key_count) {
    const int32_t rows = count_of(network, item);
    mxArray *table = new_struct();
    if (has_ids) {
        mxArray *ids = put(table, "id", mxCreateCellMatrix(rows, 1));
        for (int32_t row = 0; row < rows; row++) {
            const char *id = id_of(network, item, row + 1);
            mxSetCell(ids, row, from_text(id, strlen(id)));
        }
    }
    double *values = block((size_t)rows, sizeof *values);
    for (size_t i = 0; i < key_count; i++) {
        must(hydrogen_network_get_values(network, keys[i].key, 1, rows, values));
        put(table, keys[i].name, from_column(keys[i], values, rows));
    }
    return table;
}

static Numbers series(const hydrogen_network *network, int32_t item, int32_t index) {
    Numbers numbers;
    must(hydrogen_network_get_series(network, item, index, NULL, 0, &numbers.count));
    numbers.values = block((size_t)numbers.count, sizeof(double));
    must(hydrogen_network_get_series(network, item, index, numbers.values, numbers.count,
                                     &numbers.count));
    return numbers;
}

/* A column of cells, each with a matrix of `width` columns. */
static mxArray *series_column(const hydrogen_network *network, int32_t item, int32_t rows,
                              int32_t width) {
    mxArray *cells = mxCreateCellMatrix(rows, 1);
    for (int32_t row = 0; row < rows; row++) {
        const Numbers numbers = series(network, item, row + 1);
        mxSetCell(cells, row, from_rows(numbers.values, numbers.count / width, width));
    }
    return cells;
}

static mxArray *rules_table(const hydrogen_network *network) {
    const int32_t rows = count_of(network, HYDROGEN_ITEM_RULE);
    mxArray *table =
        new_table(network, HYDROGEN_ITEM_RULE, true, RULE_COLUMNS, COUNT(RULE_COLUMNS));
    put(table, "premises", series_column(network, HYDROGEN_ITEM_PREMISE, rows, PREMISE_WIDTH));
    mxArray *thens = put(table, "then_actions", mxCreateCellMatrix(rows, 1));
    mxArray *elses = put(table, "else_actions", mxCreateCellMatrix(rows, 1));
    for (int32_t row = 0; row < rows; row++) {
        const Numbers actions = series(network, HYDROGEN_ITEM_ACTION, row + 1);
        double value;
        must(hydrogen_network_get_values(network, HYDROGEN_RULE_THEN_COUNT, row + 1, 1, &value));
        const int32_t then_count = (int32_t)value,
                      else_count = actions.count / ACTION_WIDTH - then_count;
        mxSetCell(thens, row, from_rows(actions.values, then_count, ACTION_WIDTH));
        mxSetCell(elses, row,
                  from_rows(actions.values + then_count * ACTION_WIDTH, else_count, ACTION_WIDTH));
    }
    return table;
}

static mxArray *options_struct(const hydrogen_network *network) {
    mxArray *options = new_struct();
    for (const Key *key = OPTIONS; key < OPTIONS + COUNT(OPTIONS); key++) {
        double value;
        const int32_t status = hydrogen_network_get_real(network, key->key, &value);
        /* The keys of pressure-driven demand have no value while that is off. */
        if (status == HYDROGEN_ERROR_OUT_OF_ORDER) {
            put(options, key->name, mxCreateDoubleMatrix(0, 0, mxREAL));
            continue;
        }
        must(status);
        if (key->form == INDEX && value == HYDROGEN_NONE) value = 0;
        put(options, key->name,
            key->form == NAMED ? from_name(key->names, value) : mxCreateDoubleScalar(value));
    }
    return options;
}

mxArray *from_network(const hydrogen_network *network) {
    mxArray *net = new_struct();
    size_t length;
    must(hydrogen_network_get_title(network, NULL, 0, &length));
    char *title = block(length, 1);
    must(hydrogen_network_get_title(network, title, length + 1, &length));
    put(net, "title", from_text(title, length));

    put(net, "nodes",
        new_table(network, HYDROGEN_ITEM_NODE, true, NODE_COLUMNS, COUNT(NODE_COLUMNS)));
    put(net, "links",
        new_table(network, HYDROGEN_ITEM_LINK, true, LINK_COLUMNS, COUNT(LINK_COLUMNS)));
    put(net, "demands",
        new_table(network, HYDROGEN_ITEM_DEMAND, false, DEMAND_COLUMNS, COUNT(DEMAND_COLUMNS)));
    put(put(net, "patterns", new_table(network, HYDROGEN_ITEM_PATTERN, true, NULL, 0)), "factors",
        series_column(network, HYDROGEN_ITEM_PATTERN, count_of(network, HYDROGEN_ITEM_PATTERN), 1));
    put(put(net, "curves", new_table(network, HYDROGEN_ITEM_CURVE, true, NULL, 0)), "points",
        series_column(network, HYDROGEN_ITEM_CURVE, count_of(network, HYDROGEN_ITEM_CURVE), 2));
    put(net, "controls",
        new_table(network, HYDROGEN_ITEM_CONTROL, false, CONTROL_COLUMNS, COUNT(CONTROL_COLUMNS)));
    put(net, "rules", rules_table(network));
    put(net, "vertices",
        new_table(network, HYDROGEN_ITEM_VERTEX, false, VERTEX_COLUMNS, COUNT(VERTEX_COLUMNS)));
    put(net, "options", options_struct(network));
    return net;
}
