/* Sizing a file in a few calls, for callers that have files and malloc. Licence: MIT OR Apache-2.0.
 *
 * It is all in this header, which compiles as C99 and as C++, on top of hydrogen.h. A job owns the
 * blocks of one network, its problem and its search. Calls return HYDROGEN_OK, a HYDROGEN_ERROR_
 * code or a HYDROGEN_JOB_ERROR_ code, and hydrogen_job_message says why. Indices count from 0. The
 * hgjob_ names and the job's fields are private.
 */
#ifndef HYDROGEN_JOB_H
#define HYDROGEN_JOB_H

#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#ifndef _WIN32
#include <sys/stat.h>
#endif

#include "hydrogen.h"

// Status: a file cannot be read or written.
#define HYDROGEN_JOB_ERROR_FILE 1001
// Status: malloc failed.
#define HYDROGEN_JOB_ERROR_MEMORY 1002

typedef struct hydrogen_job hydrogen_job;

// Reads an .inp or GraphML file, to size every pipe for 30 m from the built-in catalogue. Free the
// job even if this fails. If it succeeds, the message has the reader's warnings, one a line.
static inline int32_t hydrogen_job_open(const char *path, hydrogen_job **job);

// Replaces the catalogue, as in hydrogen_problem_init. This must come before any limit or setting.
static inline int32_t hydrogen_job_set_catalogue(hydrogen_job *job, const double *diameters_m,
                                                 const double *roughnesses,
                                                 const double *costs_per_m, int32_t types);

// Sets a HYDROGEN_PROBLEM_ or HYDROGEN_SETTING_ key.
static inline int32_t hydrogen_job_set(hydrogen_job *job, int32_t key, double value);

// Searches on this thread until the effort is spent, or for about `max_seconds` if that is not 0.
// `violation` gets 0 for a feasible design, and otherwise the most by which a limit is missed.
static inline int32_t hydrogen_job_optimize(hydrogen_job *job, int32_t max_seconds, double *cost,
                                            double *violation);

// Writes a feasible design as an .inp file: the one that was opened, with only the sized pipes
// changed. It is written beside `path` and then renamed, so a failure leaves an old file as it was.
static inline int32_t hydrogen_job_save(hydrogen_job *job, const char *path);

// Why the last call failed. It lasts until the next call.
static inline const char *hydrogen_job_message(const hydrogen_job *job);

// Frees the job and all its objects. `job` may be null.
static inline void hydrogen_job_free(hydrogen_job *job);

// The job's objects, for the calls of hydrogen.h, or null if it has none yet. The problem has room
// for load cases of one flow for each node, in all. Each hydrogen_job_optimize makes a new search.
static inline const hydrogen_network *hydrogen_job_network(const hydrogen_job *job);
static inline hydrogen_problem *hydrogen_job_problem(hydrogen_job *job);
static inline const hydrogen_search *hydrogen_job_search(const hydrogen_job *job);

/* The implementation. */

enum {
    HGJOB_TEXT,
    HGJOB_NETWORK,
    HGJOB_ORIGINAL,
    HGJOB_SKELETON,
    HGJOB_PROBLEM,
    HGJOB_SEARCH,
    HGJOB_WORKER,
    HGJOB_DESIGN,
    HGJOB_BLOCKS
};

struct hydrogen_job {
    void *blocks[HGJOB_BLOCKS];
    hydrogen_network *network;
    hydrogen_original *original;
    hydrogen_skeleton *skeleton;
    hydrogen_problem *problem;
    hydrogen_search *search;
    // Whether the problem may hold something that a new catalogue would lose.
    int is_stated;
    // Of the call that is running. Its steps give 1 on success, so that they can be chained.
    int32_t status;
    char message[4096];
};

static inline int hgjob_fail(hydrogen_job *job, int32_t status, const char *subject,
                             const char *reason) {
    job->status = status;
    if (snprintf(job->message, sizeof job->message, "%s%s%s", subject, *subject ? ": " : "",
                 reason) < 0)
        *job->message = '\0';
    return 0;
}

static inline int hgjob_check(hydrogen_job *job, const void *handle, int32_t status) {
    if (status != HYDROGEN_OK) hydrogen_message(handle, status, job->message, sizeof job->message);
    return (job->status = status) == HYDROGEN_OK;
}

static inline int hgjob_begin(hydrogen_job *job) {
    if (!job->problem) return hgjob_fail(job, HYDROGEN_ERROR_OUT_OF_ORDER, "", "no file is open");
    *job->message = '\0';
    job->status = HYDROGEN_OK;
    return 1;
}

static inline void hgjob_release(hydrogen_job *job, int block) {
    free(job->blocks[block]);
    job->blocks[block] = NULL;
}

static inline int hgjob_out_of_memory(hydrogen_job *job) {
    return hgjob_fail(job, HYDROGEN_JOB_ERROR_MEMORY, "", "out of memory");
}

// Replaces a block with one of `bytes`, and one more for the NUL of a text.
static inline int hgjob_allocate(hydrogen_job *job, int block, size_t bytes) {
    hgjob_release(job, block);
    job->blocks[block] = malloc(bytes + 1);
    return job->blocks[block] || hgjob_out_of_memory(job);
}

// It reads to the end and does not seek, so that `path` may be a pipe.
static inline int hgjob_read_file(hydrogen_job *job, const char *path, size_t *length) {
    const size_t limit = (size_t)1 << 30;
    FILE *file = fopen(path, "rb");
    int is_sound = file || hgjob_fail(job, HYDROGEN_JOB_ERROR_FILE, path, strerror(errno));
    *length = 0;
    for (size_t room = 1 << 16; is_sound && !feof(file); room *= 2) {
        char *text = room <= limit ? (char *)realloc(job->blocks[HGJOB_TEXT], room) : NULL;
        if (text) {
            job->blocks[HGJOB_TEXT] = text;
            *length += fread(text + *length, 1, room - *length, file);
            is_sound =
                !ferror(file) || hgjob_fail(job, HYDROGEN_JOB_ERROR_FILE, path, strerror(errno));
        } else {
            is_sound = room <= limit
                           ? hgjob_out_of_memory(job)
                           : hgjob_fail(job, HYDROGEN_JOB_ERROR_FILE, path, "it has 1 GiB or more");
        }
    }
    if (file) fclose(file);
    return is_sound;
}

static inline int hgjob_read_network(hydrogen_job *job, const char *path, size_t length) {
    const char *text = (const char *)job->blocks[HGJOB_TEXT];
    char log[sizeof job->message] = "";
    size_t bytes = 0;
    int32_t status = hydrogen_network_read_size(text, length, log, sizeof log, &bytes);
    if (status == HYDROGEN_OK) {
        if (!hgjob_allocate(job, HGJOB_NETWORK, bytes)) return 0;
        status = hydrogen_network_read(job->blocks[HGJOB_NETWORK], bytes, text, length, 0, log,
                                       sizeof log, &job->network);
    }
    if (status != HYDROGEN_OK)
        return *log ? hgjob_fail(job, status, path, log) : hgjob_check(job, NULL, status);
    strcpy(job->message, log);
    return 1;
}

// Replaces the text with the network as an .inp file.
static inline int hgjob_convert(hydrogen_job *job, size_t *length) {
    if (!hgjob_check(job, NULL, hydrogen_network_write_inp(job->network, NULL, 0, length)) ||
        !hgjob_allocate(job, HGJOB_TEXT, *length))
        return 0;
    char *text = (char *)job->blocks[HGJOB_TEXT];
    return hgjob_check(job, NULL,
                       hydrogen_network_write_inp(job->network, text, *length + 1, length));
}

// Keeps the text for saving, which must be that of an .inp file.
static inline int hgjob_keep_original(hydrogen_job *job, size_t length) {
    void **memory = &job->blocks[HGJOB_ORIGINAL];
    size_t bytes = 0;
    const int32_t status = hydrogen_original_size((char *)job->blocks[HGJOB_TEXT], length, &bytes);
    if (status == HYDROGEN_ERROR_FORMAT && !hgjob_convert(job, &length)) return 0;
    const char *text = (char *)job->blocks[HGJOB_TEXT];
    return hgjob_check(job, NULL, hydrogen_original_size(text, length, &bytes)) &&
           hgjob_allocate(job, HGJOB_ORIGINAL, bytes) &&
           hgjob_check(job, *memory,
                       hydrogen_original_init(*memory, bytes, text, length, &job->original));
}

static inline int hgjob_analyse(hydrogen_job *job) {
    void **memory = &job->blocks[HGJOB_SKELETON];
    size_t bytes = 0;
    return hgjob_check(job, NULL, hydrogen_skeleton_size(job->network, &bytes)) &&
           hgjob_allocate(job, HGJOB_SKELETON, bytes) &&
           hgjob_check(job, *memory,
                       hydrogen_skeleton_init(*memory, bytes, job->network, &job->skeleton));
}

// A catalogue that is refused leaves the job's problem as it was.
static inline int hgjob_make_problem(hydrogen_job *job, const double *diameters_m,
                                     const double *roughnesses, const double *costs_per_m,
                                     int32_t types) {
    int32_t nodes = 0;
    size_t bytes = 0;
    if (!hgjob_check(job, NULL, hydrogen_network_count(job->network, HYDROGEN_ITEM_NODE, &nodes)) ||
        !hgjob_check(job, NULL, hydrogen_problem_size(job->skeleton, types, nodes, &bytes)))
        return 0;
    void *memory = malloc(bytes);
    if (!memory) return hgjob_out_of_memory(job);
    if (!hgjob_check(job, memory,
                     hydrogen_problem_init(memory, bytes, job->skeleton, diameters_m, roughnesses,
                                           costs_per_m, types, nodes, &job->problem))) {
        free(memory);
        return 0;
    }
    hgjob_release(job, HGJOB_PROBLEM);
    job->blocks[HGJOB_PROBLEM] = memory;
    return 1;
}

static inline int32_t hydrogen_job_open(const char *path, hydrogen_job **job) {
    size_t length = 0;
    if (!job) return HYDROGEN_ERROR_NULL;
    hydrogen_job *made = *job = (hydrogen_job *)calloc(1, sizeof **job);
    if (!made) return HYDROGEN_JOB_ERROR_MEMORY;
    if (!path) hgjob_check(made, NULL, HYDROGEN_ERROR_NULL);
    else if (hgjob_read_file(made, path, &length) && hgjob_read_network(made, path, length) &&
             hgjob_keep_original(made, length) && hgjob_analyse(made))
        hgjob_make_problem(made, NULL, NULL, NULL, 0);
    hgjob_release(made, HGJOB_TEXT);
    return made->status;
}

static inline int32_t hydrogen_job_set_catalogue(hydrogen_job *job, const double *diameters_m,
                                                 const double *roughnesses,
                                                 const double *costs_per_m, int32_t types) {
    if (!job) return HYDROGEN_ERROR_NULL;
    if (!hgjob_begin(job)) return job->status;
    if (job->is_stated)
        hgjob_fail(job, HYDROGEN_ERROR_OUT_OF_ORDER, "", "the catalogue must come first");
    else hgjob_make_problem(job, diameters_m, roughnesses, costs_per_m, types);
    return job->status;
}

static inline int32_t hydrogen_job_set(hydrogen_job *job, int32_t key, double value) {
    if (!job) return HYDROGEN_ERROR_NULL;
    if (hgjob_begin(job) &&
        hgjob_check(job, job->problem, hydrogen_problem_set_real(job->problem, key, value)))
        job->is_stated = 1;
    return job->status;
}

static inline int hgjob_make_search(hydrogen_job *job, hydrogen_worker **worker) {
    void **search = &job->blocks[HGJOB_SEARCH], **memory = &job->blocks[HGJOB_WORKER];
    size_t bytes = 0;
    job->search = NULL;
    job->is_stated = 1;
    return hgjob_check(job, NULL, hydrogen_search_size(job->problem, &bytes)) &&
           hgjob_allocate(job, HGJOB_SEARCH, bytes) &&
           hgjob_check(job, *search,
                       hydrogen_search_init(*search, bytes, job->problem, &job->search)) &&
           hgjob_check(job, NULL, hydrogen_worker_size(job->search, &bytes)) &&
           hgjob_allocate(job, HGJOB_WORKER, bytes) &&
           hgjob_check(job, *memory, hydrogen_worker_init(*memory, bytes, job->search, worker));
}

// Time cannot end it before it has a design.
static inline int hgjob_run(hydrogen_job *job, hydrogen_worker *worker, int32_t max_seconds) {
    const int64_t steps_between_clocks = 20;
    const time_t start = time(NULL);
    int32_t outcome = HYDROGEN_RUNNING;
    double cost;
    while (hgjob_check(job, job->search,
                       hydrogen_search_run(job->search, worker, steps_between_clocks, &outcome))) {
        const int is_late = max_seconds > 0 && difftime(time(NULL), start) > max_seconds;
        if (outcome == HYDROGEN_FINISHED ||
            (is_late && !hydrogen_search_get_real(job->search, HYDROGEN_SEARCH_COST, &cost)))
            return 1;
    }
    return 0;
}

static inline int hgjob_get(hydrogen_job *job, int32_t key, double *value) {
    return hgjob_check(job, NULL, hydrogen_search_get_real(job->search, key, value));
}

static inline int32_t hydrogen_job_optimize(hydrogen_job *job, int32_t max_seconds, double *cost,
                                            double *violation) {
    hydrogen_worker *worker = NULL;
    double effort = 0;
    if (!job) return HYDROGEN_ERROR_NULL;
    if (!hgjob_begin(job) ||
        !hgjob_check(job, NULL,
                     hydrogen_problem_get_real(job->problem, HYDROGEN_SETTING_EFFORT, &effort)))
        return job->status;
    if (!cost || !violation) hgjob_check(job, NULL, HYDROGEN_ERROR_NULL);
    else if (max_seconds < 0 || (max_seconds == 0 && effort == HUGE_VAL))
        hgjob_fail(job, HYDROGEN_ERROR_BAD_VALUE, "max_seconds",
                   "it must be positive, or 0 with a finite effort");
    else if (hgjob_make_search(job, &worker) && hgjob_run(job, worker, max_seconds) &&
             hgjob_get(job, HYDROGEN_SEARCH_COST, cost))
        hgjob_get(job, HYDROGEN_SEARCH_VIOLATION, violation);
    hgjob_release(job, HGJOB_WORKER);
    return job->status;
}

// Puts the sized file in the block for text, which has `size` bytes. With 0 it only measures.
static inline int hgjob_write_design(hydrogen_job *job, int32_t links, size_t size,
                                     size_t *length) {
    int32_t *design = (int32_t *)job->blocks[HGJOB_DESIGN];
    char *text = (char *)job->blocks[HGJOB_TEXT];
    return hgjob_check(job, NULL, hydrogen_search_get_design(job->search, design, links)) &&
           hgjob_check(job, NULL,
                       hydrogen_original_write_sized(job->original, job->problem, design, links,
                                                     text, size, length));
}

static inline int hgjob_write_sized(hydrogen_job *job, size_t *length) {
    int32_t links = 0;
    const int32_t status = hydrogen_network_count(job->network, HYDROGEN_ITEM_LINK, &links);
    return hgjob_check(job, NULL, status) &&
           hgjob_allocate(job, HGJOB_DESIGN, (size_t)links * sizeof(int32_t)) &&
           hgjob_write_design(job, links, 0, length) && hgjob_allocate(job, HGJOB_TEXT, *length) &&
           hgjob_write_design(job, links, *length + 1, length);
}

// Windows cannot rename onto a file, so there the old one first moves to `aside`, a free name.
static inline int hgjob_rename(const char *from, const char *to, char *aside) {
#ifdef _WIN32
    if (rename(from, to) == 0) return 1;
    strcat(strcpy(aside, from), "~");
    if (rename(to, aside) != 0) return 0;
    if (rename(from, to) == 0) return remove(aside), 1;
    return rename(aside, to), 0;
#else
    (void)aside;
    return rename(from, to) == 0;
#endif
}

static inline void hgjob_replace_file(hydrogen_job *job, const char *path, size_t length) {
    const int most_drafts = 100;
    const size_t name_bytes = strlen(path) + 32;
    FILE *file = NULL;
#ifndef _WIN32
    struct stat old;
    const int exists = stat(path, &old) == 0;
    if (exists && !S_ISREG(old.st_mode)) {
        hgjob_fail(job, HYDROGEN_JOB_ERROR_FILE, path, "it is not a regular file");
        return;
    }
#endif
    char *draft = (char *)malloc(2 * name_bytes);
    if (!draft) {
        hgjob_out_of_memory(job);
        return;
    }
    for (int number = 0; !file && number < most_drafts; number++) {
        snprintf(draft, name_bytes, "%s.%d.tmp", path, number);
        file = fopen(draft, "wbx");
    }
#ifndef _WIN32
    if (file && exists) chmod(draft, old.st_mode & 0777);
#endif
    const int is_whole = file && fwrite(job->blocks[HGJOB_TEXT], 1, length, file) == length;
    if (!file || fclose(file) != 0 || !is_whole || !hgjob_rename(draft, path, draft + name_bytes)) {
        hgjob_fail(job, HYDROGEN_JOB_ERROR_FILE, path, strerror(errno));
        if (file) remove(draft);
    }
    free(draft);
}

static inline int32_t hydrogen_job_save(hydrogen_job *job, const char *path) {
    double violation = 0;
    size_t length = 0;
    if (!job) return HYDROGEN_ERROR_NULL;
    if (!hgjob_begin(job)) return job->status;
    if (!path) hgjob_check(job, NULL, HYDROGEN_ERROR_NULL);
    else if (!job->search) hgjob_fail(job, HYDROGEN_ERROR_OUT_OF_ORDER, "", "nothing is sized yet");
    else if (hgjob_get(job, HYDROGEN_SEARCH_VIOLATION, &violation) && violation > 0)
        hgjob_fail(job, HYDROGEN_ERROR_OUT_OF_ORDER, "", "no design found keeps the limits");
    else if (job->status == HYDROGEN_OK && hgjob_write_sized(job, &length))
        hgjob_replace_file(job, path, length);
    hgjob_release(job, HGJOB_TEXT);
    return job->status;
}

static inline const char *hydrogen_job_message(const hydrogen_job *job) {
    return job ? job->message : "there is no job: a pointer is null, or memory ran out";
}

static inline void hydrogen_job_free(hydrogen_job *job) {
    for (int block = 0; job && block < HGJOB_BLOCKS; block++) free(job->blocks[block]);
    free(job);
}

static inline const hydrogen_network *hydrogen_job_network(const hydrogen_job *job) {
    return job ? job->network : NULL;
}

static inline hydrogen_problem *hydrogen_job_problem(hydrogen_job *job) {
    if (!job) return NULL;
    job->is_stated = 1;
    return job->problem;
}

static inline const hydrogen_search *hydrogen_job_search(const hydrogen_job *job) {
    return job ? job->search : NULL;
}

#endif
