/* What the examples share: error handling, memory and files. */
#ifndef EXAMPLE_H
#define EXAMPLE_H

#include <stdio.h>
#include <stdlib.h>

#include "hydrogen.h"

static inline void fail(const char *subject, const char *message) {
    fprintf(stderr, "%s: %s\n", subject, message);
    exit(2);
}

/* Ends the program if a call failed. `handle` is the object that was called, the block that an
 * _init was given, or NULL. */
static inline void check(const void *handle, int32_t status) {
    char message[256];
    if (status != HYDROGEN_OK) {
        hydrogen_message(handle, status, message, sizeof message);
        fail("error", message);
    }
}

/* Objects need no closing, so the examples only note their blocks and free them all at the end. */
static void *blocks[64];
static int block_count;

static inline void *block(size_t bytes) {
    void *memory = block_count < 64 ? malloc(bytes ? bytes : 1) : NULL;
    if (!memory) fail("error", "out of memory");
    return blocks[block_count++] = memory;
}

static inline void free_blocks(void) {
    while (block_count > 0) free(blocks[--block_count]);
}

static inline char *read_file(const char *path, size_t *length) {
    FILE *file = fopen(path, "rb");
    long end = file && fseek(file, 0, SEEK_END) == 0 ? ftell(file) : -1;
    if (end < 0) fail(path, "cannot be read");
    char *text = block((size_t)end);
    rewind(file);
    *length = fread(text, 1, (size_t)end, file);
    fclose(file);
    return text;
}

static inline void write_file(const char *path, const char *text, size_t length) {
    FILE *file = fopen(path, "wb");
    if (!file || fwrite(text, 1, length, file) != length || fclose(file) != 0)
        fail(path, "cannot be written");
}

/* Reads an .inp or GraphML file, with indices from 0. */
static inline hydrogen_network *read_network(const char *path) {
    hydrogen_network *network = NULL;
    size_t length, bytes;
    char log[1024];
    const char *text = read_file(path, &length);
    if (hydrogen_network_read_size(text, length, log, sizeof log, &bytes) ||
        hydrogen_network_read(block(bytes), bytes, text, length, 0, log, sizeof log, &network))
        fail(path, log);
    fputs(log, stderr); /* warnings */
    return network;
}

static inline hydrogen_skeleton *analyse(const hydrogen_network *network) {
    hydrogen_skeleton *skeleton;
    size_t bytes;
    check(NULL, hydrogen_skeleton_size(network, &bytes));
    check(NULL, hydrogen_skeleton_init(block(bytes), bytes, network, &skeleton));
    return skeleton;
}

/* The problem of sizing every pipe for 30 m from the built-in catalogue. */
static inline hydrogen_problem *default_problem(const hydrogen_skeleton *skeleton) {
    hydrogen_problem *problem;
    size_t bytes;
    check(NULL, hydrogen_problem_size(skeleton, 0, 0, &bytes));
    check(NULL, hydrogen_problem_init(block(bytes), bytes, skeleton, NULL, NULL, NULL, 0, 0, &problem));
    return problem;
}

static inline hydrogen_solver *new_solver(const hydrogen_skeleton *skeleton) {
    hydrogen_solver *solver;
    size_t bytes;
    check(NULL, hydrogen_solver_size(skeleton, &bytes));
    check(NULL, hydrogen_solver_init(block(bytes), bytes, skeleton, &solver));
    return solver;
}

static inline hydrogen_search *new_search(const hydrogen_problem *problem) {
    hydrogen_search *search;
    size_t bytes;
    check(NULL, hydrogen_search_size(problem, &bytes));
    check(NULL, hydrogen_search_init(block(bytes), bytes, problem, &search));
    return search;
}

static inline hydrogen_worker *new_worker(const hydrogen_search *search) {
    hydrogen_worker *worker;
    size_t bytes;
    check(NULL, hydrogen_worker_size(search, &bytes));
    check(NULL, hydrogen_worker_init(block(bytes), bytes, search, &worker));
    return worker;
}

static inline int32_t count(const hydrogen_network *network, int32_t item) {
    int32_t items;
    check(NULL, hydrogen_network_count(network, item, &items));
    return items;
}

/* Writes the file `from` again with a design, as `to`. */
static inline void save_design(const char *from, const char *to, const hydrogen_problem *problem,
                               const int32_t *design, int32_t links) {
    hydrogen_original *original;
    size_t length, bytes;
    const char *text = read_file(from, &length);
    check(NULL, hydrogen_original_size(text, length, &bytes));
    check(NULL, hydrogen_original_init(block(bytes), bytes, text, length, &original));

    check(NULL, hydrogen_original_write_sized(original, problem, design, links, NULL, 0, &length));
    char *sized = block(length + 1);
    check(NULL, hydrogen_original_write_sized(original, problem, design, links, sized, length + 1, &length));
    write_file(to, sized, length);
}

#endif
