/* Tests hydrogen_epanet.h against real EPANET.
 *
 *   bridge compare FILE...   prints how far heads differ from EPANET's, or why the file is refused
 *   bridge units FILE        the same, after EPANET converts it to each unit, formula and demand
 * model bridge edges FILE        edits, refusals, bad arguments and storing, on everything.inp
 */
#include <assert.h>

#include "../../c-examples/example.h"
#include "hydrogen_epanet.h"

static char said[256];

static EN_Project open_project(const char *path) {
    EN_Project project;
    assert(EN_createproject(&project) == 0);
    if (EN_open(project, path, "report.txt", "") > 100) fail(path, "EPANET cannot open it");
    return project;
}

static int32_t load(EN_Project project, hydrogen_network **network) {
    size_t bytes;
    const int32_t status = hydrogen_epanet_size(project, said, sizeof said, &bytes);
    return status ? status
                  : hydrogen_epanet_load(block(bytes), bytes, project, said, sizeof said, network);
}

static hydrogen_network *loaded(EN_Project project) {
    hydrogen_network *network = NULL;
    if (load(project, &network)) fail("refused", said);
    return network;
}

/* Steps to the next report time, and says whether there was one. */
static int next_report(hydrogen_solver *solver, int64_t *time_s) {
    int32_t outcome;
    int64_t is_report = 0;
    while (!is_report) {
        check(solver, hydrogen_solver_step(solver, &outcome));
        assert(outcome != HYDROGEN_UNSOLVED);
        if (outcome == HYDROGEN_FINISHED) return 0;
        check(NULL, hydrogen_solver_get_int(solver, HYDROGEN_SOLVER_IS_REPORT_TIME, &is_report));
    }
    check(NULL, hydrogen_solver_get_int(solver, HYDROGEN_SOLVER_TIME_S, time_s));
    return 1;
}

/* The greatest difference between EPANET's heads and those of the network, over the report times.
 */
static double gap_m(EN_Project project, const hydrogen_network *network) {
    hydrogen_solver *solver = new_solver(analyse(network));
    double gap = 0, ours, theirs;
    int64_t time_s;
    long time = -1, step;
    int units, reports = 0;
    EN_getflowunits(project, &units);
    assert(!EN_setoption(project, EN_ACCURACY, 1e-6) && !EN_setoption(project, EN_TRIALS, 500));
    /* Rounding near a pressure breaker can keep EPANET from that accuracy. It need not halt. */
    assert(!EN_setoption(project, EN_UNBALANCED, 10));
    assert(!EN_openH(project) && !EN_initH(project, EN_INITFLOW));
    for (; next_report(solver, &time_s); reports++) {
        while (time < time_s) {
            if (time >= 0) assert(EN_nextH(project, &step) <= 100 && step > 0);
            assert(EN_runH(project, &time) <= 100);
        }
        assert(time == time_s);
        for (int node = 1; node <= count(network, HYDROGEN_ITEM_NODE); node++) {
            check(NULL, hydrogen_solver_get_values(solver, HYDROGEN_NODE_HEAD_M, node, 1, &ours));
            assert(!EN_getnodevalue(project, node, EN_HEAD, &theirs));
            gap = fmax(gap, fabs(ours - theirs * (units < EN_LPS ? 0.3048 : 1)));
        }
    }
    assert(reports > 0);
    EN_closeH(project);
    return gap;
}

static void compare(EN_Project project, const char *name) {
    hydrogen_network *network = NULL;
    if (load(project, &network)) printf("%s: refused: %s\n", name, said);
    else printf("%s: %.6f\n", name, gap_m(project, network));
    EN_deleteproject(project);
    free_blocks();
}

static void set_pipes(EN_Project project, int property, double value) {
    int links, kind;
    EN_getcount(project, EN_LINKCOUNT, &links);
    for (int link = 1; link <= links; link++)
        if (!EN_getlinktype(project, link, &kind) && kind <= EN_PIPE)
            assert(!EN_setlinkvalue(project, link, property, value));
}

/* EPANET converts flows by rounded factors. */
static int is_near(double ours, double theirs) {
    return fabs(ours - theirs) <= 1e-3 * fabs(theirs);
}

/* A threshold that is never crossed leaves no mark on the heads, so these are compared with the
 * file's. */
static void expect_thresholds_of(const hydrogen_network *file, const hydrogen_network *network) {
    double ours[64], theirs[64];
    int32_t length = count(file, HYDROGEN_ITEM_CONTROL);
    check(NULL, hydrogen_network_get_values(file, HYDROGEN_CONTROL_THRESHOLD, 0, length, theirs));
    check(NULL, hydrogen_network_get_values(network, HYDROGEN_CONTROL_THRESHOLD, 1, length, ours));
    for (int i = 0; i < length; i++) assert(is_near(ours[i], theirs[i]));
    for (int rule = 0; rule < count(file, HYDROGEN_ITEM_RULE); rule++) {
        check(NULL,
              hydrogen_network_get_series(file, HYDROGEN_ITEM_PREMISE, rule, theirs, 64, &length));
        check(NULL, hydrogen_network_get_series(network, HYDROGEN_ITEM_PREMISE, rule + 1, ours, 64,
                                                &length));
        /* The third of a premise's five values is an index, and the two bases differ. */
        for (int i = 0; i < length; i++) assert(i % 5 == 2 || is_near(ours[i], theirs[i]));
    }
}

static void compare_units(const char *path) {
    for (int flow = EN_CFS; flow <= EN_CMS; flow++) {
        for (int pressure = EN_PSI; pressure <= EN_FEET; pressure++) {
            const int formula = (flow + pressure) % 3, is_pressure_driven = (flow + pressure) % 2;
            const double roughness[] = {120, 0.5, 0.011};
            char name[80];
            EN_Project project = open_project(path);
            assert(!EN_setoption(project, EN_HEADLOSSFORM, formula));
            if (is_pressure_driven) assert(!EN_setdemandmodel(project, EN_PDA, 5, 40, 0.7));
            assert(!EN_setflowunits(project, flow) &&
                   !EN_setoption(project, EN_PRESS_UNITS, pressure));
            set_pipes(project, EN_ROUGHNESS, roughness[formula]);
            sprintf(name, "flow %d, pressure %d, formula %d, model %d", flow, pressure, formula,
                    is_pressure_driven);
            expect_thresholds_of(read_network(path), loaded(project));
            compare(project, name);
        }
    }
}

static int link_index(EN_Project project, const char *id) {
    int index;
    assert(!EN_getlinkindex(project, id, &index));
    return index;
}

static double link_value(EN_Project project, const char *id, int property) {
    double value;
    assert(!EN_getlinkvalue(project, link_index(project, id), property, &value));
    return value;
}

static void expect(int32_t status, int32_t expected, const char *start) {
    if (status != expected || strncmp(said, start, strlen(start))) fail(start, said);
}

static void expect_refusal(EN_Project project, const char *start) {
    hydrogen_network *network = NULL;
    expect(load(project, &network), HYDROGEN_ERROR_FORMAT, start);
    assert(network == NULL);
    EN_deleteproject(project);
}

static void refusals(const char *path) {
    EN_Project project = open_project(path);
    int index;
    assert(!EN_addcontrol(project, EN_TIMER, link_index(project, "General"), EN_SET_CLOSED, 0, 60,
                          &index));
    expect_refusal(project, "control of link General: ");

    project = open_project(path);
    assert(!EN_setpremise(project, 2, 1, 2, EN_R_LINK, link_index(project, "Duty"), EN_R_POWER,
                          EN_R_GT, 0, 5));
    expect_refusal(project, "rule Watch: ");

    char rule[4096] = "RULE Long\nIF SYSTEM TIME > 1\n";
    for (int i = 0; i < HYDROGEN_MAX_CLAUSES; i++) strcat(rule, "AND SYSTEM TIME > 2\n");
    project = open_project(path);
    assert(!EN_addrule(project, strcat(rule, "THEN PIPE P3 STATUS IS OPEN\n")));
    expect_refusal(project, "rule Long: ");

    assert(!EN_createproject(&project));
    expect_refusal(project, "project: Error 102");
}

static void bad_arguments(const char *path) {
    EN_Project project = open_project(path);
    hydrogen_network *network = NULL;
    size_t bytes;
    assert(hydrogen_epanet_size(NULL, NULL, 0, &bytes) == HYDROGEN_ERROR_NULL);
    assert(hydrogen_epanet_size(project, NULL, 0, NULL) == HYDROGEN_ERROR_NULL);
    assert(hydrogen_epanet_size(project, NULL, 0, &bytes) == HYDROGEN_OK);
    char *memory = block(bytes + 1);
    assert(hydrogen_epanet_load(NULL, bytes, project, NULL, 0, &network) == HYDROGEN_ERROR_NULL);
    assert(hydrogen_epanet_load(memory, bytes, project, NULL, 0, NULL) == HYDROGEN_ERROR_NULL);
    assert(hydrogen_epanet_load(memory + 1, bytes, project, NULL, 0, &network) ==
           HYDROGEN_ERROR_MISALIGNED);
    assert(hydrogen_epanet_load(memory, 8, project, NULL, 0, &network) ==
           HYDROGEN_ERROR_SMALL_BLOCK);
    expect(hydrogen_epanet_load(memory, bytes / 2, project, said, 5, &network),
           HYDROGEN_ERROR_SMALL_BLOCK, "proj");
    assert(network == NULL && strlen(said) == 4);
    EN_deleteproject(project);
}

/* The project is loaded as it stands: with the caller's edits, and from time zero after a run. */
static void edits(const char *path) {
    EN_Project project = open_project(path);
    int node, link;
    assert(!EN_addnode(project, "New", EN_JUNCTION, &node) &&
           !EN_setjuncdata(project, node, 7, 2.5, "Day"));
    assert(!EN_addlink(project, "ToNew", EN_PIPE, "East", "New", &link));
    assert(!EN_setpipedata(project, link, 120, 60, 110, 1.5));
    assert(!EN_setlinkvalue(project, link_index(project, "Booster"), EN_PUMP_POWER, 0.2));
    assert(!EN_setlinkvalue(project, link_index(project, "Reduce"), EN_INITSETTING, 27));
    assert(!EN_setcontrolenabled(project, 5, EN_FALSE) && !EN_setruleenabled(project, 1, EN_FALSE));
    assert(gap_m(project, loaded(project)) < 0.001);
    assert(gap_m(project, loaded(project)) < 0.001);
    EN_deleteproject(project);
}

static void storing(const char *path) {
    EN_Project project = open_project(path);
    assert(!EN_setoption(project, EN_HEADLOSSFORM, EN_DW) && !EN_setflowunits(project, EN_GPM));
    set_pipes(project, EN_ROUGHNESS, 1);
    assert(!EN_setlinkvalue(project, 10, EN_INITSTATUS, EN_CLOSED));
    const hydrogen_network *network = loaded(project);
    const hydrogen_skeleton *skeleton = analyse(network);
    const double diameters_m[] = {0.3048, 0.1524}, roughnesses[] = {0.6096, 0.1524},
                 costs[] = {2, 1};
    const int32_t links = count(network, HYDROGEN_ITEM_LINK);
    hydrogen_problem *problem;
    size_t bytes;
    check(NULL, hydrogen_problem_size(skeleton, 2, 0, &bytes));
    check(NULL, hydrogen_problem_init(block(bytes), bytes, skeleton, diameters_m, roughnesses,
                                      costs, 2, 0, &problem));
    const int roles[][2] = {{2, HYDROGEN_FIXED}, {8, HYDROGEN_OPTIONAL}, {10, HYDROGEN_OPTIONAL}};
    for (int i = 0; i < 3; i++)
        check(problem,
              hydrogen_problem_set_value(problem, HYDROGEN_LINK_ROLE, roles[i][0], roles[i][1]));
    int32_t *design = block(links * sizeof *design);
    for (int link = 0; link < links; link++) design[link] = 2;
#define STORE(length) \
    hydrogen_epanet_store(project, network, problem, design, length, said, sizeof said)

    const double first = link_value(project, "P1", EN_DIAMETER),
                 fixed = link_value(project, "P2", EN_DIAMETER);
    expect(STORE(links - 1), HYDROGEN_ERROR_SHORT_BUFFER, "project: ");
    design[10] = 3;
    expect(STORE(links), HYDROGEN_ERROR_BAD_INDEX, "link P11: ");
    design[10] = 1, design[7] = HYDROGEN_NONE;
    int optional = 8;
    assert(!EN_setlinktype(project, &optional, EN_CVPIPE, EN_CONDITIONAL));
    expect(STORE(links), HYDROGEN_ERROR_STALE, "link P8: ");
    assert(!EN_setlinktype(project, &optional, EN_PIPE, EN_CONDITIONAL));
    assert(!EN_setlinkid(project, 9, "Other"));
    expect(STORE(links), HYDROGEN_ERROR_STALE, "link Other: ");
    assert(!EN_setlinkid(project, 9, "P9") && link_value(project, "P1", EN_DIAMETER) == first);

    expect(STORE(links), HYDROGEN_OK, "");
    assert(fabs(link_value(project, "P1", EN_DIAMETER) - 6) < 1e-9);
    assert(fabs(link_value(project, "P1", EN_ROUGHNESS) - 0.5) < 1e-9);
    assert(fabs(link_value(project, "P1", EN_MINORLOSS) - 0.5) < 1e-9);
    assert(fabs(link_value(project, "P11", EN_DIAMETER) - 12) < 1e-9);
    assert(link_value(project, "P2", EN_DIAMETER) == fixed);
    assert(link_value(project, "P8", EN_INITSTATUS) == EN_CLOSED);
    assert(link_value(project, "P10", EN_INITSTATUS) == EN_OPEN);
    EN_deleteproject(project);
}

/* Leaks move the heads, and as EPANET's do, in metric and US units. */
static void leakage(const char *path) {
    for (int is_us = 0; is_us < 2; is_us++) {
        EN_Project project = open_project(path);
        assert(!is_us || !EN_setflowunits(project, EN_GPM));
        const hydrogen_network *tight = loaded(project);
        assert(!EN_setlinkvalue(project, link_index(project, "P3"), EN_LEAK_AREA, 4));
        assert(!EN_setlinkvalue(project, link_index(project, "P2"), EN_LEAK_EXPAN, 0.1));
        assert(!EN_settimeparam(project, EN_DURATION, 0));
        const hydrogen_network *leaky = loaded(project);
        check(tight, hydrogen_network_set_int((hydrogen_network *)tight, HYDROGEN_NETWORK_DURATION_S, 0));
        assert(gap_m(project, leaky) < 0.001 && gap_m(project, tight) > 0.01);
        EN_deleteproject(project);
    }
}

/* A pump's energy and its cost, against EPANET's power summed over its steps. */
static void energy(const char *path) {
    EN_Project project = open_project(path);
    const int pump = link_index(project, "Duty");
    double flows[] = {5, 20, 60}, percents[] = {40, 80, 55}, kwh = 0, kw, ours;
    int curve;
    assert(!EN_addcurve(project, "Efficiency") && !EN_getcurveindex(project, "Efficiency", &curve));
    assert(!EN_setcurve(project, curve, flows, percents, 3));
    assert(!EN_setlinkvalue(project, pump, EN_PUMP_ECURVE, curve));
    assert(!EN_setoption(project, EN_GLOBALPRICE, 0.1) && !EN_setlinkvalue(project, pump, EN_PUMP_ECOST, 0.3));
    hydrogen_solver *solver = new_solver(analyse(loaded(project)));
    for (int64_t time_s; next_report(solver, &time_s);) continue;
    assert(!EN_openH(project) && !EN_initH(project, EN_INITFLOW));
    for (long time, step = 1; step > 0; kwh += kw * step / 3600)
        assert(EN_runH(project, &time) <= 100 && !EN_getlinkvalue(project, pump, EN_ENERGY, &kw) &&
               EN_nextH(project, &step) <= 100);
    check(NULL, hydrogen_solver_get_values(solver, HYDROGEN_LINK_ENERGY_KWH, pump, 1, &ours));
    assert(kwh > 0 && is_near(ours, kwh));
    check(NULL, hydrogen_solver_get_values(solver, HYDROGEN_LINK_ENERGY_COST, pump, 1, &ours));
    assert(is_near(ours, 0.3 * kwh));
    EN_closeH(project);
    EN_deleteproject(project);
}

/* The project gains a main, and is then the network that the design builds. */
static void storing_choices(const char *path) {
    EN_Project project = open_project(path);
    const hydrogen_network *network = loaded(project);
    const hydrogen_skeleton *skeleton = analyse(network);
    const double type[] = {0.2, 140, 50};
    const int32_t room[] = {[HYDROGEN_ROOM_CHOICES] = 1}, links = count(network, HYDROGEN_ITEM_LINK);
    hydrogen_problem *problem;
    hydrogen_network *built;
    size_t bytes;
    check(NULL, hydrogen_problem_size_with(skeleton, type, 3, 1, NULL, 0, room, 4, &bytes));
    check(NULL, hydrogen_problem_init_with(block(bytes), bytes, skeleton, type, 3, 1, NULL, 0, room, 4, &problem));
    int32_t *design = block(links * sizeof *design);
    for (int link = 1; link <= links; link++) {
        const int choice = link == 1 ? HYDROGEN_CHOICE_PARALLEL : link == 2 ? HYDROGEN_CHOICE_REPLACE : HYDROGEN_CHOICE_KEEP;
        check(problem, hydrogen_problem_set_value(problem, HYDROGEN_LINK_CHOICES, link, choice));
        design[link - 1] = 1;
    }
    double x = 3, y = 4;
    assert(!EN_setvertices(project, 1, &x, &y, 1));
    expect(STORE(links), HYDROGEN_OK, "");
    assert(fabs(link_value(project, "P1_p", EN_DIAMETER) - 200) < 1e-9);
    assert(!EN_getvertex(project, link_index(project, "P1_p"), 1, &y, &x) && y == 3);
    check(NULL, hydrogen_problem_apply_size(problem, design, links, &bytes));
    check(NULL, hydrogen_problem_apply(block(bytes), bytes, problem, design, links, &built));
    assert(gap_m(project, built) < 0.001);
    expect(STORE(links), HYDROGEN_ERROR_STALE, "project: ");
    EN_deleteproject(project);
}

int main(int argc, char **argv) {
    assert(argc >= 3);
    if (!strcmp(argv[1], "compare")) {
        for (int file = 2; file < argc; file++) compare(open_project(argv[file]), argv[file]);
    } else if (!strcmp(argv[1], "units")) {
        compare_units(argv[2]);
    } else {
        refusals(argv[2]);
        bad_arguments(argv[2]);
        edits(argv[2]);
        storing(argv[2]);
        free_blocks();
        storing_choices(argv[2]);
        leakage(argv[2]);
        energy(argv[2]);
        free_blocks();
    }
    return 0;
}
