/* A bridge between an open EPANET project and HydroGen. Licence: MIT OR Apache-2.0.
 *
 * It is all in this header, which compiles as C99 and as C++. Link libhydrogen, the C maths
 * library, and EPANET 2.2, or 2.3.5 or later, whose own headers you compile with. The conventions
 * of hydrogen.h hold. In each call, `log` gets the reason for an error, naming the element, as far
 * as it fits; `log_size` may be 0. What EPANET refuses or HydroGen cannot model is
 * HYDROGEN_ERROR_FORMAT. For the project of ENopen, see hydrogen_enopen.h. The hgen_ and HGEN names
 * are private.
 */
#ifndef HYDROGEN_EPANET_H
#define HYDROGEN_EPANET_H

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "epanet2_2.h"
#include "hydrogen.h"

// The block that hydrogen_epanet_load needs for the project as it is now.
static inline int32_t hydrogen_epanet_size(EN_Project project, char *log, size_t log_size,
                                           size_t *bytes);

// Makes a network of all that bears on the project's hydraulics and energy, as it is now, or else
// refuses it. Nodes, links, patterns and curves keep their IDs and EPANET's indices, from 1.
static inline int32_t hydrogen_epanet_load(void *memory, size_t bytes, EN_Project project,
                                           char *log, size_t log_size, hydrogen_network **network);

// Gives the project's pipes the diameter and roughness of `design`, opens or closes the optional
// ones, and adds any parallel mains, for which EPANET's solver must be closed.
// `problem` was made from `network`, and that was loaded from the project. Every pipe is
// checked before any is changed.
static inline int32_t hydrogen_epanet_store(EN_Project project, const hydrogen_network *network,
                                            const hydrogen_problem *problem, const int32_t *design,
                                            int32_t links, char *log, size_t log_size);

/* The implementation. Both libraries number units, head loss formulas, link kinds, initial statuses
 * and control triggers alike, so those pass unchanged. */

#ifndef HGEN
#define HGEN(name) EN_##name
#endif

// What EPANET 2.3 added, which the headers of 2.2 do not name.
enum { HGEN_DEMANDPATTERN = 23, HGEN_EMITBACKFLOW = 24, HGEN_PRESS_UNITS = 25 };
enum { HGEN_GPV_CURVE = 24, HGEN_PCV_CURVE = 25, HGEN_LEAK_AREA = 26, HGEN_LEAK_EXPAN = 27 };
enum { HGEN_PSI, HGEN_KPA, HGEN_METERS, HGEN_BAR, HGEN_FEET };
enum { HGEN_PCV = 9, HGEN_CMS = 10 };
enum { HGEN_PLACES = HYDROGEN_ITEM_PUMP_ENERGY + 1 };
#define HGEN_SET_CLOSED -1e10
#define HGEN_SET_OPEN 1e10

#ifdef EN_SET_CLOSED
#define HGEN_IS_2_2 0
#define HGEN_IS_ENABLED(b, get, index) hgen_int(b, HGEN(get), index)
#else
#define HGEN_IS_2_2 1
#define HGEN_IS_ENABLED(b, get, index) 1
#endif

// EPANET's functions use the stdcall convention on Windows.
#ifdef _WIN32
typedef int __stdcall hgen_get_int(EN_Project, int, int *);
typedef int __stdcall hgen_get_id(EN_Project, int, char *);
#else
typedef int hgen_get_int(EN_Project, int, int *);
typedef int hgen_get_id(EN_Project, int, char *);
#endif

typedef struct {
    EN_Project project;
    hydrogen_network *network;
    double *scratch;
    // The first failure is kept, so that the steps after it need not each be guarded.
    int32_t status;
    char *log;
    size_t log_size;
    // What a failure is reported against.
    const char *noun;
    char id[EN_MAXID + 1];
    // The project's units in SI.
    double length_m, diameter_m, flow_m3s, pressure_m, roughness, power_w, emitter_m3s;
    int pressure_units;
} hgen_bridge;

static inline void hgen_fail(hgen_bridge *b, int32_t status, const char *reason) {
    if (b->status != HYDROGEN_OK) return;
    b->status = status;
    if (b->log && b->log_size > 0 &&
        snprintf(b->log, b->log_size, "%s%s%s: %s", b->noun, *b->id ? " " : "", b->id, reason) < 0)
        *b->log = '\0';
}

static inline void hgen_refuse(hgen_bridge *b, const char *reason) {
    hgen_fail(b, HYDROGEN_ERROR_FORMAT, reason);
}

static inline void hgen_epanet(hgen_bridge *b, int code) {
    char reason[EN_MAXMSG + 1] = "";
    if (code == 0) return;
    EN_geterror(code, reason, EN_MAXMSG);
    hgen_refuse(b, reason);
}

static inline void hgen_check(hgen_bridge *b, int32_t status) {
    char reason[256];
    if (status == HYDROGEN_OK) return;
    hydrogen_message(b->network, status, reason, sizeof reason);
    hgen_fail(b, status, reason);
}

// EPANET keeps feet, and gives 30 m back as 29.999999999999996. This drops such noise.
static inline double hgen_round(const char *format, double value) {
    char text[40];
    return snprintf(text, sizeof text, format, value) < (int)sizeof text ? strtod(text, NULL)
                                                                         : value;
}

static inline double hgen_tidy(double value) { return hgen_round("%.14g", value); }

// A level is the difference of two heads, so its noise does not shrink with it.
static inline double hgen_tidy_level(double value) { return hgen_round("%.9f", value); }

static inline int hgen_int(hgen_bridge *b, hgen_get_int *get, int key) {
    int value = 0;
    hgen_epanet(b, get(b->project, key, &value));
    return value;
}

static inline double hgen_option(hgen_bridge *b, int option) {
    double value = 0;
    hgen_epanet(b, HGEN(getoption)(b->project, option, &value));
    return hgen_tidy(value);
}

static inline double hgen_node(hgen_bridge *b, int node, int property) {
    double value = 0;
    hgen_epanet(b, HGEN(getnodevalue)(b->project, node, property, &value));
    return hgen_tidy(value);
}

static inline double hgen_link(hgen_bridge *b, int link, int property) {
    double value = 0;
    hgen_epanet(b, HGEN(getlinkvalue)(b->project, link, property, &value));
    return hgen_tidy(value);
}

static inline void hgen_name(hgen_bridge *b, const char *noun, hgen_get_id *get, int index) {
    b->noun = noun;
    hgen_epanet(b, get(b->project, index, b->id));
}

static inline int32_t hgen_reference(double index) {
    return index > 0 ? (int32_t)index : HYDROGEN_NONE;
}

static inline void hgen_set(hgen_bridge *b, int32_t key, int index, double value) {
    hgen_check(b, hydrogen_network_set_value(b->network, key, index, value));
}

static inline void hgen_set_option(hgen_bridge *b, int32_t key, double value) {
    hgen_check(b, hydrogen_network_set_real(b->network, key, value));
}

// EPANET 2.2 does not tell whether a metric project has metres or kPa. A node's pressure, beside
// its head and elevation, does; also before any solve, when all heads are 0.
static inline int hgen_infer_pressure_units(hgen_bridge *b) {
    const int nodes = hgen_int(b, HGEN(getcount), EN_NODECOUNT);
    const double gravity = hgen_option(b, EN_SP_GRAVITY), between_units = 3, least_m = 0.01;
    for (int node = 1; node <= nodes; node++) {
        const double head_m = hgen_node(b, node, EN_HEAD) - hgen_node(b, node, EN_ELEVATION);
        if (fabs(head_m) < least_m) continue;
        const double per_m = hgen_node(b, node, EN_PRESSURE) / (gravity * head_m);
        return per_m > between_units ? HGEN_KPA : HGEN_METERS;
    }
    hgen_refuse(b, "EPANET 2.2 does not tell its pressure units until it has been solved");
    return HGEN_METERS;
}

static inline hgen_bridge hgen_open(EN_Project project, char *log, size_t log_size) {
    const double foot = 0.3048, gallon = 0.003785411784, day = 86400, cube = foot * foot * foot;
    const double flows_m3s[] = {
        cube, gallon / 60, 1e6 * gallon / day, 4546.09 / day, 43560 * cube / day,
        1e-3, 1e-3 / 60,   1e3 / day,          1 / 3600.0,    1 / day,
        1};
    hgen_bridge b;
    int version = 0, flow = 0;
    memset(&b, 0, sizeof b);
    b.project = project, b.log = log, b.log_size = log_size, b.noun = "project";
    if (log && log_size > 0) *log = '\0';
    EN_getversion(&version);
    if (!project) hgen_check(&b, HYDROGEN_ERROR_NULL);
    if (HGEN_IS_2_2 ? version / 100 != 202 : version < 20305)
        hgen_refuse(&b, "the bridge needs EPANET 2.2, or 2.3.5 or later, and its own headers");
    if (b.status != HYDROGEN_OK) return b;

    hgen_epanet(&b, HGEN(getflowunits)(project, &flow));
    const int is_us = flow < EN_LPS;
    const int pressure = b.pressure_units = !HGEN_IS_2_2 ? (int)hgen_option(&b, HGEN_PRESS_UNITS)
                                            : is_us      ? (int)HGEN_PSI
                                                         : hgen_infer_pressure_units(&b);
    if (flow > HGEN_CMS || pressure > HGEN_FEET) hgen_refuse(&b, "its units are unknown");
    if (b.status != HYDROGEN_OK) return b;

    // EPANET's own rounded factors. The metres of 2.2 are of water, and not of the fluid.
    const double gravity = hgen_option(&b, EN_SP_GRAVITY), psi_m = foot / (0.4333 * gravity);
    const double metre_m = HGEN_IS_2_2 ? 1 / gravity : 1;
    const double pressures_m[] = {psi_m, psi_m / 6.895, metre_m, psi_m / 0.068948, foot};
    b.length_m = is_us ? foot : 1;
    b.diameter_m = is_us ? 0.0254 : 0.001;
    b.flow_m3s = flows_m3s[flow];
    b.pressure_m = pressures_m[pressure];
    b.roughness = (int)hgen_option(&b, EN_HEADLOSSFORM) == EN_DW ? b.length_m : 1;
    b.power_w = is_us ? 745.7 : 1000;
    // Since 2.3, an emitter's coefficient is per psi or per metre, whatever the pressure units are.
    const double emitter_m = HGEN_IS_2_2 ? b.pressure_m : is_us ? psi_m : 1;
    b.emitter_m3s = b.flow_m3s / pow(emitter_m, hgen_option(&b, EN_EMITEXPON));
    return b;
}

static inline int hgen_leaks(hgen_bridge *b, int pipe) {
    return !HGEN_IS_2_2 &&
           (hgen_link(b, pipe, HGEN_LEAK_AREA) != 0 || hgen_link(b, pipe, HGEN_LEAK_EXPAN) != 0);
}

// Counts the items. The block starts with `scratch_bytes`, for one pattern, curve or rule at a
// time.
static inline void hgen_measure(hgen_bridge *b, int32_t *capacity, size_t *scratch_bytes) {
    int longest = 8 * HYDROGEN_MAX_CLAUSES;
    const int nodes = capacity[HYDROGEN_ITEM_NODE] = hgen_int(b, HGEN(getcount), EN_NODECOUNT);
    const int links = capacity[HYDROGEN_ITEM_LINK] = hgen_int(b, HGEN(getcount), EN_LINKCOUNT);
    const int patterns = capacity[HYDROGEN_ITEM_PATTERN] = hgen_int(b, HGEN(getcount), EN_PATCOUNT);
    const int curves = capacity[HYDROGEN_ITEM_CURVE] = hgen_int(b, HGEN(getcount), EN_CURVECOUNT);
    const int rules = capacity[HYDROGEN_ITEM_RULE] = hgen_int(b, HGEN(getcount), EN_RULECOUNT);
    capacity[HYDROGEN_ITEM_TANK] = hgen_int(b, HGEN(getcount), EN_TANKCOUNT);
    capacity[HYDROGEN_ITEM_CONTROL] = hgen_int(b, HGEN(getcount), EN_CONTROLCOUNT);
    for (int node = 1; node <= nodes; node++)
        capacity[HYDROGEN_ITEM_DEMAND] += hgen_int(b, HGEN(getnumdemands), node);
    for (int link = 1; link <= links; link++) {
        const int kind = hgen_int(b, HGEN(getlinktype), link);
        capacity[HYDROGEN_ITEM_VERTEX] += hgen_int(b, HGEN(getvertexcount), link);
        capacity[HYDROGEN_ITEM_LEAK] += kind <= EN_PIPE && hgen_leaks(b, link);
        capacity[HYDROGEN_ITEM_PUMP_ENERGY] += kind == EN_PUMP;
    }
    for (int pattern = 1; pattern <= patterns; pattern++) {
        const int factors = hgen_int(b, HGEN(getpatternlen), pattern);
        capacity[HYDROGEN_ITEM_FACTOR] += factors;
        if (longest < factors) longest = factors;
    }
    for (int curve = 1; curve <= curves; curve++) {
        const int points = hgen_int(b, HGEN(getcurvelen), curve);
        capacity[HYDROGEN_ITEM_POINT] += points;
        if (longest < 2 * points) longest = 2 * points;
    }
    for (int rule = 1; rule <= rules; rule++) {
        int premises = 0, thens = 0, elses = 0;
        double priority;
        hgen_epanet(b, HGEN(getrule)(b->project, rule, &premises, &thens, &elses, &priority));
        capacity[HYDROGEN_ITEM_PREMISE] += premises;
        capacity[HYDROGEN_ITEM_ACTION] += thens + elses;
    }
    *scratch_bytes = (size_t)longest * sizeof(double);
}

static inline void hgen_load_options(hgen_bridge *b) {
    const int options[][2] = {{HYDROGEN_NETWORK_HEAD_LOSS, EN_HEADLOSSFORM},
                              {HYDROGEN_NETWORK_SPECIFIC_GRAVITY, EN_SP_GRAVITY},
                              {HYDROGEN_NETWORK_DEMAND_MULTIPLIER, EN_DEMANDMULT},
                              {HYDROGEN_NETWORK_EMITTER_EXPONENT, EN_EMITEXPON},
                              {HYDROGEN_NETWORK_CHECK_FREQUENCY, EN_CHECKFREQ},
                              {HYDROGEN_NETWORK_MAX_CHECK, EN_MAXCHECK}};
    const int times[][2] = {{HYDROGEN_NETWORK_HYDRAULIC_STEP_S, EN_HYDSTEP},
                            {HYDROGEN_NETWORK_PATTERN_STEP_S, EN_PATTERNSTEP},
                            {HYDROGEN_NETWORK_PATTERN_START_S, EN_PATTERNSTART},
                            {HYDROGEN_NETWORK_REPORT_STEP_S, EN_REPORTSTEP},
                            {HYDROGEN_NETWORK_REPORT_START_S, EN_REPORTSTART},
                            {HYDROGEN_NETWORK_RULE_STEP_S, EN_RULESTEP},
                            {HYDROGEN_NETWORK_START_CLOCK_S, EN_STARTTIME},
                            {HYDROGEN_NETWORK_DURATION_S, EN_DURATION}};
    int flow = 0, model = EN_DDA;
    double none = 0, full = 0, exponent = 0;
    hgen_epanet(b, HGEN(getflowunits)(b->project, &flow));
    hgen_set_option(b, HYDROGEN_NETWORK_FLOW_UNITS, flow);
    hgen_set_option(b, HYDROGEN_NETWORK_PRESSURE_UNITS, b->pressure_units);
    hgen_set_option(b, HYDROGEN_NETWORK_EMITTER_BACKFLOW,
                    HGEN_IS_2_2 ? 1 : hgen_option(b, HGEN_EMITBACKFLOW));
    hgen_set_option(b, HYDROGEN_NETWORK_VISCOSITY_M2S,
                    hgen_option(b, EN_SP_VISCOS) * (1.1e-5 * 0.3048 * 0.3048));
    for (size_t i = 0; i < sizeof options / sizeof *options; i++)
        hgen_set_option(b, options[i][0], hgen_option(b, options[i][1]));
    for (size_t i = 0; i < sizeof times / sizeof *times; i++) {
        long seconds = 0;
        hgen_epanet(b, HGEN(gettimeparam)(b->project, times[i][1], &seconds));
        hgen_set_option(b, times[i][0], (double)seconds);
    }
    hgen_epanet(b, HGEN(getdemandmodel)(b->project, &model, &none, &full, &exponent));
    if (model == EN_PDA) {
        hgen_set_option(b, HYDROGEN_NETWORK_PRESSURE_DRIVEN, 1);
        hgen_set_option(b, HYDROGEN_NETWORK_FULL_DEMAND_PRESSURE_M,
                        hgen_tidy(full) * b->pressure_m);
        hgen_set_option(b, HYDROGEN_NETWORK_NO_DEMAND_PRESSURE_M, hgen_tidy(none) * b->pressure_m);
        hgen_set_option(b, HYDROGEN_NETWORK_PRESSURE_EXPONENT, exponent);
    }

    char lines[3][EN_MAXMSG + 1] = {"", "", ""}, title[256] = "";
    hgen_epanet(b, HGEN(gettitle)(b->project, lines[0], lines[1], lines[2]));
    for (int line = 0; line < 3; line++) {
        if (*lines[line] && *title) strcat(title, "\n");
        strncat(title, lines[line], 80);
    }
    hgen_check(b, hydrogen_network_set_title(b->network, title));
}

static inline void hgen_load_pattern(hgen_bridge *b, int pattern) {
    const int factors = hgen_int(b, HGEN(getpatternlen), pattern);
    hgen_name(b, "pattern", HGEN(getpatternid), pattern);
    for (int i = 0; i < factors; i++)
        hgen_epanet(b, HGEN(getpatternvalue)(b->project, pattern, i + 1, &b->scratch[i]));
    hgen_check(b, hydrogen_network_add_pattern(b->network, b->id, b->scratch, factors));
}

static inline void hgen_load_energy(hgen_bridge *b) {
    b->noun = "energy", *b->id = '\0';
    hgen_set_option(b, HYDROGEN_NETWORK_PUMP_EFFICIENCY, hgen_option(b, EN_GLOBALEFFIC) / 100);
    hgen_set_option(b, HYDROGEN_NETWORK_PRICE_PER_KWH, hgen_option(b, EN_GLOBALPRICE));
    hgen_set_option(b, HYDROGEN_NETWORK_PRICE_PATTERN,
                    hgen_reference(hgen_option(b, EN_GLOBALPATTERN)));
    hgen_set_option(b, HYDROGEN_NETWORK_DEMAND_CHARGE_PER_KW, hgen_option(b, EN_DEMANDCHARGE));
}

static inline int32_t hgen_link_curve(hgen_bridge *b, int link, int kind) {
    if (kind != EN_PUMP && kind != EN_GPV && kind != HGEN_PCV) return HYDROGEN_NONE;
    const int property = kind == EN_PUMP    ? (int)EN_PUMP_HCURVE
                         : kind == HGEN_PCV ? (int)HGEN_PCV_CURVE
                         : HGEN_IS_2_2      ? (int)EN_INITSETTING
                                            : (int)HGEN_GPV_CURVE;
    return hgen_reference(hgen_link(b, link, property));
}

// A curve's units are those of its use. EN_getcurvetype does not tell: it calls head curves
// generic.
static inline void hgen_load_curve(hgen_bridge *b, int curve, int nodes, int links) {
    int is_volume = 0, is_head = 0, is_efficiency = 0;
    const int points = hgen_int(b, HGEN(getcurvelen), curve);
    hgen_name(b, "curve", HGEN(getcurveid), curve);
    for (int node = nodes - hgen_int(b, HGEN(getcount), EN_TANKCOUNT) + 1; node <= nodes; node++)
        if ((int)hgen_node(b, node, EN_VOLCURVE) == curve) is_volume = 1;
    for (int link = 1; link <= links; link++) {
        const int kind = hgen_int(b, HGEN(getlinktype), link);
        if (kind != HGEN_PCV && hgen_link_curve(b, link, kind) == curve) is_head = 1;
        if (kind == EN_PUMP && (int)hgen_link(b, link, EN_PUMP_ECURVE) == curve) is_efficiency = 1;
    }
    for (int i = 0; i < points; i++) {
        double *point = &b->scratch[2 * i];
        hgen_epanet(b, HGEN(getcurvevalue)(b->project, curve, i + 1, &point[0], &point[1]));
        // Levels are rounded as the tank's are, so that the curve still spans them.
        if (is_volume)
            point[0] = hgen_tidy_level(point[0]) * b->length_m, point[1] *= pow(b->length_m, 3);
        else if (is_head) point[0] *= b->flow_m3s, point[1] *= b->length_m;
        else if (is_efficiency) point[0] *= b->flow_m3s;
    }
    hgen_check(b, hydrogen_network_add_curve(b->network, b->id, b->scratch, points));
}

static inline double hgen_level_m(hgen_bridge *b, int node, int property) {
    return hgen_tidy_level(hgen_node(b, node, property)) * b->length_m;
}

static inline void hgen_load_junction(hgen_bridge *b, int node, double elevation_m) {
    hgen_check(b, hydrogen_network_add_junction(b->network, b->id, elevation_m));
    hgen_set(b, HYDROGEN_NODE_EMITTER_M3S, node, hgen_node(b, node, EN_EMITTER) * b->emitter_m3s);
    for (int demand = 1; demand <= hgen_int(b, HGEN(getnumdemands), node); demand++) {
        double base = 0;
        int pattern = 0;
        hgen_epanet(b, HGEN(getbasedemand)(b->project, node, demand, &base));
        hgen_epanet(b, HGEN(getdemandpattern)(b->project, node, demand, &pattern));
        // EPANET 2.2 gives demands the default pattern as it reads them.
        if (pattern == 0 && !HGEN_IS_2_2) pattern = (int)hgen_option(b, HGEN_DEMANDPATTERN);
        if (base != 0)
            hgen_check(b,
                       hydrogen_network_add_demand(b->network, node, hgen_tidy(base) * b->flow_m3s,
                                                   hgen_reference(pattern)));
    }
}

static inline void hgen_load_node(hgen_bridge *b, int node) {
    hgen_name(b, "node", HGEN(getnodeid), node);
    const int kind = hgen_int(b, HGEN(getnodetype), node);
    const double elevation_m = hgen_node(b, node, EN_ELEVATION) * b->length_m;
    if (kind == EN_JUNCTION) {
        hgen_load_junction(b, node, elevation_m);
    } else if (kind == EN_RESERVOIR) {
        // A tank without a diameter counts as a reservoir, and has a level.
        const double head_m = elevation_m + hgen_level_m(b, node, EN_TANKLEVEL);
        hgen_check(b, hydrogen_network_add_reservoir(b->network, b->id, head_m));
        hgen_set(b, HYDROGEN_NODE_HEAD_PATTERN, node,
                 hgen_reference(hgen_node(b, node, EN_PATTERN)));
    } else {
        hgen_check(b, hydrogen_network_add_tank(
                          b->network, b->id, elevation_m, hgen_level_m(b, node, EN_TANKLEVEL),
                          hgen_level_m(b, node, EN_MINLEVEL), hgen_level_m(b, node, EN_MAXLEVEL),
                          hgen_node(b, node, EN_TANKDIAM) * b->length_m));
        hgen_set(b, HYDROGEN_TANK_MIN_VOLUME_M3, node,
                 hgen_node(b, node, EN_MINVOLUME) * pow(b->length_m, 3));
        hgen_set(b, HYDROGEN_TANK_VOLUME_CURVE, node,
                 hgen_reference(hgen_node(b, node, EN_VOLCURVE)));
        hgen_set(b, HYDROGEN_TANK_SPILLS, node, hgen_node(b, node, EN_CANOVERFLOW));
    }
    double x, y;
    if (HGEN(getcoord)(b->project, node, &x, &y) == 0) {
        hgen_set(b, HYDROGEN_NODE_X, node, x);
        hgen_set(b, HYDROGEN_NODE_Y, node, y);
    }
}

static inline double hgen_setting(hgen_bridge *b, int kind, double setting) {
    const int is_pressure = kind == EN_PRV || kind == EN_PSV || kind == EN_PBV;
    return hgen_tidy(setting) * (is_pressure ? b->pressure_m : kind == EN_FCV ? b->flow_m3s : 1);
}

// EPANET 2.2 calls an active valve open, and gives 0 for the setting of one that is held open.
static inline int hgen_status_in_2_2(hgen_bridge *b, int link, int kind, double setting) {
    if (setting < -1e6) hgen_refuse(b, "EPANET gives no setting for it");
    if (setting != 0) return HYDROGEN_ACTIVE;
    if (kind != EN_PBV && !(kind == EN_TCV && hgen_link(b, link, EN_MINORLOSS) == 0))
        hgen_refuse(b, "EPANET 2.2 does not tell a valve that is held open from one set to 0");
    return HYDROGEN_OPEN;
}

static inline void hgen_load_link(hgen_bridge *b, int link) {
    int from = 0, to = 0;
    hgen_name(b, "link", HGEN(getlinkid), link);
    hgen_epanet(b, HGEN(getlinknodes)(b->project, link, &from, &to));
    const int kind = hgen_int(b, HGEN(getlinktype), link), curve = hgen_link_curve(b, link, kind);
    const double diameter_m = hgen_link(b, link, EN_DIAMETER) * b->diameter_m;
    const double setting = hgen_setting(b, kind, hgen_link(b, link, EN_INITSETTING));
    int status = (int)hgen_link(b, link, EN_INITSTATUS);
    if (kind <= EN_PIPE) {
        hgen_check(b, hydrogen_network_add_pipe(
                          b->network, b->id, from, to, hgen_link(b, link, EN_LENGTH) * b->length_m,
                          diameter_m, hgen_link(b, link, EN_ROUGHNESS) * b->roughness));
        hgen_set(b, HYDROGEN_LINK_KIND, link, kind);
        if (hgen_leaks(b, link)) {
            // EPANET's are in square millimetres for 100 units of length.
            const double unit = 1e-6 / (100 * b->length_m);
            hgen_set(b, HYDROGEN_LINK_LEAK_AREA_M2_PER_M, link,
                     hgen_link(b, link, HGEN_LEAK_AREA) * unit);
            hgen_set(b, HYDROGEN_LINK_LEAK_EXPANSION_M_PER_M, link,
                     hgen_link(b, link, HGEN_LEAK_EXPAN) * unit);
        }
    } else if (kind == EN_PUMP) {
        hgen_check(b, hydrogen_network_add_pump(b->network, b->id, from, to, curve,
                                                hgen_link(b, link, EN_PUMP_POWER) * b->power_w));
        hgen_set(b, HYDROGEN_LINK_SETTING, link, setting);
        hgen_set(b, HYDROGEN_LINK_SPEED_PATTERN, link,
                 hgen_reference(hgen_link(b, link, EN_LINKPATTERN)));
        hgen_set(b, HYDROGEN_LINK_EFFICIENCY_CURVE, link,
                 hgen_reference(hgen_link(b, link, EN_PUMP_ECURVE)));
        hgen_set(b, HYDROGEN_LINK_PRICE_PER_KWH, link, hgen_link(b, link, EN_PUMP_ECOST));
        hgen_set(b, HYDROGEN_LINK_PRICE_PATTERN, link,
                 hgen_reference(hgen_link(b, link, EN_PUMP_EPAT)));
        if (setting == 0) status = HYDROGEN_CLOSED;
    } else {
        if (HGEN_IS_2_2 && status == EN_OPEN) status = hgen_status_in_2_2(b, link, kind, setting);
        // EPANET keeps a GPV's curve as its setting, and calls the valve open when it follows it.
        hgen_check(b, hydrogen_network_add_valve(b->network, b->id, from, to, kind, diameter_m,
                                                 kind == EN_GPV ? 0 : setting, curve));
        if (kind == EN_GPV && status == EN_OPEN) status = HYDROGEN_ACTIVE;
    }
    hgen_set(b, HYDROGEN_LINK_MINOR_LOSS, link, hgen_link(b, link, EN_MINORLOSS));
    hgen_set(b, HYDROGEN_LINK_STATUS, link, status);
    for (int vertex = 1; vertex <= hgen_int(b, HGEN(getvertexcount), link); vertex++) {
        double x = 0, y = 0;
        hgen_epanet(b, HGEN(getvertex)(b->project, link, vertex, &x, &y));
        hgen_check(b, hydrogen_network_add_vertex(b->network, link, x, y));
    }
}

// Fills `row` with the link, status and setting of an action that is given as one number.
static inline void hgen_action(hgen_bridge *b, int link, double setting, double *row) {
    const int kind = hgen_int(b, HGEN(getlinktype), link), is_pipe = kind <= EN_PIPE;
    const int closes = setting <= HGEN_SET_CLOSED || (is_pipe && setting == 0);
    row[0] = link;
    row[1] = closes                              ? HYDROGEN_CLOSED
             : setting >= HGEN_SET_OPEN || is_pipe ? HYDROGEN_OPEN
                                                 : HYDROGEN_ACTIVE;
    row[2] = row[1] == HYDROGEN_ACTIVE ? hgen_setting(b, kind, setting) : 0;
}

static inline void hgen_load_control(hgen_bridge *b, int control) {
    int trigger = 0, link = 0, node = 0;
    double setting = 0, threshold = 0, action[3];
    if (!HGEN_IS_ENABLED(b, getcontrolenabled, control)) return;
    hgen_epanet(
        b, HGEN(getcontrol)(b->project, control, &trigger, &link, &setting, &node, &threshold));
    hgen_name(b, "control of link", HGEN(getlinkid), link);
    const int kind = hgen_int(b, HGEN(getlinktype), link);
    if (kind == EN_GPV)
        hgen_refuse(b, "EPANET does not tell whether it opens or closes a GPV; use a rule instead");
    if (HGEN_IS_2_2 && kind > EN_PUMP && (setting == 0 || hgen_tidy(setting) == 1))
        hgen_refuse(b, "EPANET 2.2 does not tell opening or closing a valve from a setting of 1 "
                       "or 0; use a rule instead");
    hgen_action(b, link, setting, action);
    if (trigger == EN_LOWLEVEL || trigger == EN_HILEVEL) {
        const int is_junction = hgen_int(b, HGEN(getnodetype), node) == EN_JUNCTION;
        threshold = hgen_tidy_level(threshold) * (is_junction ? b->pressure_m : b->length_m);
    }
    hgen_check(b, hydrogen_network_add_control(b->network, link, (int32_t)action[1], action[2],
                                               trigger, hgen_reference(node), threshold));
}

static inline void hgen_premise(hgen_bridge *b, int rule, int premise, double *row) {
    // In the order of EN_RuleVariable, EN_RuleOperator and EN_RuleStatus.
    const int variables[] = {HYDROGEN_IF_DEMAND,    HYDROGEN_IF_HEAD,     HYDROGEN_IF_HEAD,
                             HYDROGEN_IF_LEVEL,     HYDROGEN_IF_PRESSURE, HYDROGEN_IF_FLOW,
                             HYDROGEN_IF_STATUS,    HYDROGEN_IF_SETTING,  HYDROGEN_NONE,
                             HYDROGEN_IF_ELAPSED,   HYDROGEN_IF_CLOCK,    HYDROGEN_IF_FILL_TIME,
                             HYDROGEN_IF_DRAIN_TIME};
    const double units[] = {b->flow_m3s,
                            b->length_m,
                            b->length_m,
                            b->length_m,
                            b->pressure_m,
                            b->flow_m3s,
                            1,
                            1,
                            1,
                            1,
                            1,
                            1,
                            1};
    const int relations[] = {HYDROGEN_EQUAL,    HYDROGEN_NOT_EQUAL, HYDROGEN_AT_MOST,
                             HYDROGEN_AT_LEAST, HYDROGEN_LESS,      HYDROGEN_GREATER,
                             HYDROGEN_EQUAL,    HYDROGEN_NOT_EQUAL, HYDROGEN_LESS,
                             HYDROGEN_GREATER};
    const int statuses[] = {HYDROGEN_NONE, HYDROGEN_OPEN, HYDROGEN_CLOSED, HYDROGEN_ACTIVE};
    const int epanet_or = 3;
    int connective = 0, object = 0, element = 0, variable = 0, relation = 0, status = 0;
    double value = 0;
    hgen_epanet(b, HGEN(getpremise)(b->project, rule, premise, &connective, &object, &element,
                                 &variable, &relation, &status, &value));
    // EN_setpremise takes any numbers.
    if ((unsigned)variable > EN_R_DRAINTIME || variable == EN_R_POWER ||
        (unsigned)relation > EN_R_ABOVE || (unsigned)status > EN_R_IS_ACTIVE ||
        (status != 0) != (variable == EN_R_STATUS)) {
        hgen_refuse(b, "it has a kind of premise that is not modelled");
        return;
    }
    const int is_system = object == EN_R_SYSTEM;
    row[0] = connective == epanet_or ? HYDROGEN_OR : HYDROGEN_AND;
    row[1] = is_system && variable == EN_R_DEMAND ? HYDROGEN_IF_SYSTEM_DEMAND : variables[variable];
    row[2] = is_system ? HYDROGEN_NONE : element;
    row[3] = relations[relation];
    row[4] = variable == EN_R_STATUS ? statuses[status]
             : variable == EN_R_SETTING
                 ? hgen_setting(b, hgen_int(b, HGEN(getlinktype), element), value)
                 : value * units[variable];
}

static inline void hgen_load_rule(hgen_bridge *b, int rule) {
    int premises = 0, given[2] = {0, 0}, kept[2] = {0, 0};
    double priority = 0, *actions = b->scratch + 5 * HYDROGEN_MAX_CLAUSES;
    if (!HGEN_IS_ENABLED(b, getruleenabled, rule)) return;
    hgen_name(b, "rule", HGEN(getruleID), rule);
    hgen_epanet(b, HGEN(getrule)(b->project, rule, &premises, &given[0], &given[1], &priority));
    if (premises > HYDROGEN_MAX_CLAUSES || given[0] + given[1] > HYDROGEN_MAX_CLAUSES) {
        hgen_refuse(b, "it has more than HYDROGEN_MAX_CLAUSES premises or actions");
        return;
    }
    for (int i = 0; i < premises; i++) hgen_premise(b, rule, i + 1, &b->scratch[5 * i]);
    for (int branch = 0; branch < 2; branch++) {
        for (int action = 1; action <= given[branch]; action++) {
            int link = 0, status = 0;
            double setting = 0;
            hgen_epanet(b, (branch ? HGEN(getelseaction) : HGEN(getthenaction))(
                               b->project, rule, action, &link, &status, &setting));
            if (status == EN_R_IS_OPEN) setting = HGEN_SET_OPEN;
            else if (status == EN_R_IS_CLOSED) setting = HGEN_SET_CLOSED;
            else if (setting <= HGEN_SET_CLOSED) continue; // ACTIVE without a setting does nothing.
            hgen_action(b, link, setting, &actions[3 * (kept[0] + kept[1])]);
            kept[branch]++;
        }
    }
    if (b->status == HYDROGEN_OK)
        hgen_check(b, hydrogen_network_add_rule(b->network, b->id, priority, b->scratch, premises,
                                                actions, kept[0], kept[1]));
}

static inline void hgen_each(hgen_bridge *b, int32_t count, void (*load)(hgen_bridge *, int)) {
    for (int index = 1; index <= count && b->status == HYDROGEN_OK; index++) load(b, index);
}

static inline int32_t hydrogen_epanet_size(EN_Project project, char *log, size_t log_size,
                                           size_t *bytes) {
    hgen_bridge b = hgen_open(project, log, log_size);
    int32_t capacity[HGEN_PLACES] = {0};
    size_t scratch_bytes = 0;
    if (b.status == HYDROGEN_OK) hgen_measure(&b, capacity, &scratch_bytes);
    if (b.status == HYDROGEN_OK)
        hgen_check(&b, hydrogen_network_size(capacity, HGEN_PLACES, bytes));
    if (b.status == HYDROGEN_OK) *bytes += scratch_bytes;
    return b.status;
}

static inline int32_t hydrogen_epanet_load(void *memory, size_t bytes, EN_Project project,
                                           char *log, size_t log_size, hydrogen_network **network) {
    hgen_bridge b = hgen_open(project, log, log_size);
    int32_t capacity[HGEN_PLACES] = {0};
    size_t scratch_bytes = 0;
    if (!memory || !network) hgen_check(&b, HYDROGEN_ERROR_NULL);
    if (b.status == HYDROGEN_OK) hgen_measure(&b, capacity, &scratch_bytes);
    if (bytes < scratch_bytes) hgen_check(&b, HYDROGEN_ERROR_SMALL_BLOCK);
    if (b.status == HYDROGEN_OK)
        hgen_check(&b, hydrogen_network_init((char *)memory + scratch_bytes, bytes - scratch_bytes,
                                             capacity, HGEN_PLACES, 1, &b.network));
    if (b.status != HYDROGEN_OK) return b.status;

    const int nodes = capacity[HYDROGEN_ITEM_NODE], links = capacity[HYDROGEN_ITEM_LINK];
    b.scratch = (double *)memory;
    hgen_load_options(&b);
    hgen_each(&b, capacity[HYDROGEN_ITEM_PATTERN], hgen_load_pattern);
    hgen_load_energy(&b);
    for (int curve = 1; curve <= capacity[HYDROGEN_ITEM_CURVE]; curve++)
        hgen_load_curve(&b, curve, nodes, links);
    hgen_each(&b, nodes, hgen_load_node);
    hgen_each(&b, links, hgen_load_link);
    hgen_each(&b, capacity[HYDROGEN_ITEM_CONTROL], hgen_load_control);
    hgen_each(&b, capacity[HYDROGEN_ITEM_RULE], hgen_load_rule);
    if (b.status == HYDROGEN_OK) *network = b.network;
    return b.status;
}

static inline double hgen_ask(hgen_bridge *b, const hydrogen_problem *problem, int32_t key, int link,
                              int32_t option) {
    double value = 0;
    hgen_check(b, hydrogen_problem_get_options(problem, key, link, option, 1, &value));
    return value;
}

static inline void hgen_put(hgen_bridge *b, int link, int property, double value) {
    if (b->status == HYDROGEN_OK)
        hgen_epanet(b, HGEN(setlinkvalue)(b->project, link, property, hgen_tidy(value)));
}

static inline void hgen_copy_route(hgen_bridge *b, int from, int to) {
    const int count = hgen_int(b, HGEN(getvertexcount), from);
    if (count <= 0 || b->status != HYDROGEN_OK) return;
    double *x = (double *)calloc(2 * (size_t)count, sizeof *x);
    if (!x) hgen_refuse(b, "out of memory");
    for (int i = 0; x && i < count; i++)
        hgen_epanet(b, HGEN(getvertex)(b->project, from, i + 1, &x[i], &x[count + i]));
    if (x) hgen_epanet(b, HGEN(setvertices)(b->project, to, x, x + count, count));
    free(x);
}

// Adds a pipe like `link` beside it, and gives its index.
static inline int hgen_add_main(hgen_bridge *b, int link, char *id) {
    const int kind = hgen_int(b, HGEN(getlinktype), link);
    char ends[2][EN_MAXID + 1] = {"", ""};
    int nodes[2] = {0, 0}, added = 0;
    hgen_epanet(b, HGEN(getlinknodes)(b->project, link, &nodes[0], &nodes[1]));
    for (int i = 0; i < 2; i++) hgen_epanet(b, HGEN(getnodeid)(b->project, nodes[i], ends[i]));
    hgen_epanet(b, HGEN(addlink)(b->project, id, kind, ends[0], ends[1], &added));
    hgen_put(b, added, EN_LENGTH, hgen_link(b, link, EN_LENGTH));
    if (kind == EN_PIPE) hgen_put(b, added, EN_INITSTATUS, hgen_link(b, link, EN_INITSTATUS));
    hgen_copy_route(b, link, added);
    return added;
}

// Pass 0 only checks. Pass 1 adds the mains, which EPANET may refuse, and pass 2 changes the pipes.
static inline void hgen_store_link(hgen_bridge *b, const hydrogen_network *network,
                                   const hydrogen_problem *problem, int link, int32_t option,
                                   int pass) {
    char id[EN_MAXID + 1] = "";
    double role = HYDROGEN_FIXED;
    hgen_name(b, "link", HGEN(getlinkid), link);
    if (hydrogen_network_get_id(network, HYDROGEN_ITEM_LINK, link, id, sizeof id) ||
        strcmp(id, b->id))
        hgen_fail(b, HYDROGEN_ERROR_STALE, "the network has another link at its index");
    hgen_check(b, hydrogen_problem_get_values(problem, HYDROGEN_LINK_ROLE, link, 1, &role));
    const int kind = hgen_int(b, HGEN(getlinktype), link), is_optional = role == HYDROGEN_OPTIONAL;
    if (role == HYDROGEN_FIXED) return;
    if (is_optional ? kind != EN_PIPE : kind > EN_PIPE)
        hgen_fail(b, HYDROGEN_ERROR_STALE, "it has become another kind of link");
    if (is_optional && option == HYDROGEN_NONE) {
        if (pass == 2) hgen_put(b, link, EN_INITSTATUS, EN_CLOSED);
        return;
    }
    const int choice = (int)hgen_ask(b, problem, HYDROGEN_OPTION_CHOICE, link, option);
    const int is_main = choice == HYDROGEN_CHOICE_PARALLEL;
    if (choice == HYDROGEN_CHOICE_KEEP || pass != (is_main ? 1 : 2)) return;
    if (is_main)
        hgen_check(b, hydrogen_network_get_id(network, HYDROGEN_ITEM_PARALLEL_MAIN, link, id, sizeof id));
    const int pipe = is_main ? hgen_add_main(b, link, id) : link;
    hgen_put(b, pipe, EN_DIAMETER,
             hgen_ask(b, problem, HYDROGEN_OPTION_DIAMETER_M, link, option) / b->diameter_m);
    hgen_put(b, pipe, EN_ROUGHNESS,
             hgen_ask(b, problem, HYDROGEN_OPTION_ROUGHNESS, link, option) / b->roughness);
    if (is_main && hgen_link(b, link, EN_MINORLOSS) > 0)
        hgen_put(b, pipe, EN_MINORLOSS, hgen_link(b, link, EN_MINORLOSS));
    if (is_optional && (choice == HYDROGEN_CHOICE_NEW || choice == HYDROGEN_CHOICE_REPLACE))
        hgen_put(b, pipe, EN_INITSTATUS, EN_OPEN);
}

static inline int32_t hydrogen_epanet_store(EN_Project project, const hydrogen_network *network,
                                            const hydrogen_problem *problem, const int32_t *design,
                                            int32_t links, char *log, size_t log_size) {
    hgen_bridge b = hgen_open(project, log, log_size);
    int32_t count = 0;
    int64_t formula = 0;
    if (!design) hgen_check(&b, HYDROGEN_ERROR_NULL);
    hgen_check(&b, hydrogen_network_count(network, HYDROGEN_ITEM_LINK, &count));
    hgen_check(&b, hydrogen_network_get_int(network, HYDROGEN_NETWORK_HEAD_LOSS, &formula));
    if (links < count) hgen_check(&b, HYDROGEN_ERROR_SHORT_BUFFER);
    if (b.status != HYDROGEN_OK) return b.status;

    if (count != hgen_int(&b, HGEN(getcount), EN_LINKCOUNT) ||
        formula != (int)hgen_option(&b, EN_HEADLOSSFORM))
        hgen_fail(&b, HYDROGEN_ERROR_STALE,
                  "its links or its head loss formula are not the network's");
    for (int pass = 0; pass < 3; pass++)
        for (int link = 1; link <= count && b.status == HYDROGEN_OK; link++)
            hgen_store_link(&b, network, problem, link, design[link - 1], pass);
    return b.status;
}

#endif
