/* Solves and sizes a network without a heap, and reports what that took. */
#include "board.h"
#include "firmware.h"

enum { SLICE_STEPS = 1 };

static char *pool_next = board_pool, *pool_peak = board_pool;

static void print_number(uint64_t number) {
    char digits[21], *first = digits + sizeof digits;
    *--first = '\0';
    do *--first = (char)('0' + number % 10);
    while (number /= 10);
    board_print(first);
}

static void report(const char *name, uint64_t number) {
    board_print(name);
    board_print(" ");
    print_number(number);
    board_print("\n");
}

void fail(const char *message) {
    board_print("error: ");
    board_print(message);
    board_print("\n");
    board_exit(2);
}

void check(const void *handle, int32_t status) {
    static char message[96];
    if (status != HYDROGEN_OK) {
        hydrogen_message(handle, status, message, sizeof message);
        fail(message);
    }
    board_feed_watchdog();
}

void *take(size_t bytes) {
    char *block = pool_next;
    if (bytes > (size_t)(board_pool_end - block)) fail("out of RAM");
    pool_next += (bytes + HYDROGEN_ALIGNMENT - 1) / HYDROGEN_ALIGNMENT * HYDROGEN_ALIGNMENT;
    if (pool_next > pool_peak) pool_peak = pool_next;
    return block;
}

void release(void *block) { pool_next = block; }

static uint64_t instructions_to_solve(hydrogen_solver *solver) {
    const uint64_t start = board_instructions();
    int32_t outcome;
    check(solver, hydrogen_solver_solve(solver, &outcome));
    if (outcome != HYDROGEN_SOLVED) fail("the hydraulics have no solution");
    return board_instructions() - start;
}

/* Solves the network, and again after narrowing each pipe in turn by a fifth. */
static void solve(const hydrogen_network *network, const hydrogen_skeleton *skeleton, int32_t links) {
    hydrogen_solver *solver;
    size_t bytes;
    check(NULL, hydrogen_solver_size(skeleton, &bytes));
    check(NULL, hydrogen_solver_init(take(bytes), bytes, skeleton, &solver));
    check(solver, hydrogen_solver_set_real(solver, HYDROGEN_SOLVER_TOLERANCE_M, 0.001));
    report("solver_bytes", bytes);
    report("first_solve_instructions", instructions_to_solve(solver));

    uint64_t total = 0;
    for (int32_t link = 0; link < links; link++) {
        double diameter_m, roughness;
        check(NULL, hydrogen_network_get_values(network, HYDROGEN_LINK_DIAMETER_M, link, 1, &diameter_m));
        check(NULL, hydrogen_network_get_values(network, HYDROGEN_LINK_ROUGHNESS, link, 1, &roughness));
        const uint64_t start = board_instructions();
        check(solver, hydrogen_solver_set_pipe(solver, link, 0.8 * diameter_m, roughness));
        instructions_to_solve(solver);
        total += board_instructions() - start;
    }
    report("resolve_instructions", total / (uint64_t)links);
    release(solver);
}

static void main_loop(hydrogen_search *search, hydrogen_worker *worker) {
    uint64_t total = 0, longest = 0;
    int32_t outcome;
    do {
        const uint64_t start = board_instructions();
        check(search, hydrogen_search_run(search, worker, SLICE_STEPS, &outcome));
        const uint64_t slice = board_instructions() - start;
        total += slice;
        if (slice > longest) longest = slice;
        board_feed_watchdog(); /* The device's other duties go here. */
    } while (outcome != HYDROGEN_FINISHED);
    report("sizing_instructions", total);
    report("longest_slice_instructions", longest);
}

static void print_design(const hydrogen_problem *problem, const hydrogen_search *search, int32_t links) {
    int32_t *design = take((size_t)links * sizeof *design);
    double cost, violation, diameter_m;
    int64_t solves;
    check(NULL, hydrogen_search_get_design(search, design, links));
    check(NULL, hydrogen_search_get_real(search, HYDROGEN_SEARCH_COST, &cost));
    check(NULL, hydrogen_search_get_real(search, HYDROGEN_SEARCH_VIOLATION, &violation));
    check(NULL, hydrogen_search_get_int(search, HYDROGEN_SEARCH_SOLVES, &solves));
    if (violation > 0) fail("no design keeps the limits");
    report("solves", (uint64_t)solves);
    report("cost_cents", (uint64_t)(100 * cost + 0.5));
    board_print("diameters_mm");
    for (int32_t link = 0; link < links; link++) {
        check(NULL, hydrogen_problem_get_values(problem, HYDROGEN_TYPE_DIAMETER_M, design[link], 1, &diameter_m));
        board_print(" ");
        print_number((uint64_t)(1000 * diameter_m + 0.5));
    }
    board_print("\n");
}

/* Sizes every pipe for 30 m from the built-in catalogue. */
static void size(const hydrogen_skeleton *skeleton, int32_t links) {
    hydrogen_problem *problem;
    hydrogen_search *search;
    hydrogen_worker *worker;
    size_t bytes;
    check(NULL, hydrogen_problem_size(skeleton, 0, 0, &bytes));
    check(NULL, hydrogen_problem_init(take(bytes), bytes, skeleton, NULL, NULL, NULL, 0, 0, &problem));
    check(problem, hydrogen_problem_set_int(problem, HYDROGEN_SETTING_SEED, SEED));
    check(problem, hydrogen_problem_set_int(problem, HYDROGEN_SETTING_MEMORY_BYTES, GRANT));
    check(problem, hydrogen_problem_set_real(problem, HYDROGEN_SETTING_EFFORT, EFFORT));
    report("problem_bytes", bytes);
    check(NULL, hydrogen_search_size(problem, &bytes));
    check(NULL, hydrogen_search_init(take(bytes), bytes, problem, &search));
    report("search_bytes", bytes);
    check(NULL, hydrogen_worker_size(search, &bytes));
    check(NULL, hydrogen_worker_init(take(bytes), bytes, search, &worker));
    report("worker_bytes", bytes);

    main_loop(search, worker);
    release(worker);
    print_design(problem, search, links);
}

int main(void) {
    hydrogen_network *network = make_network();
    const size_t network_stack_bytes = board_stack_bytes();
    int32_t links;
    check(NULL, hydrogen_network_count(network, HYDROGEN_ITEM_LINK, &links));
    report("pipes", (uint64_t)links);
    report("network_bytes", (uint64_t)(pool_next - board_pool));

    hydrogen_skeleton *skeleton;
    size_t bytes;
    check(NULL, hydrogen_skeleton_size(network, &bytes));
    check(NULL, hydrogen_skeleton_init(take(bytes), bytes, network, &skeleton));
    check(skeleton, hydrogen_skeleton_trim(skeleton, &bytes));
    release(skeleton);
    take(bytes); /* the same block, shorter */
    report("skeleton_bytes", bytes);
    solve(network, skeleton, links);
    size(skeleton, links);

    report("network_stack_bytes", network_stack_bytes);
    report("sizing_stack_bytes", board_stack_bytes());
    report("ram_bytes", STACK + board_static_bytes() + (size_t)(pool_peak - board_pool));
    report("flash_bytes", board_flash_bytes());
    return 0;
}
