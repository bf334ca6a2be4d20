/* Reads a model and prints its lowest pressure at each report time of its extended period. */
#include "example.h"

int main(int argc, char **argv) {
    if (argc != 2) fail("usage", "simulate NETWORK");
    hydrogen_network *network = read_network(argv[1]);
    hydrogen_solver *solver = new_solver(analyse(network));

    const int32_t nodes = count(network, HYDROGEN_ITEM_NODE);
    double *kind = block(nodes * sizeof *kind), *pressure_m = block(nodes * sizeof *pressure_m);
    check(NULL, hydrogen_network_get_values(network, HYDROGEN_NODE_KIND, 0, nodes, kind));

    for (;;) {
        int32_t outcome, lowest = HYDROGEN_NONE;
        int64_t time_s, is_report;
        check(solver, hydrogen_solver_step(solver, &outcome));
        if (outcome == HYDROGEN_FINISHED) break;
        if (outcome != HYDROGEN_SOLVED) fail(argv[1], "the hydraulics have no solution");
        check(NULL, hydrogen_solver_get_int(solver, HYDROGEN_SOLVER_TIME_S, &time_s));
        check(NULL, hydrogen_solver_get_int(solver, HYDROGEN_SOLVER_IS_REPORT_TIME, &is_report));
        check(NULL, hydrogen_solver_get_values(solver, HYDROGEN_NODE_PRESSURE_M, 0, nodes, pressure_m));

        for (int32_t node = 0; node < nodes; node++)
            if (kind[node] == HYDROGEN_JUNCTION && (lowest < 0 || pressure_m[node] < pressure_m[lowest]))
                lowest = node;
        if (is_report && lowest != HYDROGEN_NONE) {
            char id[256];
            check(NULL, hydrogen_network_get_id(network, HYDROGEN_ITEM_NODE, lowest, id, sizeof id));
            printf("%ld s: %.3f m at %s\n", (long)time_s, pressure_m[lowest], id);
        }
    }
    free_blocks();
    return 0;
}
