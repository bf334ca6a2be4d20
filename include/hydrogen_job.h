/* Sizing a file in a few calls, for callers that have files and malloc. Licence: MIT OR Apache-2.0.
 *
 * It is all in this header, which compiles as C99 and as C++, on top of hydrogen.h. A job owns the
 * blocks of one network, its problem and its search. Calls return HYDROGEN_OK, a HYDROGEN_ERROR_
 * code or a HYDROGEN_JOB_ERROR_ code, and hydrogen_job_message says why. Indices count from 0. The
 * hgjob_ names and the job's fields are private.
 *
 * On Windows a path is UTF-8. One that is not valid UTF-8 is taken to be in the system's code page,
 * as main's arguments are.
 */
#ifndef HYDROGEN_JOB_H
#define HYDROGEN_JOB_H

#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <sys/stat.h>
#ifdef _WIN32
#include <fcntl.h>
#include <io.h>
#include <wchar.h>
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
// A file that is read-only is not replaced.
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

/* The implementation. First, files on each system: a failure sets errno, or gives its reason. */

#ifdef _WIN32

// As in windows.h, whose macros would break a caller that has names such as `min` or `ERROR`.
#ifdef __cplusplus
extern "C" {
#endif
__declspec(dllimport) int __stdcall MultiByteToWideChar(unsigned, unsigned long, const char *, int,
                                                        wchar_t *, int);
__declspec(dllimport) int __stdcall MoveFileExW(const wchar_t *, const wchar_t *, unsigned long);
__declspec(dllimport) unsigned long __stdcall GetFileAttributesW(const wchar_t *);
__declspec(dllimport) unsigned long __stdcall GetLastError(void);
#ifdef __cplusplus
}
#endif

// The full path in UTF-16, for the caller to free, or null.
static inline wchar_t *hgjob_widen(const char *path) {
    const unsigned utf8 = 65001, system_code_page = 0;
    const unsigned long strictly = 8;
    const int size = (int)strlen(path) + 1;
    wchar_t *wide = (wchar_t *)calloc((size_t)size, sizeof *wide), *full = NULL;
    if (!wide) return NULL;
    errno = EINVAL;
    if (MultiByteToWideChar(utf8, strictly, path, size, wide, size) ||
        MultiByteToWideChar(system_code_page, strictly, path, size, wide, size))
        full = _wfullpath(NULL, wide, 0);
    free(wide);
    return full;
}

// The older C library of Windows ignores the "x" of fopen.
static inline FILE *hgjob_open_as(const char *path, int flags, const char *mode) {
    wchar_t *wide = hgjob_widen(path);
    const int descriptor = wide ? _wopen(wide, flags | _O_BINARY, _S_IREAD | _S_IWRITE) : -1;
    FILE *file = descriptor < 0 ? NULL : _fdopen(descriptor, mode);
    if (descriptor >= 0 && !file) _close(descriptor);
    free(wide);
    return file;
}

static inline FILE *hgjob_open(const char *path) { return hgjob_open_as(path, _O_RDONLY, "rb"); }

static inline FILE *hgjob_create_draft(const char *draft, const char *path) {
    (void)path;
    return hgjob_open_as(draft, _O_WRONLY | _O_CREAT | _O_EXCL, "wb");
}

static inline const char *hgjob_why_not_replace(const char *path) {
    const unsigned long absent = 0xFFFFFFFF, read_only = 0x1, folder = 0x10;
    wchar_t *wide = hgjob_widen(path);
    if (!wide) return strerror(errno);
    // A name such as nul.inp has become that of a device. A colon would name a hidden stream.
    const wchar_t *name = wcsrchr(wide, L'\\');
    const int is_special = !wcsncmp(wide, L"\\\\.\\", 4) || (name && wcschr(name, L':'));
    unsigned long attributes = is_special ? absent : GetFileAttributesW(wide);
    free(wide);
    if (attributes == absent) attributes = 0;
    if (is_special || (attributes & folder)) return "it is not a regular file";
    return attributes & read_only ? "it is read-only" : NULL;
}

static inline const char *hgjob_rename(const char *from, const char *to) {
    const unsigned long replacing = 1, access_denied = 5, sharing_violation = 32;
    wchar_t *wide_from = hgjob_widen(from), *wide_to = hgjob_widen(to);
    const char *failure = wide_from && wide_to ? NULL : strerror(errno);
    if (!failure && !MoveFileExW(wide_from, wide_to, replacing)) {
        const unsigned long error = GetLastError();
        failure = error == access_denied || error == sharing_violation
                      ? "another program has it open, or access is denied"
                      : "it cannot be replaced";
    }
    free(wide_from);
    free(wide_to);
    return failure;
}

static inline void hgjob_remove(const char *path) {
    wchar_t *wide = hgjob_widen(path);
    if (wide) _wremove(wide);
    free(wide);
}

#else

static inline FILE *hgjob_open(const char *path) { return fopen(path, "rb"); }

// A new file, with the permissions of the one that it is to replace.
static inline FILE *hgjob_create_draft(const char *draft, const char *path) {
    struct stat old;
    FILE *file = fopen(draft, "wbx");
    if (file && stat(path, &old) == 0) chmod(draft, old.st_mode & 0777);
    return file;
}

static inline const char *hgjob_why_not_replace(const char *path) {
    struct stat old;
    if (stat(path, &old) != 0) return NULL;
    if (!S_ISREG(old.st_mode)) return "it is not a regular file";
    return old.st_mode & 0222 ? NULL : "it is read-only";
}

static inline const char *hgjob_rename(const char *from, const char *to) {
    return rename(from, to) == 0 ? NULL : strerror(errno);
}

static inline void hgjob_remove(const char *path) { remove(path); }

#endif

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
    FILE *file = hgjob_open(path);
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

static inline void hgjob_replace_file(hydrogen_job *job, const char *path, size_t length) {
    const int most_drafts = 100;
    const size_t name_bytes = strlen(path) + 32;
    const char *failure = hgjob_why_not_replace(path);
    if (failure) {
        hgjob_fail(job, HYDROGEN_JOB_ERROR_FILE, path, failure);
        return;
    }
    char *draft = (char *)malloc(name_bytes);
    if (!draft) {
        hgjob_out_of_memory(job);
        return;
    }
    FILE *file = NULL;
    for (int number = 0; !file && number < most_drafts; number++) {
        snprintf(draft, name_bytes, "%s.%d.tmp", path, number);
        file = hgjob_create_draft(draft, path);
    }
    const int is_whole = file && fwrite(job->blocks[HGJOB_TEXT], 1, length, file) == length;
    failure = !file || fclose(file) != 0 || !is_whole ? strerror(errno) : hgjob_rename(draft, path);
    if (failure) {
        hgjob_fail(job, HYDROGEN_JOB_ERROR_FILE, path, failure);
        if (file) hgjob_remove(draft);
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
