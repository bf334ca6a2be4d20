/* Times libhydrogen beside EPANET 2.3 through their C interfaces, on one thread.
 *
 *   side_by_side NET.inp CATALOGUE.csv MIN_PRESSURE_M DURATION_S WORK
 *
 *   resolve     one pipe shrinks by a fifth or grows back, and every pressure is read
 *   similar     the cost and violation of designs near the file's own, as a population has them
 *   resilience  the same with the network resilience
 *   random      the cost and violation of designs drawn at random
 *
 * EPANET stays open, writes no report, starts from its last flows and has the file's own accuracy.
 * The sides take turns, and the quickest round of each counts. It prints the seconds that EPANET and
 * HydroGen take for one solve or design, and the most by which their results differ.
 */
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "epanet2_2.h"
#include "hydrogen.h"

#define RESOLVE_TOLERANCE_M 1e-3
#define SHRUNK_SHARE 0.8
enum { ROUNDS = 7, CHANGES = 1000, DESIGNS = 256, MOST_TYPES = 64 };
/* In a similar design, one pipe in so many is drawn again from its own size and the two beside it. */
enum { MUTATION_ODDS = 10 };
enum { FIRST_EPANET_ERROR = 100 };

static void check(int fails, int code, const char *call) {
    if (fails) {
        fprintf(stderr, "%s gave %d\n", call, code);
        exit(1);
    }
}
#define HG(call) do { int code = (call); check(code != HYDROGEN_OK, code, #call); } while (0)
#define EN(call) do { int code = (call); check(code > FIRST_EPANET_ERROR, code, #call); } while (0)
#define NEW(type, count) ((type *)calloc((size_t)(count), sizeof(type)))

static EN_Project project;
static hydrogen_network *network;
static hydrogen_skeleton *skeleton;
static hydrogen_problem *problem;
static hydrogen_solver *solver;
static hydrogen_evaluator *evaluator;

static int nodes, junctions, links, types;
static double min_pressure_m;
static double type_m[MOST_TYPES], type_roughness[MOST_TYPES], type_cost_per_m[MOST_TYPES];
/* By link. */
static double *diameters_m, *roughnesses, *lengths_m;
static int *kinds, (*ends)[2];
/* By node. */
static double *elevations_m, *pressures_m, *demands_lps, *uniformities;

static int changed[CHANGES];
static int32_t *designs, *installed;
static int wants_resilience;
/* What each side found: pressures, or the violations and then the resiliences. */
static double *theirs, *ours, costs[DESIGNS];

/* The same draws with every C library (Steele, Lea and Flood's SplitMix64). */
static int below(int count) {
    static uint64_t state;
    uint64_t bits = state += 0x9e3779b97f4a7c15u;
    bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9u;
    bits = (bits ^ bits >> 27) * 0x94d049bb133111ebu;
    return (int)((bits >> 32) * (uint64_t)count >> 32);
}

static double seconds(void (*work)(void)) {
    clock_t start = clock();
    work();
    return (double)(clock() - start) / CLOCKS_PER_SEC;
}

static void read_catalogue(const char *path) {
    char line[256];
    FILE *file = fopen(path, "r");
    check(!file, 0, path);
    while (types < MOST_TYPES && fgets(line, sizeof line, file)) {
        if (sscanf(line, "%lf,%lf,%lf", &type_m[types], &type_roughness[types], &type_cost_per_m[types]) == 3)
            type_m[types++] /= 1000;
    }
    fclose(file);
}

static void open_hydrogen(const char *path, int duration_s) {
    static char text[1 << 24], log[512];
    FILE *file = fopen(path, "rb");
    check(!file, 0, path);
    size_t bytes, length = fread(text, 1, sizeof text, file);
    fclose(file);
    HG(hydrogen_network_read_size(text, length, log, sizeof log, &bytes));
    HG(hydrogen_network_read(malloc(bytes), bytes, text, length, 0, log, sizeof log, &network));
    HG(hydrogen_skeleton_size(network, &bytes));
    HG(hydrogen_skeleton_init(malloc(bytes), bytes, network, &skeleton));
    HG(hydrogen_solver_size(skeleton, &bytes));
    HG(hydrogen_solver_init(malloc(bytes), bytes, skeleton, &solver));
    HG(hydrogen_solver_set_real(solver, HYDROGEN_SOLVER_TOLERANCE_M, RESOLVE_TOLERANCE_M));
    HG(hydrogen_problem_size(skeleton, types, 0, &bytes));
    HG(hydrogen_problem_init(malloc(bytes), bytes, skeleton, type_m, type_roughness, type_cost_per_m, types, 0, &problem));
    HG(hydrogen_problem_set_real(problem, HYDROGEN_PROBLEM_MIN_PRESSURE_M, min_pressure_m));
    HG(hydrogen_problem_set_int(problem, HYDROGEN_PROBLEM_DURATION_S, duration_s));
    HG(hydrogen_evaluator_size(problem, &bytes));
    HG(hydrogen_evaluator_init(malloc(bytes), bytes, problem, &evaluator));
}

static double *link_values(int key) {
    double *values = NEW(double, links);
    EN(EN_getlinkvalues(project, key, values));
    return values;
}

static void open_epanet(const char *path, int duration_s) {
    int sources;
    long time_s;
    EN(EN_createproject(&project));
    EN(EN_open(project, path, "/dev/null", ""));
    EN(EN_setstatusreport(project, EN_NO_REPORT));
    EN(EN_setreport(project, "MESSAGES NO"));
    EN(EN_setflowunits(project, EN_LPS));
    EN(EN_setoption(project, EN_PRESS_UNITS, EN_METERS));
    EN(EN_settimeparam(project, EN_DURATION, duration_s));
    EN(EN_getcount(project, EN_NODECOUNT, &nodes));
    EN(EN_getcount(project, EN_TANKCOUNT, &sources));
    EN(EN_getcount(project, EN_LINKCOUNT, &links));
    junctions = nodes - sources;
    diameters_m = link_values(EN_DIAMETER), roughnesses = link_values(EN_ROUGHNESS);
    lengths_m = link_values(EN_LENGTH), kinds = NEW(int, links), ends = calloc((size_t)links, sizeof *ends);
    for (int link = 0; link < links; link++) {
        diameters_m[link] /= 1000;
        EN(EN_getlinktype(project, link + 1, &kinds[link]));
        EN(EN_getlinknodes(project, link + 1, &ends[link][0], &ends[link][1]));
        ends[link][0]--, ends[link][1]--;
    }
    elevations_m = NEW(double, nodes), pressures_m = NEW(double, nodes);
    demands_lps = NEW(double, nodes), uniformities = NEW(double, 4 * nodes);
    EN(EN_getnodevalues(project, EN_ELEVATION, elevations_m));
    EN(EN_openH(project));
    EN(EN_initH(project, EN_INITFLOW));
    EN(EN_runH(project, &time_s));
}

static int is_pipe(int link) { return kinds[link] == EN_PIPE || kinds[link] == EN_CVPIPE; }

static double changed_diameter_m(int change) {
    return diameters_m[changed[change]] * (change % 2 ? 1 : SHRUNK_SHARE);
}

static void resolve_in_epanet(void) {
    long time_s;
    for (int change = 0; change < CHANGES; change++) {
        EN(EN_setlinkvalue(project, changed[change] + 1, EN_DIAMETER, 1000 * changed_diameter_m(change)));
        EN(EN_initH(project, EN_NOSAVE));
        EN(EN_runH(project, &time_s));
        EN(EN_getnodevalues(project, EN_PRESSURE, theirs));
    }
}

static void resolve_in_hydrogen(void) {
    for (int change = 0; change < CHANGES; change++) {
        int32_t link = changed[change], outcome;
        HG(hydrogen_solver_set_pipe(solver, link, changed_diameter_m(change), roughnesses[link]));
        HG(hydrogen_solver_solve(solver, &outcome));
        HG(outcome);
        HG(hydrogen_solver_get_values(solver, HYDROGEN_NODE_PRESSURE_M, 0, nodes, ours));
    }
}

/* The mean diameter of the pipes at each node, over the largest. */
static void find_uniformities(const int32_t *design) {
    double *counts = uniformities + nodes, *sums_m = counts + nodes, *largest_m = sums_m + nodes;
    memset(counts, 0, 3 * (size_t)nodes * sizeof(double));
    for (int link = 0; link < links; link++) {
        for (int end = 0; end < 2 && is_pipe(link); end++) {
            int node = ends[link][end];
            counts[node]++, sums_m[node] += type_m[design[link]];
            largest_m[node] = fmax(largest_m[node], type_m[design[link]]);
        }
    }
    for (int node = 0; node < nodes; node++)
        uniformities[node] = counts[node] ? sums_m[node] / (counts[node] * largest_m[node]) : 1;
}

/* Prasad and Park (2004), for a network under gravity. */
static double resilience(void) {
    double surplus = 0, available = 0;
    EN(EN_getnodevalues(project, EN_DEMAND, demands_lps));
    for (int node = 0; node < nodes; node++) {
        double needed_m = node < junctions ? min_pressure_m : pressures_m[node];
        surplus += uniformities[node] * demands_lps[node] * (pressures_m[node] - needed_m);
        available -= demands_lps[node] * (elevations_m[node] + needed_m);
    }
    return surplus / available;
}

static void judge_in_epanet(void) {
    for (int index = 0; index < DESIGNS; index++) {
        const int32_t *design = designs + index * links;
        double cost = 0, least_m = min_pressure_m, least_resilience = INFINITY;
        for (int link = 0; link < links; link++) {
            int type = design[link], before = installed[link];
            if (!is_pipe(link)) continue;
            cost += lengths_m[link] * type_cost_per_m[type];
            if (type == before) continue;
            EN(EN_setlinkvalue(project, link + 1, EN_DIAMETER, 1000 * type_m[type]));
            if (before < 0 || type_roughness[type] != type_roughness[before])
                EN(EN_setlinkvalue(project, link + 1, EN_ROUGHNESS, type_roughness[type]));
            installed[link] = type;
        }
        if (wants_resilience) find_uniformities(design);
        EN(EN_initH(project, EN_NOSAVE));
        for (long time_s, step_s = 1; step_s > 0;) {
            EN(EN_runH(project, &time_s));
            EN(EN_getnodevalues(project, EN_PRESSURE, pressures_m));
            for (int node = 0; node < junctions; node++)
                least_m = pressures_m[node] < least_m ? pressures_m[node] : least_m;
            if (wants_resilience) least_resilience = fmin(least_resilience, resilience());
            EN(EN_nextH(project, &step_s));
        }
        costs[index] = cost, theirs[index] = min_pressure_m - least_m;
        if (wants_resilience) theirs[DESIGNS + index] = least_resilience;
    }
}

static void judge_in_hydrogen(void) {
    double *resiliences = wants_resilience ? ours + DESIGNS : NULL;
    HG(hydrogen_evaluator_run(evaluator, designs, links, DESIGNS, costs, ours, resiliences));
}

static void draw_designs(int are_random) {
    int32_t rounded, *own = NEW(int32_t, links);
    HG(hydrogen_problem_get_network_design(problem, own, links, &rounded));
    designs = NEW(int32_t, links * DESIGNS), installed = NEW(int32_t, links);
    for (int link = 0; link < links; link++) installed[link] = -1;
    for (int index = 0; index < links * DESIGNS; index++) {
        int type = are_random ? below(types) : own[index % links] + (below(MUTATION_ODDS) ? 0 : below(3) - 1);
        designs[index] = type < 0 ? 0 : type >= types ? types - 1 : type;
    }
}

static void draw_changes(void) {
    for (int change = 0; change < CHANGES; change += 2) {
        do changed[change] = changed[change + 1] = below(links);
        while (!is_pipe(changed[change]));
    }
}

int main(int count, char **arguments) {
    check(count != 6, count, "the count of arguments");
    int is_resolve = !strcmp(arguments[5], "resolve");
    wants_resilience = !strcmp(arguments[5], "resilience");
    min_pressure_m = atof(arguments[3]);
    read_catalogue(arguments[2]);
    open_hydrogen(arguments[1], atoi(arguments[4]));
    open_epanet(arguments[1], atoi(arguments[4]));
    theirs = NEW(double, nodes + 2 * DESIGNS), ours = NEW(double, nodes + 2 * DESIGNS);
    if (is_resolve) draw_changes(); else draw_designs(!strcmp(arguments[5], "random"));

    double their_s = INFINITY, our_s = INFINITY, gap = 0;
    for (int round = 0; round < ROUNDS; round++) {
        their_s = fmin(their_s, seconds(is_resolve ? resolve_in_epanet : judge_in_epanet));
        our_s = fmin(our_s, seconds(is_resolve ? resolve_in_hydrogen : judge_in_hydrogen));
    }
    /* In metres, or as a share of a result above 1. */
    for (int index = 0; index < (is_resolve ? junctions : 2 * DESIGNS); index++)
        gap = fmax(gap, fabs(ours[index] - theirs[index]) / (is_resolve ? 1 : fmax(1, fabs(theirs[index]))));
    int items = is_resolve ? CHANGES : DESIGNS;
    printf("%g %g %g\n", their_s / items, our_s / items, gap);
    return 0;
}
