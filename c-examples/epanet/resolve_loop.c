/* The usual loop of an EPANET-based optimiser and HydroGen's, side by side: narrow each pipe in
 * turn, solve, and read the pressures. The project must be in metric units. */
#include "../example.h"
#include "hydrogen_epanet.h"

static int with_epanet(EN_Project project, int pipe, double diameter_m, int nodes,
                       double *pressures_m) {
    long time;
    int error = EN_setlinkvalue(project, pipe, EN_DIAMETER, 1000 * diameter_m);
    if (!error) error = EN_initH(project, EN_NOSAVE);
    if (!error) error = EN_runH(project, &time);
    for (int node = 1; node <= nodes && error <= 100; node++)
        error = EN_getnodevalue(project, node, EN_PRESSURE, &pressures_m[node - 1]);
    return error <= 100;
}

static int with_hydrogen(hydrogen_solver *solver, int pipe, double diameter_m, double roughness,
                         int nodes, double *pressures_m) {
    int32_t outcome;
    int32_t error = hydrogen_solver_set_pipe(solver, pipe, diameter_m, roughness);
    if (!error) error = hydrogen_solver_solve(solver, &outcome);
    if (!error)
        error = hydrogen_solver_get_values(solver, HYDROGEN_NODE_PRESSURE_M, 1, nodes, pressures_m);
    return !error && outcome == HYDROGEN_SOLVED;
}

int main(int argc, char **argv) {
    EN_Project project;
    hydrogen_network *network = NULL;
    size_t bytes;
    char log[256];
    int units;
    if (argc != 3) fail("usage", "resolve_loop NETWORK.inp REPORT.txt");
    if (EN_createproject(&project) || EN_open(project, argv[1], argv[2], "") ||
        EN_setoption(project, EN_ACCURACY, 1e-6) ||
        EN_setoption(project, EN_PRESS_UNITS, EN_METERS) || EN_getflowunits(project, &units) ||
        EN_openH(project))
        fail(argv[1], "EPANET cannot open it");
    if (units < EN_LPS) fail(argv[1], "it is not in metric units");
    if (hydrogen_epanet_size(project, log, sizeof log, &bytes) ||
        hydrogen_epanet_load(block(bytes), bytes, project, log, sizeof log, &network))
        fail(argv[1], log);
    hydrogen_solver *solver = new_solver(analyse(network));

    const int nodes = count(network, HYDROGEN_ITEM_NODE);
    double *theirs = block(nodes * sizeof *theirs), *ours = block(nodes * sizeof *ours), gap_m = 0;
    for (int pipe = 1; pipe <= count(network, HYDROGEN_ITEM_LINK); pipe++) {
        double kind, diameter_m, roughness;
        check(NULL, hydrogen_network_get_values(network, HYDROGEN_LINK_KIND, pipe, 1, &kind));
        check(NULL,
              hydrogen_network_get_values(network, HYDROGEN_LINK_DIAMETER_M, pipe, 1, &diameter_m));
        check(NULL,
              hydrogen_network_get_values(network, HYDROGEN_LINK_ROUGHNESS, pipe, 1, &roughness));
        if (kind != HYDROGEN_PIPE) continue;
        if (!with_epanet(project, pipe, 0.9 * diameter_m, nodes, theirs) ||
            !with_hydrogen(solver, pipe, 0.9 * diameter_m, roughness, nodes, ours))
            fail(argv[1], "no solution");
        for (int node = 0; node < nodes; node++)
            gap_m = fmax(gap_m, fabs(theirs[node] - ours[node]));
    }
    printf("the pressures differ by at most %.6f m\n", gap_m);
    EN_closeH(project);
    EN_deleteproject(project);
    free_blocks();
    return gap_m < 0.001 ? 0 : 1;
}
