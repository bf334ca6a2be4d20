/* Tests the bridge on an EN_Project and on the project of ENopen, with EPANET 2.3 or 2.2.
 *
 * For each file and each kind of project, it prints why the file is refused, or else the most by
 * which heads differ from EPANET's: over the whole period, and again after a design is stored.
 */
#include <assert.h>

#include "epanet2.h"
#include "epanet2_2.h"

/* Makes the headers of 2.3 stand for those of 2.2, by taking away what that release lacks. */
#ifdef AS_EPANET_2_2
#undef EN_SET_CLOSED
#undef EN_SET_OPEN
#pragma GCC poison EN_SET_OPEN EN_PRESS_UNITS EN_DEMANDPATTERN EN_EMITBACKFLOW EN_CMS EN_PCV
#pragma GCC poison EN_PSI EN_KPA EN_METERS EN_BAR EN_FEET EN_GPV_CURVE EN_PCV_CURVE
#pragma GCC poison EN_LEAK_AREA EN_LEAK_EXPAN
#endif

#include "example.h"
#include "hydrogen_enopen.h"

#define IS_SINGLE (project == HYDROGEN_ENOPEN_PROJECT)
#define CALL(name, ...) (IS_SINGLE ? EN##name(__VA_ARGS__) : EN_##name(project, __VA_ARGS__))

static char said[256];

static hydrogen_network *load(EN_Project project) {
    hydrogen_network *network = NULL;
    size_t bytes;
    if (!hydrogen_epanet_size(project, said, sizeof said, &bytes))
        hydrogen_epanet_load(block(bytes), bytes, project, said, sizeof said, &network);
    return network;
}

static double node_value(EN_Project project, int node, int property) {
    float narrow = 0;
    double wide = 0;
    assert(IS_SINGLE ? !ENgetnodevalue(node, property, &narrow)
                     : !EN_getnodevalue(project, node, property, &wide));
    return IS_SINGLE ? narrow : wide;
}

/* The greatest difference in head at the report times up to `end_s`. */
static double gap_m(EN_Project project, const hydrogen_network *network, int64_t end_s) {
    hydrogen_solver *solver = new_solver(analyse(network));
    double gap = 0, ours;
    long time = -1, step;
    int units, reports = 0;
    assert(!CALL(getflowunits, &units) && !CALL(setoption, EN_ACCURACY, 1e-6f));
    assert(!CALL(setoption, EN_TRIALS, 500) && !CALL(setoption, EN_UNBALANCED, 10));
    assert(!(IS_SINGLE ? ENopenH() : EN_openH(project)) && !CALL(initH, EN_INITFLOW));
    for (;;) {
        int32_t outcome;
        int64_t is_report, time_s;
        check(solver, hydrogen_solver_step(solver, &outcome));
        assert(outcome != HYDROGEN_UNSOLVED);
        if (outcome == HYDROGEN_FINISHED) break;
        check(NULL, hydrogen_solver_get_int(solver, HYDROGEN_SOLVER_IS_REPORT_TIME, &is_report));
        check(NULL, hydrogen_solver_get_int(solver, HYDROGEN_SOLVER_TIME_S, &time_s));
        if (time_s > end_s) break;
        if (!is_report) continue;
        for (reports++; time < time_s; assert(CALL(runH, &time) <= 100))
            if (time >= 0) assert(CALL(nextH, &step) <= 100 && step > 0);
        for (int node = 1; node <= count(network, HYDROGEN_ITEM_NODE); node++) {
            check(NULL, hydrogen_solver_get_values(solver, HYDROGEN_NODE_HEAD_M, node, 1, &ours));
            const double theirs = node_value(project, node, EN_HEAD) * (units < EN_LPS ? 0.3048 : 1);
            gap = fmax(gap, fabs(ours - theirs));
        }
    }
    assert(reports > 0 && !(IS_SINGLE ? ENcloseH() : EN_closeH(project)));
    return gap;
}

/* Stores the project's own pipes at the next size up, and expects to load just those again. */
static hydrogen_network *store_and_load(EN_Project project, const hydrogen_network *network) {
    hydrogen_problem *problem = default_problem(analyse(network));
    const int32_t links = count(network, HYDROGEN_ITEM_LINK);
    int32_t *design = block(links * sizeof *design), changed;
    double *stored = block(links * sizeof *stored), *loaded = block(links * sizeof *loaded);
    check(problem, hydrogen_problem_get_network_design(problem, design, links, &changed));
    if (hydrogen_epanet_store(project, network, problem, design, links, said, sizeof said))
        fail("not stored", said);
    hydrogen_network *sized = load(project);
    const int32_t keys[] = {HYDROGEN_LINK_DIAMETER_M, HYDROGEN_LINK_ROUGHNESS};
    for (int i = 0; i < 2; i++) {
        check(NULL, hydrogen_problem_get_sized_values(problem, keys[i], design, links, stored));
        check(NULL, hydrogen_network_get_values(sized, keys[i], 1, links, loaded));
        for (int32_t link = 0; link < links; link++)
            assert(!(fabs(stored[link] - loaded[link]) > 1e-6 * stored[link]));
    }
    return sized;
}

static void compare(EN_Project project, const char *path) {
    if (CALL(open, path, "report.txt", "") > 100) fail(path, "EPANET cannot open it");
    const hydrogen_network *network = load(project);
    if (network) {
        const double as_given_m = gap_m(project, network, INT64_MAX);
        const double as_sized_m = gap_m(project, store_and_load(project, network), 0);
        printf("%s: %.6f\n", path, fmax(as_given_m, as_sized_m));
    } else {
        printf("%s: refused: %s\n", path, said);
    }
    free_blocks();
}

int main(int argc, char **argv) {
    for (int file = 1; file < argc; file++) {
        EN_Project project;
        assert(!EN_createproject(&project));
        compare(project, argv[file]);
        EN_deleteproject(project);
        compare(HYDROGEN_ENOPEN_PROJECT, argv[file]);
        ENclose();
    }
    return 0;
}
