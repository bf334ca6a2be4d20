/* Builds a network from arrays, solves it, solves it again with one pipe changed, and sizes it. */
#include "example.h"

enum { NODES = 5, PIPES = 5, TYPES = 4 };

/* Node 0 is the reservoir. */
static const double elevation_m[NODES] = {70, 22, 25, 20, 24};
static const double demand_m3s[NODES] = {0, 0.010, 0.015, 0.012, 0.020};
static const int32_t ends[PIPES][2] = {{0, 1}, {1, 2}, {1, 3}, {2, 4}, {3, 4}};
static const double length_m[PIPES] = {800, 500, 450, 600, 400};

static const double type_diameter_m[TYPES] = {0.10, 0.15, 0.20, 0.25};
static const double type_roughness[TYPES] = {130, 130, 130, 130};
static const double type_cost_per_m[TYPES] = {28, 44, 63, 85};

static hydrogen_network *build(void) {
    const int32_t capacity[2] = {[HYDROGEN_ITEM_NODE] = NODES, [HYDROGEN_ITEM_LINK] = PIPES};
    hydrogen_network *network;
    size_t bytes;
    check(NULL, hydrogen_network_size(capacity, 2, &bytes));
    check(NULL, hydrogen_network_init(block(bytes), bytes, capacity, 2, 0, &network));

    check(network, hydrogen_network_add_reservoir(network, "source", elevation_m[0]));
    for (int32_t node = 1; node < NODES; node++) {
        check(network, hydrogen_network_add_junction(network, NULL, elevation_m[node]));
        check(network, hydrogen_network_add_demand(network, node, demand_m3s[node], HYDROGEN_NONE));
    }
    for (int32_t pipe = 0; pipe < PIPES; pipe++)
        check(network, hydrogen_network_add_pipe(network, NULL, ends[pipe][0], ends[pipe][1],
                                                 length_m[pipe], 0.25, 130));
    return network;
}

static void solve(hydrogen_solver *solver, const char *title) {
    double pressure_m[NODES];
    int32_t outcome;
    check(solver, hydrogen_solver_solve(solver, &outcome));
    if (outcome != HYDROGEN_SOLVED) fail(title, "no solution");
    check(NULL, hydrogen_solver_get_values(solver, HYDROGEN_NODE_PRESSURE_M, 0, NODES, pressure_m));
    printf("%s:", title);
    for (int node = 1; node < NODES; node++) printf(" %.3f", pressure_m[node]);
    printf("\n");
}

int main(void) {
    hydrogen_skeleton *skeleton = analyse(build());
    hydrogen_solver *solver = new_solver(skeleton);
    solve(solver, "pressures (m)");
    check(solver, hydrogen_solver_set_pipe(solver, 2, 0.10, 130));
    solve(solver, "with pipe 2 at 100 mm");

    hydrogen_problem *problem;
    size_t bytes;
    check(NULL, hydrogen_problem_size(skeleton, TYPES, 0, &bytes));
    void *memory = block(bytes);
    check(memory, hydrogen_problem_init(memory, bytes, skeleton, type_diameter_m, type_roughness,
                                        type_cost_per_m, TYPES, 0, &problem));
    check(problem, hydrogen_problem_set_real(problem, HYDROGEN_PROBLEM_MIN_PRESSURE_M, 28));

    hydrogen_search *search = new_search(problem);
    int32_t outcome, design[PIPES];
    double cost;
    check(search, hydrogen_search_run(search, new_worker(search), INT64_MAX, &outcome));
    check(NULL, hydrogen_search_get_design(search, design, PIPES));
    check(NULL, hydrogen_search_get_real(search, HYDROGEN_SEARCH_COST, &cost));
    printf("cost %.2f\n", cost);

    for (int32_t pipe = 0; pipe < PIPES; pipe++)
        check(solver, hydrogen_solver_set_pipe(solver, pipe, type_diameter_m[design[pipe]],
                                               type_roughness[design[pipe]]));
    solve(solver, "sized");
    free_blocks();
    return 0;
}
