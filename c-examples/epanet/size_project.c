/* Sizes the pipes of an open EPANET project, and has EPANET confirm the pressures. */
#include "../example.h"
#include "hydrogen_epanet.h"

/* Codes up to 100 are EPANET's warnings, but after the first its results mean nothing. */
static void check_epanet(int code) {
    char message[EN_MAXMSG + 1] = "";
    if (code != 1 && code <= 100) return;
    EN_geterror(code, message, EN_MAXMSG);
    fail("EPANET", message);
}

static void size_pipes(EN_Project project, double min_pressure_m) {
    hydrogen_network *network = NULL;
    size_t bytes;
    char log[256];
    if (hydrogen_epanet_size(project, log, sizeof log, &bytes) ||
        hydrogen_epanet_load(block(bytes), bytes, project, log, sizeof log, &network))
        fail("not loaded", log);

    hydrogen_problem *problem = default_problem(analyse(network));
    check(problem,
          hydrogen_problem_set_real(problem, HYDROGEN_PROBLEM_MIN_PRESSURE_M, min_pressure_m));
    hydrogen_search *search = new_search(problem);
    int32_t outcome, links = count(network, HYDROGEN_ITEM_LINK);
    int32_t *design = block(links * sizeof *design);
    double cost, violation;
    check(search, hydrogen_search_run(search, new_worker(search), INT64_MAX, &outcome));
    check(NULL, hydrogen_search_get_design(search, design, links));
    check(NULL, hydrogen_search_get_real(search, HYDROGEN_SEARCH_COST, &cost));
    check(NULL, hydrogen_search_get_real(search, HYDROGEN_SEARCH_VIOLATION, &violation));
    if (violation > 0) fail("not sized", "no design keeps the limits");

    if (hydrogen_epanet_store(project, network, problem, design, links, log, sizeof log))
        fail("not stored", log);
    printf("cost %.2f\n", cost);
}

/* The least pressure head at any junction and time, by EPANET alone. */
static double least_pressure_m(EN_Project project) {
    double least = INFINITY, head, elevation;
    int nodes, sources, units;
    long time, step;
    check_epanet(EN_getcount(project, EN_NODECOUNT, &nodes));
    check_epanet(EN_getcount(project, EN_TANKCOUNT, &sources));
    check_epanet(EN_getflowunits(project, &units));
    /* A least-cost design lies close to its limits, closer than the default accuracy can judge. */
    check_epanet(EN_setoption(project, EN_ACCURACY, 1e-6));
    check_epanet(EN_openH(project));
    check_epanet(EN_initH(project, EN_NOSAVE));
    do {
        check_epanet(EN_runH(project, &time));
        for (int node = 1; node <= nodes - sources; node++) {
            check_epanet(EN_getnodevalue(project, node, EN_HEAD, &head));
            check_epanet(EN_getnodevalue(project, node, EN_ELEVATION, &elevation));
            least = fmin(least, head - elevation);
        }
        check_epanet(EN_nextH(project, &step));
    } while (step > 0);
    check_epanet(EN_closeH(project));
    return units < EN_LPS ? least * 0.3048 : least;
}

int main(int argc, char **argv) {
    const double min_pressure_m = 30;
    EN_Project project;
    if (argc != 4) fail("usage", "size_project NETWORK.inp REPORT.txt SIZED.inp");
    check_epanet(EN_createproject(&project));
    check_epanet(EN_open(project, argv[1], argv[2], ""));

    size_pipes(project, min_pressure_m);
    check_epanet(EN_saveinpfile(project, argv[3]));
    const double least_m = least_pressure_m(project);
    printf("least pressure in EPANET %.3f m\n", least_m);

    EN_deleteproject(project);
    free_blocks();
    return least_m > min_pressure_m - 0.001 ? 0 : 1;
}
