/* The fire flow and outage studies as a careful user would write them on EPANET 2.3.
 *
 *   epanet_loop NET.inp DURATION_S fires|outages [ACCURACY]
 *   epanet_loop NET.inp DURATION_S check ACCURACY < FLOWS
 *
 * The project stays open, writes no report, and starts each solve from the last flows. A fire takes
 * one solve at the least flow so far, and a secant search only where that fails. Consumers that are
 * below the limit without any fire or outage are left out.
 *
 * It prints its processor time and its number of solves, and then a line for each scenario:
 *   fires    the hydrant, its flow in m3/s, and the time
 *   outages  the pipe, the least pressure in m, and the demand cut off in m3/s
 *   check    for each line `hydrant flow time` of the input: the hydrant, the least margin in m at
 *            that time, and the least at any time
 */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "epanet2_2.h"

#define LIMIT_M 14.0
#define TOLERANCE_M 0.01
#define MOST_M3S 100.0
#define START_VELOCITY_MS 2.5
#define USUAL_EXPONENT 1.7
#define MOST_SOLVES 40
/* A check valve cannot be closed, so it is given this minor loss instead. */
#define SHUT_MINOR_LOSS 1e14
/* The value of EN_PUMP_STATE for any link that has been told to close. */
#define ORDERED_CLOSED 2

#define OK(call) check(call, #call)
#define NEW(count, type) ((type *)calloc((size_t)(count) + 1, sizeof(type)))

/* Arrays are by node or by link, from 0. */
static EN_Project project;
static int nodes, junctions, links, consumers, watched_count, *consumer, *watched;
static int *link_type, *ends, *first_at, *link_at, *is_fed, *was_fed, *stack;
static double m_per_unit, m3s_per_unit, multiplier, *elevation, *base_head, *head, *demand;
static double *state, *base_flow;
static long solves, now_s;
/* By scenario. */
static double *worst, *other;
static long *worst_s;

static void check(int code, const char *call) {
    if (code > 100) {
        fprintf(stderr, "%s gave %d\n", call, code);
        exit(1);
    }
}

static int solve(double *heads) {
    solves++;
    int code = EN_runH(project, &now_s);
    OK(EN_getnodevalues(project, EN_HEAD, heads));
    return code <= 100;
}

static double margin_m(const double *heads, int node) {
    return (heads[node] - elevation[node]) * m_per_unit - LIMIT_M;
}

static double link_value(int link, int key) {
    double value;
    OK(EN_getlinkvalue(project, link + 1, key, &value));
    return value;
}

static double node_value(int node, int key) {
    double value;
    OK(EN_getnodevalue(project, node + 1, key, &value));
    return value;
}

static void read_network(void) {
    static const double m3s_per[] = {0.028316847, 6.30901964e-5, 0.043812636, 0.052616782,
                                     0.014276410, 1e-3, 1e-3 / 60, 1.0 / 86.4,
                                     1.0 / 3600, 1.0 / 86400, 1.0};
    int units, sources;
    OK(EN_getflowunits(project, &units));
    m3s_per_unit = m3s_per[units], m_per_unit = units < EN_LPS ? 0.3048 : 1.0;
    OK(EN_getoption(project, EN_DEMANDMULT, &multiplier));
    OK(EN_getcount(project, EN_NODECOUNT, &nodes));
    OK(EN_getcount(project, EN_TANKCOUNT, &sources));
    OK(EN_getcount(project, EN_LINKCOUNT, &links));
    junctions = nodes - sources;
    consumer = NEW(nodes, int), watched = NEW(nodes, int), stack = NEW(nodes, int);
    is_fed = NEW(nodes, int), was_fed = NEW(nodes, int), first_at = NEW(nodes + 1, int);
    link_type = NEW(links, int), ends = NEW(2 * links, int), link_at = NEW(2 * links, int);
    elevation = NEW(nodes, double), base_head = NEW(nodes, double), head = NEW(nodes, double);
    demand = NEW(nodes, double), state = NEW(links, double), base_flow = NEW(links, double);
    worst = NEW(nodes + links, double), other = NEW(nodes + links, double);
    worst_s = NEW(nodes + links, long);
    OK(EN_getnodevalues(project, EN_ELEVATION, elevation));
    for (int node = 0; node < junctions; node++) {
        int categories, draws = 0;
        OK(EN_getnumdemands(project, node + 1, &categories));
        for (int category = 1; category <= categories; category++) {
            double base;
            OK(EN_getbasedemand(project, node + 1, category, &base));
            draws |= base > 0;
        }
        if (draws) consumer[consumers++] = node;
    }
    for (int link = 0; link < links; link++) {
        OK(EN_getlinktype(project, link + 1, &link_type[link]));
        OK(EN_getlinknodes(project, link + 1, &ends[2 * link], &ends[2 * link + 1]));
    }
    for (int end = 0; end < 2 * links; end++) first_at[--ends[end]]++;
    for (int node = 0; node < nodes; node++) first_at[node + 1] += first_at[node];
    for (int end = 0; end < 2 * links; end++) link_at[--first_at[ends[end]]] = end / 2;
}

/* Marks the nodes that water can come to without a link. */
static void find_fed(int *fed, int without) {
    int waiting = 0;
    memset(fed, 0, (size_t)nodes * sizeof *fed);
    for (int node = junctions; node < nodes; node++) {
        int type;
        OK(EN_getnodetype(project, node + 1, &type));
        double level = base_head[node] - elevation[node];
        fed[node] = 1;
        if (type != EN_TANK || level > node_value(node, EN_MINLEVEL) + 1e-9) stack[waiting++] = node;
    }
    while (waiting > 0) {
        int node = stack[--waiting];
        for (int at = first_at[node]; at < first_at[node + 1]; at++) {
            int link = link_at[at], type = link_type[link];
            int next = ends[2 * link] + ends[2 * link + 1] - node;
            int is_one_way = type == EN_CVPIPE || type == EN_PUMP || type == EN_PRV || type == EN_PSV;
            if (fed[next] || link == without || state[link] == ORDERED_CLOSED) continue;
            if (is_one_way && ends[2 * link] != node) continue;
            fed[next] = 1, stack[waiting++] = next;
        }
    }
}

/* The least margin with a fire, and the greatest share of its margin that any junction has used. */
static double burn(int hydrant, double flow_m3s, double *used) {
    int category;
    OK(EN_getnumdemands(project, hydrant + 1, &category));
    OK(EN_setbasedemand(project, hydrant + 1, category, flow_m3s / m3s_per_unit / multiplier));
    double least_m = solve(head) ? INFINITY : -INFINITY;
    *used = 0;
    for (int index = 0; index <= watched_count; index++) {
        int node = index < watched_count ? watched[index] : hydrant;
        if (!was_fed[node]) continue;
        double own_m = margin_m(head, node), share = 1 - own_m / margin_m(base_head, node);
        if (own_m < least_m) least_m = own_m;
        if (share > *used) *used = share;
    }
    return least_m;
}

static void search(int hydrant) {
    double flow = worst[hydrant], low = 0, high = INFINITY, last_flow = 0, last_used = 0, used;
    if (flow == MOST_M3S) {
        double widest = 0, m_per_bore = m_per_unit == 1.0 ? 1e-3 : 0.0254;
        for (int at = first_at[hydrant]; at < first_at[hydrant + 1]; at++)
            widest = fmax(widest, link_value(link_at[at], EN_DIAMETER) * m_per_bore);
        flow = fmax(1e-3, START_VELOCITY_MS * 0.7854 * widest * widest);
    }
    for (int count = 0; count < MOST_SOLVES; count++) {
        double least_m = burn(hydrant, flow, &used), exponent = USUAL_EXPONENT;
        if (least_m >= 0 && flow >= worst[hydrant]) return;
        if (fabs(least_m) <= TOLERANCE_M || high - low < 1e-5 * high) break;
        *(least_m > 0 ? &low : &high) = flow;
        if (last_used > 0) exponent = fmax(0.5, log(used / last_used) / log(flow / last_flow));
        last_flow = flow, last_used = used;
        flow = fmin(flow * fmin(16, pow(used, -1 / exponent)), worst[hydrant]);
        if (!(low < flow && flow < high)) flow = isinf(high) ? 2 * low : (low + high) / 2;
    }
    worst[hydrant] = flow, worst_s[hydrant] = now_s;
}

static double *given_m3s;

static void check_flow(int hydrant) {
    double used, least_m = burn(hydrant, given_m3s[hydrant], &used);
    /* The time at which a tank fills may be rounded the other way. */
    if (labs(now_s - worst_s[hydrant]) <= 1) worst[hydrant] = fmin(worst[hydrant], least_m);
    other[hydrant] = fmin(other[hydrant], least_m);
}

static void each_fire(void (*study)(int)) {
    for (int index = 0; index < consumers; index++) {
        int hydrant = consumer[index], category;
        if (given_m3s && given_m3s[hydrant] == 0) continue;
        if (!was_fed[hydrant] || margin_m(base_head, hydrant) < 0) worst[hydrant] = 0;
        if (worst[hydrant] == 0) continue;
        OK(EN_adddemand(project, hydrant + 1, 0, "fire", ""));
        study(hydrant);
        OK(EN_getnumdemands(project, hydrant + 1, &category));
        OK(EN_deletedemand(project, hydrant + 1, category));
    }
}

/* Cancels, or restores, the demands that an outage cuts off. Returns their sum. */
static double shed(int is_shed) {
    double sum = 0;
    for (int node = 0; node < junctions; node++) {
        int category;
        if (is_fed[node] || demand[node] == 0) continue;
        if (was_fed[node]) sum += fmax(demand[node], 0) * m3s_per_unit;
        OK(EN_getnumdemands(project, node + 1, &category));
        OK(is_shed ? EN_adddemand(project, node + 1, -demand[node] / multiplier, "fire", "")
                   : EN_deletedemand(project, node + 1, category));
    }
    return sum;
}

/* A pump of constant power that one outage has stalled would stay idle in all the others. */
static void restart_pumps(void) {
    for (int link = 0; link < links; link++) {
        if (link_type[link] != EN_PUMP || link_value(link, EN_FLOW) >= 0.01 * base_flow[link]) continue;
        double speed = link_value(link, EN_SETTING);
        OK(EN_setlinkvalue(project, link + 1, EN_SETTING, 0));
        OK(EN_setlinkvalue(project, link + 1, EN_SETTING, speed));
    }
}

static void each_outage(void) {
    for (int link = 0; link < links; link++) {
        if (link_type[link] > EN_PIPE) continue;
        int key = link_type[link] == EN_CVPIPE ? EN_MINORLOSS : EN_STATUS;
        double before = key == EN_STATUS ? state[link] != ORDERED_CLOSED : link_value(link, key);
        find_fed(is_fed, link);
        other[link] = fmax(other[link], shed(1));
        OK(EN_setlinkvalue(project, link + 1, key, key == EN_STATUS ? 0 : SHUT_MINOR_LOSS));
        int is_solved = solve(head);
        OK(EN_setlinkvalue(project, link + 1, key, before));
        /* What is cut off can make the matrix singular. The pipe then carries nothing if open. */
        if (!is_solved && !(is_fed[ends[2 * link]] && is_fed[ends[2 * link + 1]]))
            is_solved = solve(head);
        double least_m = is_solved ? INFINITY : -INFINITY;
        for (int index = 0; index < watched_count; index++) {
            double own_m = margin_m(head, watched[index]) + LIMIT_M;
            if (is_fed[watched[index]] && own_m < least_m) least_m = own_m;
        }
        worst[link] = fmin(worst[link], least_m);
        shed(0);
        restart_pumps();
    }
}

/* Controls on tanks and the clock act before a solve, and would undo an outage. */
static void enable_controls(int are_enabled) {
    int controls, type, link, node;
    double setting, level;
    OK(EN_getcount(project, EN_CONTROLCOUNT, &controls));
    for (int control = 1; control <= controls; control++) {
        OK(EN_getcontrol(project, control, &type, &link, &setting, &node, &level));
        if (node == 0 || node > junctions) OK(EN_setcontrolenabled(project, control, are_enabled));
    }
}

static void note_low_junctions(void) {
    int kept = 0;
    for (int index = 0; index < watched_count; index++)
        if (!was_fed[watched[index]] || margin_m(base_head, watched[index]) >= 0)
            watched[kept++] = watched[index];
    watched_count = kept;
}

static void search_fires(void) { each_fire(search); }
static void check_fires(void) { each_fire(check_flow); }

static void each_step(void (*study)(void)) {
    long step_s;
    OK(EN_initH(project, EN_INITFLOW));
    do {
        solve(base_head);
        OK(EN_getlinkvalues(project, EN_PUMP_STATE, state));
        OK(EN_getlinkvalues(project, EN_FLOW, base_flow));
        OK(EN_getnodevalues(project, EN_DEMAND, demand));
        find_fed(was_fed, -1);
        enable_controls(0);
        study();
        enable_controls(1);
        solve(head);
        OK(EN_nextH(project, &step_s));
    } while (step_s > 0);
}

int main(int argc, char **argv) {
    if (argc < 4) return 2;
    int is_outages = strcmp(argv[3], "outages") == 0, is_check = strcmp(argv[3], "check") == 0;
    char id[EN_MAXID + 1];
    OK(EN_createproject(&project));
    OK(EN_open(project, argv[1], "/dev/null", ""));
    OK(EN_setstatusreport(project, EN_NO_REPORT));
    OK(EN_setreport(project, "MESSAGES NO"));
    OK(EN_settimeparam(project, EN_DURATION, atol(argv[2])));
    OK(EN_setoption(project, EN_UNBALANCED, 10));
    if (argc > 4) {
        OK(EN_setoption(project, EN_ACCURACY, atof(argv[4])));
        OK(EN_setoption(project, EN_TRIALS, 200));
    }
    OK(EN_addpattern(project, "fire"));
    read_network();
    for (int index = 0; index < nodes + links; index++) {
        worst[index] = is_outages || is_check ? INFINITY : MOST_M3S;
        other[index] = is_check ? INFINITY : 0;
    }
    if (is_check) {
        double flow_m3s;
        long time_s;
        given_m3s = NEW(nodes, double);
        for (int node; scanf("%31s %lf %ld", id, &flow_m3s, &time_s) == 3;) {
            OK(EN_getnodeindex(project, id, &node));
            given_m3s[node - 1] = flow_m3s, worst_s[node - 1] = time_s;
        }
    }

    clock_t start = clock();
    OK(EN_openH(project));
    memcpy(watched, consumer, (size_t)consumers * sizeof *watched);
    watched_count = consumers;
    each_step(note_low_junctions);
    each_step(is_outages ? each_outage : is_check ? check_fires : search_fires);
    printf("run %.6f %ld\n", (double)(clock() - start) / CLOCKS_PER_SEC, solves);

    for (int link = 0; is_outages && link < links; link++) {
        OK(EN_getlinkid(project, link + 1, id));
        if (link_type[link] <= EN_PIPE) printf("%s %.9g %.9g\n", id, worst[link], other[link]);
    }
    for (int index = 0; !is_outages && index < consumers; index++) {
        int node = consumer[index];
        OK(EN_getnodeid(project, node + 1, id));
        if (is_check && given_m3s[node] == 0) continue;
        printf("%s %.9g %.9g\n", id, worst[node], is_check ? other[node] : (double)worst_s[node]);
    }
    return 0;
}
