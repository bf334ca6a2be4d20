/* What the parts of the MEX gateway share.
 *
 * The gateway keeps nothing between calls, and every block comes from mxMalloc. MATLAB and Octave
 * free such memory when a call ends, also by an error or Ctrl-C, so no path has to clean up. */
#ifndef GATEWAY_H
#define GATEWAY_H

#include <math.h>
#include <stdbool.h>
#include <string.h>
#include <time.h>

#include "hydrogen.h"
#include "mex.h"

/* Octave loads every MEX file into one namespace, where another's `check` would replace ours. */
#ifdef __GNUC__
#pragma GCC visibility push(hidden)
#endif

#define COUNT(array) (sizeof(array) / sizeof *(array))

/* gateway.c. None of these returns after an error. */

#define refuse(...) mexErrMsgIdAndTxt("hydrogen:badArgument", __VA_ARGS__)
/* Raises the library's message, after what the printf format `subject` names. */
void check(const void *handle, int32_t status, const char *subject, ...);
/* For calls that no argument can make fail. */
#define must(status) check(NULL, status, "%s", __func__)
void *block(size_t count, size_t size);

/* arrays.c: from MATLAB's values to the library's, and back. */

typedef enum {
    REAL,
    OPTIONAL, /* NaN leaves the value unset. */
    INDEX,    /* A whole number from 1, or 0 for HYDROGEN_NONE. */
    NAMED     /* A word, whose place in `names` is its code. */
} Form;

/* A struct field and the key that it stands for. `names` is a list of words, each ended by a space.
 */
typedef struct {
    const char *name;
    int32_t key;
    Form form;
    const char *names;
} Key;

/* A struct that is being read. It notes the fields that were asked for, to refuse all others. */
typedef struct {
    const mxArray *array;
    size_t element;
    const char *path;
    bool *is_taken;
} Fields;

typedef struct {
    double *values;
    int32_t count;
} Numbers;

typedef struct {
    int32_t *values;
    int32_t count;
} Indices;

/* A missing or empty struct reads as one without fields. */
Fields open_struct(const mxArray *array, const char *path);
/* How many elements a struct array has; `open_element` reads one. */
int32_t struct_count(const mxArray *array, const char *path);
Fields open_element(const mxArray *array, int32_t element, const char *path);
/* Null if the field is missing or empty. */
const mxArray *take(Fields *fields, const char *name);
const char *path_of(const Fields *fields, const char *name);
void close_struct(const Fields *fields);

int32_t length_of(const mxArray *array);
/* Any real array, in column order. */
Numbers to_numbers(const mxArray *array, const char *path);
/* A matrix of `columns` columns, in row order. */
Numbers to_rows(const mxArray *array, int32_t columns, const char *path);
int32_t to_int(double value, const char *path);
int32_t to_index(double value, const char *path);
char *to_text(const mxArray *array, const char *path);
/* The place in `names` of the word of `length` bytes. */
int32_t code_of(const char *word, size_t length, const char *names, const char *path);
const mxArray *cell_at(const mxArray *cells, int32_t index, int32_t count, const char *path);
/* A vector with one value for each of `rows` rows, or one for all. Null if it is missing. */
double *take_column(Fields *fields, Key key, int32_t rows);
double *need_column(Fields *fields, Key key, int32_t rows);
/* A list of indices, or a logical mask of `items` values. It is empty if it is missing. */
Indices take_indices(Fields *fields, const char *name, int32_t items);

typedef int32_t SetInt(void *handle, int32_t key, int64_t value);
typedef int32_t SetReal(void *handle, int32_t key, double value);
/* Defines set_int and set_real for one kind of object. */
#define SETTERS(object) \
    static int32_t set_int(void *handle, int32_t key, int64_t value) { \
        return hydrogen_##object##_set_int(handle, key, value); \
    } \
    static int32_t set_real(void *handle, int32_t key, double value) { \
        return hydrogen_##object##_set_real(handle, key, value); \
    }
/* Sets the keys that `fields` has a value for. A 64-bit integer keeps all its bits. */
void set_keys(Fields *fields, const Key *keys, size_t count, void *handle, SetInt *set_int,
              SetReal *set_real);

mxArray *new_struct(void);
mxArray *put(mxArray *parent, const char *name, mxArray *value);
void put_real(mxArray *parent, const char *name, double value);
mxArray *from_text(const char *text, size_t length);
mxArray *from_bytes(const char *bytes, size_t length);
mxArray *from_name(const char *names, double code);
mxArray *from_column(Key key, const double *values, int32_t rows);
mxArray *from_rows(const double *values, int32_t rows, int32_t columns);

/* network_in.c and network_out.c */

extern const char STATUSES[];
hydrogen_network *to_network(const mxArray *net);
hydrogen_skeleton *analyse(const hydrogen_network *network);
mxArray *from_network(const hydrogen_network *network);
int32_t count_of(const hydrogen_network *network, int32_t item);
const char *id_of(const hydrogen_network *network, int32_t item, int32_t index);

/* problem.c */

/* How many columns every pipe type has, and how many with its price list and rating. */
enum { PIPE_COLUMNS = 3, TYPE_COLUMNS = 5 };
extern const Key CATALOGUE[TYPE_COLUMNS];
extern const char CHOICES[];

typedef struct {
    const hydrogen_network *network;
    hydrogen_problem *problem;
    Fields options;
    int32_t nodes, links;
    bool has_choices;
} Sizing;

/* Reads the options that state the problem, and leaves the others to the caller. */
Sizing open_sizing(const mxArray *net, const mxArray *options);

/* solve.c. It does nothing if the time is NaN. */
void warn_of_overdraft(double time_s);

/* Whether a twentieth of a second has gone by since `*last`, which then becomes now. */
bool is_time_to_poll(clock_t *last);
/* Calls a function of the package between slices of long work, which is when Ctrl-C can act. It
 * takes `report`, and says whether to stop. */
bool should_stop(const mxArray *poll, mxArray *report);

/* The commands. Each takes the arguments that its function in +hydrogen gives it. */

typedef mxArray *Command(const mxArray *const *arguments);
Command read_command, write_command, generate_command, metrics_command, solve_command;
Command optimize_command, pareto_command, evaluate_command, apply_command;
Command fireflow_command, outages_command;

#ifdef __GNUC__
#pragma GCC visibility pop
#endif

#endif
