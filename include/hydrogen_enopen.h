/* The EPANET bridge for the single project of ENopen. Licence: MIT OR Apache-2.0.
 *
 * Include it in place of hydrogen_epanet.h, and give the calls of that header
 * HYDROGEN_ENOPEN_PROJECT for their project. They still take any EN_Project too. Unless EPANET was
 * built otherwise, its single-project calls pass floats, so values keep about seven digits.
 */
#ifndef HYDROGEN_ENOPEN_H
#define HYDROGEN_ENOPEN_H

#ifdef HYDROGEN_EPANET_H
#error "hydrogen_enopen.h must come before hydrogen_epanet.h"
#endif

#include <stdio.h>
#include <stdlib.h>

#include "epanet2.h"
#include "epanet2_2.h"

// Stands for the project that ENopen opened. It is only for the bridge: do not give it to EPANET.
#define HYDROGEN_ENOPEN_PROJECT ((EN_Project)(size_t)1)

/* The implementation: each of EPANET's calls that the bridge makes, for either kind of project. */

#define HGEN(name) hgen_any_##name

typedef EN_API_FLOAT_TYPE hgen_float;

// The shortest decimal that gives the float, which is what the user's file most likely held.
static inline double hgen_widen(hgen_float value) {
    char text[40];
    for (int digits = 6; sizeof value < sizeof(double) && digits < 9; digits++)
        if (snprintf(text, sizeof text, "%.*g", digits, (double)value) < (int)sizeof text &&
            (hgen_float)strtod(text, NULL) == value)
            return strtod(text, NULL);
    return value;
}

#ifdef _WIN32
#define HGEN_CONVENTION __stdcall
#else
#define HGEN_CONVENTION
#endif
#define HGEN_LIST(...) __VA_ARGS__

// A call whose two forms take the same arguments.
#define HGEN_SAME(name, parameters, arguments)                                          \
    static inline int HGEN_CONVENTION HGEN(name)(EN_Project p, HGEN_LIST parameters) {  \
        return p == HYDROGEN_ENOPEN_PROJECT ? EN##name arguments                        \
                                            : EN_##name(p, HGEN_LIST arguments);        \
    }

// A call that gives one real number, after its other arguments.
#define HGEN_REAL(name, parameters, arguments)                                               \
    static inline int HGEN(name)(EN_Project p, HGEN_LIST parameters, double *value) {        \
        hgen_float narrow = 0;                                                               \
        if (p != HYDROGEN_ENOPEN_PROJECT) return EN_##name(p, HGEN_LIST arguments, value);   \
        const int code = EN##name(HGEN_LIST arguments, &narrow);                             \
        *value = hgen_widen(narrow);                                                         \
        return code;                                                                         \
    }

HGEN_SAME(getcount, (int a, int *b), (a, b))
HGEN_SAME(getflowunits, (int *a), (a))
HGEN_SAME(gettimeparam, (int a, long *b), (a, b))
HGEN_SAME(gettitle, (char *a, char *b, char *c), (a, b, c))
HGEN_SAME(getnodeid, (int a, char *b), (a, b))
HGEN_SAME(getnodetype, (int a, int *b), (a, b))
HGEN_SAME(getcoord, (int a, double *b, double *c), (a, b, c))
HGEN_SAME(getnumdemands, (int a, int *b), (a, b))
HGEN_SAME(getdemandpattern, (int a, int b, int *c), (a, b, c))
HGEN_SAME(getlinkid, (int a, char *b), (a, b))
HGEN_SAME(getlinktype, (int a, int *b), (a, b))
HGEN_SAME(getlinknodes, (int a, int *b, int *c), (a, b, c))
HGEN_SAME(getvertexcount, (int a, int *b), (a, b))
HGEN_SAME(getvertex, (int a, int b, double *c, double *d), (a, b, c, d))
HGEN_SAME(getpatternid, (int a, char *b), (a, b))
HGEN_SAME(getpatternlen, (int a, int *b), (a, b))
HGEN_SAME(getcurveid, (int a, char *b), (a, b))
HGEN_SAME(getcurvelen, (int a, int *b), (a, b))
HGEN_SAME(getruleID, (int a, char *b), (a, b))
HGEN_SAME(addlink, (char *a, int b, char *c, char *d, int *e), (a, b, c, d, e))
HGEN_SAME(setvertices, (int a, double *b, double *c, int d), (a, b, c, d))
#ifdef EN_SET_CLOSED
HGEN_SAME(getcontrolenabled, (int a, int *b), (a, b))
HGEN_SAME(getruleenabled, (int a, int *b), (a, b))
#endif

HGEN_REAL(getoption, (int a), (a))
HGEN_REAL(getnodevalue, (int a, int b), (a, b))
HGEN_REAL(getlinkvalue, (int a, int b), (a, b))
HGEN_REAL(getbasedemand, (int a, int b), (a, b))
HGEN_REAL(getpatternvalue, (int a, int b), (a, b))
HGEN_REAL(getrule, (int a, int *b, int *c, int *d), (a, b, c, d))
HGEN_REAL(getthenaction, (int a, int b, int *c, int *d), (a, b, c, d))
HGEN_REAL(getelseaction, (int a, int b, int *c, int *d), (a, b, c, d))
HGEN_REAL(getpremise, (int a, int b, int *c, int *d, int *e, int *f, int *g, int *h),
          (a, b, c, d, e, f, g, h))

static inline int HGEN(setlinkvalue)(EN_Project p, int link, int property, double value) {
    return p == HYDROGEN_ENOPEN_PROJECT ? ENsetlinkvalue(link, property, (hgen_float)value)
                                        : EN_setlinkvalue(p, link, property, value);
}

static inline int HGEN(getcurvevalue)(EN_Project p, int curve, int point, double *x, double *y) {
    hgen_float narrow[2] = {0, 0};
    if (p != HYDROGEN_ENOPEN_PROJECT) return EN_getcurvevalue(p, curve, point, x, y);
    const int code = ENgetcurvevalue(curve, point, &narrow[0], &narrow[1]);
    *x = hgen_widen(narrow[0]), *y = hgen_widen(narrow[1]);
    return code;
}

static inline int HGEN(getdemandmodel)(EN_Project p, int *model, double *none, double *full,
                                       double *exponent) {
    hgen_float narrow[3] = {0, 0, 0};
    if (p != HYDROGEN_ENOPEN_PROJECT) return EN_getdemandmodel(p, model, none, full, exponent);
    const int code = ENgetdemandmodel(model, &narrow[0], &narrow[1], &narrow[2]);
    *none = hgen_widen(narrow[0]), *full = hgen_widen(narrow[1]), *exponent = hgen_widen(narrow[2]);
    return code;
}

static inline int HGEN(getcontrol)(EN_Project p, int control, int *trigger, int *link,
                                   double *setting, int *node, double *threshold) {
    hgen_float narrow[2] = {0, 0};
    if (p != HYDROGEN_ENOPEN_PROJECT)
        return EN_getcontrol(p, control, trigger, link, setting, node, threshold);
    const int code = ENgetcontrol(control, trigger, link, &narrow[0], node, &narrow[1]);
    *setting = hgen_widen(narrow[0]), *threshold = hgen_widen(narrow[1]);
    return code;
}

#include "hydrogen_epanet.h"

#endif
