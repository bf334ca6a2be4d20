/* Builds a model with every kind of element by calls, and saves it as model.inp. Then it prints
 * the heads of a day and a design under every kind of limit, for comparison with the command's. */
#include "example.h"

enum { WELL, TOWER, OUTLET, NORTH, SOUTH, EAST, LOW, YARD, NODES };
enum { PUMP, RISER, MAIN, WEST, CROSS, SPARE, BYPASS, PRV, LANE, TCV, LINKS };

static hydrogen_network *build(void) {
    static const int32_t capacity[HYDROGEN_CAPACITY_LENGTH] = {NODES, LINKS, 1, 0, 1, 4, 2, 5, 2, 1, 2, 2};
    hydrogen_network *net;
    size_t bytes;
    check(NULL, hydrogen_network_size(capacity, HYDROGEN_CAPACITY_LENGTH, &bytes));
    check(NULL, hydrogen_network_init(block(bytes), bytes, capacity, HYDROGEN_CAPACITY_LENGTH, 0, &net));
    check(net, hydrogen_network_set_int(net, HYDROGEN_NETWORK_DURATION_S, 24 * 3600));
    check(net, hydrogen_network_set_int(net, HYDROGEN_NETWORK_PATTERN_STEP_S, 6 * 3600));
    check(net, hydrogen_network_set_int(net, HYDROGEN_NETWORK_PRESSURE_DRIVEN, 1));
    check(net, hydrogen_network_set_real(net, HYDROGEN_NETWORK_FULL_DEMAND_PRESSURE_M, 20));
    check(net, hydrogen_network_add_pattern(net, "day", (double[]){0.5, 1.5, 1.2, 0.6}, 4));
    check(net, hydrogen_network_add_curve(net, "lift", (double[]){0, 70, 0.03, 55, 0.06, 20}, 3));
    check(net, hydrogen_network_add_curve(net, "volume", (double[]){0, 0, 8, 1600}, 2));

    check(net, hydrogen_network_add_reservoir(net, "well", 10));
    check(net, hydrogen_network_add_tank(net, "tower", 55, 3, 0.5, 8, 15));
    check(net, hydrogen_network_set_value(net, HYDROGEN_TANK_VOLUME_CURVE, TOWER, 1));
    static const char *const ids[] = {"outlet", "north", "south", "east", "low", "yard"};
    for (int32_t node = OUTLET; node < NODES; node++) {
        check(net, hydrogen_network_add_junction(net, ids[node - OUTLET], node < LOW ? 15 : 0));
        if (node != OUTLET) check(net, hydrogen_network_add_demand(net, node, 0.004, 0));
    }
    check(net, hydrogen_network_set_value(net, HYDROGEN_NODE_EMITTER_M3S, EAST, 0.0001));

    check(net, hydrogen_network_add_pump(net, "pump", WELL, OUTLET, 0, 0));
    check(net, hydrogen_network_add_pipe(net, "riser", OUTLET, TOWER, 200, 0.25, 120));
    check(net, hydrogen_network_add_pipe(net, "main", OUTLET, NORTH, 600, 0.2, 120));
    check(net, hydrogen_network_add_pipe(net, "west", NORTH, SOUTH, 400, 0.2, 120));
    check(net, hydrogen_network_add_pipe(net, "cross", NORTH, EAST, 500, 0.2, 120));
    check(net, hydrogen_network_add_pipe(net, "spare", SOUTH, EAST, 900, 0.2, 120));
    check(net, hydrogen_network_add_pipe(net, "bypass", TOWER, SOUTH, 800, 0.1, 120));
    check(net, hydrogen_network_set_value(net, HYDROGEN_LINK_KIND, BYPASS, HYDROGEN_CHECK_VALVE_PIPE));
    check(net, hydrogen_network_add_valve(net, "prv", SOUTH, LOW, HYDROGEN_PRV, 0.15, 35, HYDROGEN_NONE));
    check(net, hydrogen_network_add_pipe(net, "lane", LOW, YARD, 300, 0.1, 120));
    check(net, hydrogen_network_add_valve(net, "tcv", LOW, YARD, HYDROGEN_TCV, 0.02, 50, HYDROGEN_NONE));

    check(net, hydrogen_network_add_control(net, PUMP, HYDROGEN_CLOSED, 0, HYDROGEN_WHEN_ABOVE, TOWER, 5));
    check(net, hydrogen_network_add_control(net, PUMP, HYDROGEN_OPEN, 0, HYDROGEN_WHEN_BELOW, TOWER, 4));
    static const double premises[2][5] = {
        {HYDROGEN_AND, HYDROGEN_IF_ELAPSED, HYDROGEN_NONE, HYDROGEN_AT_LEAST, 6 * 3600},
        {HYDROGEN_AND, HYDROGEN_IF_LEVEL, TOWER, HYDROGEN_GREATER, 1},
    };
    static const double actions[2][3] = {{PRV, HYDROGEN_ACTIVE, 38}, {PRV, HYDROGEN_ACTIVE, 35}};
    check(net, hydrogen_network_add_rule(net, "daytime", 1, *premises, 2, *actions, 1, 1));
    return net;
}

static void simulate(hydrogen_solver *solver) {
    for (;;) {
        int32_t outcome;
        int64_t is_report;
        double heads_m[NODES];
        check(solver, hydrogen_solver_step(solver, &outcome));
        if (outcome == HYDROGEN_FINISHED) return;
        check(NULL, hydrogen_solver_get_int(solver, HYDROGEN_SOLVER_IS_REPORT_TIME, &is_report));
        check(NULL, hydrogen_solver_get_values(solver, HYDROGEN_NODE_HEAD_M, 0, NODES, heads_m));
        if (is_report) printf("heads_m %.9f %.9f %.9f\n", heads_m[TOWER], heads_m[EAST], heads_m[YARD]);
    }
}

static hydrogen_problem *pose(const hydrogen_skeleton *skeleton) {
    hydrogen_problem *it;
    size_t bytes;
    check(NULL, hydrogen_problem_size(skeleton, 0, 1, &bytes));
    check(NULL, hydrogen_problem_init(block(bytes), bytes, skeleton, NULL, NULL, NULL, 0, 1, &it));
    check(it, hydrogen_problem_set_real(it, HYDROGEN_PROBLEM_MIN_PRESSURE_M, 28));
    check(it, hydrogen_problem_set_real(it, HYDROGEN_PROBLEM_MAX_PRESSURE_M, 70));
    check(it, hydrogen_problem_set_real(it, HYDROGEN_PROBLEM_MAX_VELOCITY_MS, 2.5));
    check(it, hydrogen_problem_set_real(it, HYDROGEN_PROBLEM_MIN_RESILIENCE, 0.05));
    check(it, hydrogen_problem_set_int(it, HYDROGEN_PROBLEM_DEMAND_NODES_ONLY, 1));
    check(it, hydrogen_problem_set_int(it, HYDROGEN_PROBLEM_TANKS_RECOVER, 1));
    check(it, hydrogen_problem_set_value(it, HYDROGEN_NODE_MIN_PRESSURE_M, EAST, 36));
    check(it, hydrogen_problem_set_value(it, HYDROGEN_LINK_ROLE, RISER, HYDROGEN_FIXED));
    check(it, hydrogen_problem_set_value(it, HYDROGEN_LINK_ROLE, SPARE, HYDROGEN_OPTIONAL));
    check(it, hydrogen_problem_group(it, WEST, CROSS));
    check(it, hydrogen_problem_add_load_case(it, 22, (int32_t[]){EAST}, (double[]){0.025}, 1));
    check(it, hydrogen_problem_set_real(it, HYDROGEN_SETTING_EFFORT, 0.05));
    return it;
}

static void size(const hydrogen_problem *problem) {
    hydrogen_search *search = new_search(problem);
    int32_t outcome, design[LINKS];
    check(search, hydrogen_search_run(search, new_worker(search), INT64_MAX, &outcome));
    check(NULL, hydrogen_search_get_design(search, design, LINKS));
    if (design[PUMP] != HYDROGEN_NONE || design[RISER] != HYDROGEN_NONE || design[WEST] != design[CROSS])
        fail("error", "the design ignores a role or a group");

    hydrogen_evaluator *evaluator;
    double cost, violation, resilience, margins_m[NODES];
    size_t bytes;
    check(NULL, hydrogen_evaluator_size(problem, &bytes));
    check(NULL, hydrogen_evaluator_init(block(bytes), bytes, problem, &evaluator));
    check(evaluator, hydrogen_evaluator_run(evaluator, design, LINKS, 1, &cost, &violation, &resilience));
    printf("verdict %.9f %.9f %.9f\n", cost, violation, resilience);
    check(evaluator, hydrogen_evaluator_get_margins(evaluator, HYDROGEN_MARGIN_TANK_LEVEL_M, design,
                                                    LINKS, margins_m, NODES));
    printf("tank_margin_m %.9f\n", margins_m[TOWER]);
}

int main(void) {
    hydrogen_network *network = build();
    static char text[1 << 14];
    size_t length;
    check(NULL, hydrogen_network_write_inp(network, text, sizeof text, &length));
    write_file("model.inp", text, length);
    hydrogen_skeleton *skeleton = analyse(network);
    simulate(new_solver(skeleton));
    size(pose(skeleton));
    free_blocks();
    return 0;
}
