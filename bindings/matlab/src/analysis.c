/* The commands that study fire flows and outages. */
#include "gateway.h"

static const char RESULTS[] = "solved cut_off not_converged unlimited already_low starved ";

static const Key CRITERIA[] = {
    {"min_pressure_m", HYDROGEN_ANALYSIS_MIN_PRESSURE_M, REAL, NULL},
    {"duration_s", HYDROGEN_ANALYSIS_DURATION_S, REAL, NULL},
    {"time_s", HYDROGEN_ANALYSIS_TIME_S, REAL, NULL},
    {"excuse_low_junctions", HYDROGEN_ANALYSIS_EXCUSES_LOW_JUNCTIONS, REAL, NULL}};

static const Key HYDRANT_COLUMNS[] = {
    {"node", HYDROGEN_ROW_ELEMENT, INDEX, NULL},
    {"result", HYDROGEN_ROW_RESULT, NAMED, RESULTS},
    {"available_m3s", HYDROGEN_ROW_AVAILABLE_M3S, REAL, NULL},
    {"limited_by", HYDROGEN_ROW_WORST_NODE, INDEX, NULL},
    {"time_s", HYDROGEN_ROW_TIME_S, REAL, NULL},
    {"static_pressure_m", HYDROGEN_ROW_STATIC_PRESSURE_M, REAL, NULL},
    {"residual_pressure_m", HYDROGEN_ROW_RESIDUAL_PRESSURE_M, REAL, NULL}};

static const Key OUTAGE_COLUMNS[] = {
    {"link", HYDROGEN_ROW_ELEMENT, INDEX, NULL},
    {"result", HYDROGEN_ROW_RESULT, NAMED, RESULTS},
    {"least_pressure_m", HYDROGEN_ROW_LEAST_PRESSURE_M, REAL, NULL},
    {"at", HYDROGEN_ROW_WORST_NODE, INDEX, NULL},
    {"time_s", HYDROGEN_ROW_TIME_S, REAL, NULL},
    {"junctions_below", HYDROGEN_ROW_JUNCTIONS_BELOW, REAL, NULL},
    {"cut_off_m3s", HYDROGEN_ROW_CUT_OFF_M3S, REAL, NULL},
    {"junctions_cut_off", HYDROGEN_ROW_JUNCTIONS_CUT_OFF, REAL, NULL}};

static double analysis_value(const hydrogen_analysis *analysis, int32_t key) {
    double value;
    must(hydrogen_analysis_get_real(analysis, key, &value));
    return value;
}

/* Takes a network, the options and a poll. The option `list` has the elements to study. */
static hydrogen_analysis *run_analysis(const mxArray *const *arguments, int32_t kind,
                                       const char *list) {
    const hydrogen_network *network = to_network(arguments[0]);
    const hydrogen_skeleton *skeleton = analyse(network);
    const int32_t item = kind == HYDROGEN_FIRE_FLOW ? HYDROGEN_ITEM_NODE : HYDROGEN_ITEM_LINK;
    Fields options = open_struct(arguments[1], "options");
    const Indices elements = take_indices(&options, list, count_of(network, item));
    if (take(&options, list) && elements.count == 0) refuse("options.%s selects nothing", list);
    hydrogen_analysis *analysis;
    size_t bytes;
    check(NULL, hydrogen_analysis_size(skeleton, kind, elements.count, &bytes), "net");
    void *memory = block(bytes, 1);
    check(memory,
          hydrogen_analysis_init(memory, bytes, skeleton, kind, elements.values, elements.count,
                                 &analysis),
          "options.%s", list);
    for (const Key *key = CRITERIA; key < CRITERIA + COUNT(CRITERIA); key++) {
        const double *value = take_column(&options, *key, 1);
        if (value)
            check(analysis, hydrogen_analysis_set_real(analysis, key->key, *value), "options.%s",
                  key->name);
    }
    close_struct(&options);

    int32_t outcome = HYDROGEN_RUNNING;
    for (clock_t last_poll = clock(); outcome == HYDROGEN_RUNNING;) {
        must(hydrogen_analysis_run(analysis, 64, &outcome));
        if (is_time_to_poll(&last_poll)) should_stop(arguments[2], new_struct());
    }
    if (outcome == HYDROGEN_UNSOLVED)
        mexErrMsgIdAndTxt("hydrogen:unsolved", "the hydraulics have no solution as it is");
    const double unmet_s = analysis_value(analysis, HYDROGEN_ANALYSIS_UNMET_TIME_S);
    if (!isnan(unmet_s))
        mexWarnMsgIdAndTxt("hydrogen:cutOff", "a demand is not met as it is, at %.0f s", unmet_s);
    warn_of_overdraft(analysis_value(analysis, HYDROGEN_ANALYSIS_OVERDRAFT_TIME_S));
    return analysis;
}

static mxArray *rows_table(const hydrogen_analysis *analysis, const Key *keys, size_t count) {
    const int32_t rows = (int32_t)analysis_value(analysis, HYDROGEN_ANALYSIS_ROWS);
    double *values = block((size_t)rows, sizeof *values);
    mxArray *table = new_struct();
    for (const Key *key = keys; key < keys + count; key++) {
        must(hydrogen_analysis_get_values(analysis, key->key, 1, rows, values));
        put(table, key->name, from_column(*key, values, rows));
    }
    return table;
}

mxArray *fireflow_command(const mxArray *const *arguments) {
    return rows_table(run_analysis(arguments, HYDROGEN_FIRE_FLOW, "hydrants"), HYDRANT_COLUMNS,
                      COUNT(HYDRANT_COLUMNS));
}

mxArray *outages_command(const mxArray *const *arguments) {
    return rows_table(run_analysis(arguments, HYDROGEN_OUTAGES, "links"), OUTAGE_COLUMNS,
                      COUNT(OUTAGE_COLUMNS));
}
