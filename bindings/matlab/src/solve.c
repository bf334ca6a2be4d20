/* The command that solves a network over its duration. */
#include <stdio.h>

#include "gateway.h"

static const Key SETTINGS[] = {{"duration_s", HYDROGEN_SOLVER_DURATION_S, REAL, NULL},
                               {"tolerance_m", HYDROGEN_SOLVER_TOLERANCE_M, REAL, NULL}};

static const struct {
    const char *name;
    int32_t key, item;
} RESULTS[] = {{"head_m", HYDROGEN_NODE_HEAD_M, HYDROGEN_ITEM_NODE},
               {"pressure_m", HYDROGEN_NODE_PRESSURE_M, HYDROGEN_ITEM_NODE},
               {"demand_m3s", HYDROGEN_NODE_DEMAND_M3S, HYDROGEN_ITEM_NODE},
               {"cut_off_m3s", HYDROGEN_NODE_CUT_OFF_M3S, HYDROGEN_ITEM_NODE},
               {"flow_m3s", HYDROGEN_LINK_FLOW_M3S, HYDROGEN_ITEM_LINK},
               {"velocity_ms", HYDROGEN_LINK_VELOCITY_MS, HYDROGEN_ITEM_LINK},
               {"status", HYDROGEN_LINK_STATUS, HYDROGEN_ITEM_LINK}};

SETTERS(solver)

static double solver_value(const hydrogen_solver *solver, int32_t key) {
    double value;
    must(hydrogen_solver_get_real(solver, key, &value));
    return value;
}

/* Says when and where the last step went wrong. */
static const char *fault(const hydrogen_network *network, const hydrogen_solver *solver) {
    const int32_t node = (int32_t)solver_value(solver, HYDROGEN_SOLVER_FAULT_NODE);
    const int32_t link = (int32_t)solver_value(solver, HYDROGEN_SOLVER_FAULT_LINK);
    char *text = block(1024, 1), *end = text;
    end += sprintf(end, "at %.0f s", solver_value(solver, HYDROGEN_SOLVER_TIME_S));
    if (node != HYDROGEN_NONE)
        end += sprintf(end, ", node %s", id_of(network, HYDROGEN_ITEM_NODE, node));
    if (link != HYDROGEN_NONE) sprintf(end, ", link %s", id_of(network, HYDROGEN_ITEM_LINK, link));
    return text;
}

/* Makes room in a matrix that grows by columns, doubling it whenever it is full. */
static double *next_column(double **values, int32_t rows, int32_t columns) {
    if ((columns & (columns - 1)) == 0) {
        double *larger = block((size_t)rows * (columns ? 2 * (size_t)columns : 1), sizeof(double));
        if (columns > 0) memcpy(larger, *values, (size_t)rows * columns * sizeof(double));
        if (columns > 0) mxFree(*values);
        *values = larger;
    }
    return *values + (size_t)rows * columns;
}

static mxArray *to_matrix(const double *values, int32_t rows, int32_t columns) {
    mxArray *matrix = mxCreateDoubleMatrix(rows, columns, mxREAL);
    if (rows > 0 && columns > 0)
        memcpy(mxGetPr(matrix), values, (size_t)rows * columns * sizeof(double));
    return matrix;
}

void warn_of_overdraft(double time_s) {
    if (!isnan(time_s))
        mexWarnMsgIdAndTxt("hydrogen:overdraft",
                           "at %.0f s a tank gives water that it does not hold, as in EPANET", time_s);
}

static mxArray *energy_struct(const hydrogen_solver *solver, int32_t links) {
    const Key keys[] = {{"kwh", HYDROGEN_LINK_ENERGY_KWH, REAL, NULL},
                        {"cost", HYDROGEN_LINK_ENERGY_COST, REAL, NULL},
                        {"peak_kw", HYDROGEN_LINK_PEAK_POWER_KW, REAL, NULL}};
    mxArray *energy = new_struct();
    for (const Key *key = keys; key < keys + COUNT(keys); key++)
        must(hydrogen_solver_get_values(
            solver, key->key, 1, links,
            mxGetPr(put(energy, key->name, mxCreateDoubleMatrix(links, 1, mxREAL)))));
    put_real(energy, "cost_per_day", solver_value(solver, HYDROGEN_SOLVER_ENERGY_COST_PER_DAY));
    return energy;
}

/* Takes a network, the options and a poll. */
mxArray *solve_command(const mxArray *const *arguments) {
    const hydrogen_network *network = to_network(arguments[0]);
    const hydrogen_skeleton *skeleton = analyse(network);
    hydrogen_solver *solver;
    size_t bytes;
    check(NULL, hydrogen_solver_size(skeleton, &bytes), "net");
    check(NULL, hydrogen_solver_init(block(bytes, 1), bytes, skeleton, &solver), "net");
    Fields options = open_struct(arguments[1], "options");
    set_keys(&options, SETTINGS, COUNT(SETTINGS), solver, set_int, set_real);
    close_struct(&options);

    double *times_s = NULL, *values[COUNT(RESULTS)] = {NULL};
    const char *cut_off = NULL;
    int32_t periods = 0, outcome;
    for (uint32_t step = 1;; step++) {
        check(solver, hydrogen_solver_step(solver, &outcome), "net");
        if (outcome == HYDROGEN_FINISHED) break;
        if (outcome == HYDROGEN_UNSOLVED)
            mexErrMsgIdAndTxt("hydrogen:unsolved", "the hydraulics have no solution %s",
                              fault(network, solver));
        if (outcome == HYDROGEN_CUT_OFF && !cut_off) cut_off = fault(network, solver);
        if (step % 64 == 0) should_stop(arguments[2], new_struct());
        if (!solver_value(solver, HYDROGEN_SOLVER_IS_REPORT_TIME)) continue;
        *next_column(&times_s, 1, periods) = solver_value(solver, HYDROGEN_SOLVER_TIME_S);
        for (size_t i = 0; i < COUNT(RESULTS); i++) {
            const int32_t rows = count_of(network, RESULTS[i].item);
            must(hydrogen_solver_get_values(solver, RESULTS[i].key, 1, rows,
                                            next_column(&values[i], rows, periods)));
        }
        periods++;
    }
    if (cut_off)
        mexWarnMsgIdAndTxt("hydrogen:cutOff", "a demand is cut off from its sources, first %s",
                           cut_off);
    warn_of_overdraft(solver_value(solver, HYDROGEN_SOLVER_OVERDRAFT_TIME_S));

    mxArray *result = new_struct();
    put(result, "time_s", to_matrix(times_s, 1, periods));
    for (size_t i = 0; i < COUNT(RESULTS); i++)
        put(result, RESULTS[i].name,
            to_matrix(values[i], count_of(network, RESULTS[i].item), periods));
    put(result, "energy", energy_struct(solver, count_of(network, HYDROGEN_ITEM_LINK)));
    return result;
}
