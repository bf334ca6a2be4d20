/* Each mistake that a caller can make gets its status, and leaves the objects fit for use. Every
 * block is from malloc and exactly as long as is claimed, so that valgrind sees any overrun. */
#include "expect.h"

enum { NODES = 3, LINKS = 3 };
static const int32_t capacity[2] = {NODES, LINKS};

/* A reservoir and two junctions in one loop. */
static hydrogen_network *triangle(int32_t base) {
    hydrogen_network *network;
    size_t bytes;
    OK(hydrogen_network_size(capacity, 2, &bytes));
    OK(hydrogen_network_init(block(bytes), bytes, capacity, 2, base, &network));
    OK(hydrogen_network_add_reservoir(network, "R", 60));
    for (int32_t node = 1; node < NODES; node++) {
        OK(hydrogen_network_add_junction(network, NULL, 10));
        OK(hydrogen_network_add_demand(network, base + node, 0.01, HYDROGEN_NONE));
    }
    for (int32_t link = 0; link < LINKS; link++)
        OK(hydrogen_network_add_pipe(network, NULL, base + link, base + (link + 1) % NODES, 500, 0.2, 130));
    return network;
}

static int says(const void *handle, int32_t status, const char *words) {
    char message[256];
    OK(hydrogen_message(handle, status, message, sizeof message));
    return strstr(message, words) != NULL;
}

/* `init` is a call that takes `memory`, `length` and the address of a handle. */
#define NEEDS_ITS_BLOCK(size, init)                      \
    do {                                                 \
        size_t bytes, length;                            \
        char *memory;                                    \
        OK(size);                                        \
        for (length = bytes - 1; length; length /= 2) {  \
            memory = malloc(length);                     \
            FAILS(SMALL_BLOCK, init);                    \
            free(memory);                                \
        }                                                \
        length = bytes, memory = NULL;                   \
        FAILS(NULL, init);                               \
        memory = (char *)block(bytes + 4) + 4;           \
        FAILS(MISALIGNED, init);                         \
        memory = block(bytes);                           \
        OK(init);                                        \
    } while (0)

static void blocks_are_checked(void) {
    static const char text[] = "[RESERVOIRS]\nR 60\n[JUNCTIONS]\nJ 10 1\n[PIPES]\nP R J 100 8 130\n";
    const size_t text_length = sizeof text - 1;
    hydrogen_network *network;
    hydrogen_skeleton *skeleton;
    hydrogen_solver *solver;
    hydrogen_problem *problem;
    hydrogen_evaluator *evaluator;
    hydrogen_search *search;
    hydrogen_worker *worker;
    hydrogen_metrics *metrics;
    hydrogen_generator *generator;
    hydrogen_original *original;
    NEEDS_ITS_BLOCK(hydrogen_network_size(capacity, 2, &bytes),
                    hydrogen_network_init(memory, length, capacity, 2, 0, &network));
    NEEDS_ITS_BLOCK(hydrogen_network_read_size(text, text_length, NULL, 0, &bytes),
                    hydrogen_network_read(memory, length, text, text_length, 0, NULL, 0, &network));
    NEEDS_ITS_BLOCK(hydrogen_original_size(text, text_length, &bytes),
                    hydrogen_original_init(memory, length, text, text_length, &original));
    NEEDS_ITS_BLOCK(hydrogen_generator_size(2, &bytes),
                    hydrogen_generator_init(memory, length, 2, 0, &generator));
    NEEDS_ITS_BLOCK(hydrogen_metrics_size(network, &bytes),
                    hydrogen_metrics_init(memory, length, network, &metrics));
    NEEDS_ITS_BLOCK(hydrogen_skeleton_size(network, &bytes),
                    hydrogen_skeleton_init(memory, length, network, &skeleton));
    NEEDS_ITS_BLOCK(hydrogen_solver_size(skeleton, &bytes),
                    hydrogen_solver_init(memory, length, skeleton, &solver));
    NEEDS_ITS_BLOCK(hydrogen_problem_size(skeleton, 0, 0, &bytes),
                    hydrogen_problem_init(memory, length, skeleton, NULL, NULL, NULL, 0, 0, &problem));
    NEEDS_ITS_BLOCK(hydrogen_evaluator_size(problem, &bytes),
                    hydrogen_evaluator_init(memory, length, problem, &evaluator));
    NEEDS_ITS_BLOCK(hydrogen_search_size(problem, &bytes),
                    hydrogen_search_init(memory, length, problem, &search));
    NEEDS_ITS_BLOCK(hydrogen_worker_size(search, &bytes),
                    hydrogen_worker_init(memory, length, search, &worker));
    size_t whole, kept;
    OK(hydrogen_skeleton_size(network, &whole));
    OK(hydrogen_skeleton_trim(skeleton, &kept));
    EXPECT(kept < whole);
    FAILS(OVERLAP, hydrogen_solver_init(network, 400, skeleton, &solver));
    FAILS(NULL, hydrogen_solver_size(skeleton, NULL));
}

static void handles_are_checked(void) {
    hydrogen_network *network = triangle(0);
    hydrogen_skeleton *skeleton = analyse(network);
    hydrogen_solver *solver = new_solver(skeleton);
    hydrogen_problem *problem = default_problem(skeleton);
    hydrogen_search *search = new_search(problem), *other = new_search(problem);
    hydrogen_worker *worker = new_worker(search);
    int32_t outcome = -7;
    size_t bytes;

    FAILS(NULL, hydrogen_solver_solve(NULL, &outcome));
    FAILS(BAD_HANDLE, hydrogen_solver_solve((hydrogen_solver *)network, &outcome));
    FAILS(BAD_HANDLE, hydrogen_solver_solve(memset(block(512), 0, 512), &outcome));
    FAILS(BAD_HANDLE, hydrogen_search_run(other, worker, 1, &outcome));
    OK(hydrogen_solver_size(skeleton, &bytes));
    FAILS(BAD_HANDLE, hydrogen_solver_solve(memcpy(block(bytes), solver, bytes), &outcome));
    EXPECT(outcome == -7);

    /* A setting, or a change that is refused, leaves the children alive. */
    OK(hydrogen_problem_set_int(problem, HYDROGEN_SETTING_SEED, 2));
    FAILS(BAD_VALUE, hydrogen_problem_set_real(problem, HYDROGEN_PROBLEM_MAX_PRESSURE_M, 1));
    OK(hydrogen_search_run(search, worker, 1, &outcome));
    OK(hydrogen_problem_set_real(problem, HYDROGEN_PROBLEM_MIN_PRESSURE_M, 20));
    FAILS(STALE, hydrogen_search_run(search, worker, 1, &outcome));
    FAILS(STALE, hydrogen_worker_run(worker, 1));
    OK(hydrogen_solver_solve(solver, &outcome));
    OK(hydrogen_network_set_value(network, HYDROGEN_LINK_LENGTH_M, 0, 600));
    FAILS(STALE, hydrogen_solver_solve(solver, &outcome));
    FAILS(STALE, hydrogen_solver_size(skeleton, &bytes));

    solver = new_solver(analyse(network));
    OK(hydrogen_network_size(capacity, 2, &bytes));
    OK(hydrogen_network_init(network, bytes, capacity, 2, 0, &network));
    FAILS(STALE, hydrogen_solver_solve(solver, &outcome));
}

static void networks_check_their_input(int32_t base) {
    hydrogen_network *network = triangle(base);
    double values[NODES];
    int32_t index;
    size_t length;
    FAILS(FULL, hydrogen_network_add_junction(network, "more", 1));
    FAILS(BAD_INDEX, hydrogen_network_set_value(network, HYDROGEN_NODE_ELEVATION_M, base - 1, 1));
    FAILS(BAD_INDEX, hydrogen_network_set_value(network, HYDROGEN_NODE_ELEVATION_M, base + NODES, 1));
    FAILS(BAD_INDEX, hydrogen_network_set_value(network, HYDROGEN_TANK_DIAMETER_M, base, 1));
    FAILS(BAD_INDEX, hydrogen_network_get_values(network, HYDROGEN_NODE_X, base + 1, NODES, values));
    FAILS(BAD_INDEX, hydrogen_network_get_values(network, HYDROGEN_NODE_X, INT32_MIN, 1, values));
    FAILS(BAD_VALUE, hydrogen_network_get_values(network, HYDROGEN_NODE_X, base, -1, values));
    FAILS(NULL, hydrogen_network_get_values(network, HYDROGEN_NODE_X, base, 1, NULL));
    FAILS(BAD_KEY, hydrogen_network_set_real(network, HYDROGEN_SETTING_SEED, 1));
    FAILS(BAD_VALUE, hydrogen_network_set_real(network, HYDROGEN_NETWORK_DURATION_S, 0.5));
    FAILS(BAD_VALUE, hydrogen_network_set_value(network, HYDROGEN_NODE_ELEVATION_M, base, NAN));
    FAILS(BAD_VALUE, hydrogen_network_set_value(network, HYDROGEN_LINK_DIAMETER_M, base, -1));
    EXPECT(says(network, HYDROGEN_ERROR_BAD_VALUE, "diameter"));
    FAILS(NOT_FOUND, hydrogen_network_find(network, HYDROGEN_ITEM_NODE, "nowhere", &index));
    OK(hydrogen_network_find(network, HYDROGEN_ITEM_NODE, "R", &index));
    EXPECT(index == base);

    OK(hydrogen_network_write_inp(network, NULL, 0, &length));
    char *text = block(length);
    FAILS(SHORT_BUFFER, hydrogen_network_write_inp(network, text, length, &length));
    EXPECT(strlen(text) == length - 1);
    FAILS(SHORT_BUFFER, hydrogen_network_get_id(network, HYDROGEN_ITEM_NODE, base, block(1), 1));
    FAILS(SHORT_BUFFER, hydrogen_message(NULL, HYDROGEN_ERROR_NULL, block(4), 4));

    static const char broken[] = "[RESERVOIRS]\nR 60\n[JUNCTIONS]\nJ high\n";
    char log[256];
    size_t bytes = 1 << 16;
    FAILS(FORMAT, hydrogen_network_read(block(bytes), bytes, broken, sizeof broken - 1, base, log,
                                        sizeof log, &network));
    EXPECT(strstr(log, "line 4") != NULL);

    OK(hydrogen_network_size(capacity, 2, &bytes));
    FAILS(BAD_VALUE, hydrogen_network_init(block(bytes), bytes, capacity, 2, 2, &network));
    OK(hydrogen_network_init(block(bytes), bytes, capacity, 2, base, &network));
    FAILS(BAD_VALUE, hydrogen_network_add_junction(network, "J", NAN));
    OK(hydrogen_network_add_junction(network, "J", 1));
    FAILS(BAD_ID, hydrogen_network_add_junction(network, "J", 1));
    FAILS(BAD_ID, hydrogen_network_add_junction(network, "a;b", 1));
    FAILS(BAD_INDEX, hydrogen_network_add_pipe(network, "P", base, base + 1, 1, 1, 130));
    EXPECT(count(network, HYDROGEN_ITEM_NODE) == 1 && count(network, HYDROGEN_ITEM_LINK) == 0);
}

static void solvers_check_their_input(void) {
    hydrogen_solver *solver = new_solver(analyse(triangle(0)));
    double before, after;
    int32_t outcome;
    FAILS(OUT_OF_ORDER, hydrogen_solver_get_values(solver, HYDROGEN_NODE_HEAD_M, 1, 1, &before));
    FAILS(NULL, hydrogen_solver_solve(solver, NULL));
    OK(hydrogen_solver_solve(solver, &outcome));
    OK(hydrogen_solver_get_values(solver, HYDROGEN_NODE_HEAD_M, 1, 1, &before));
    FAILS(BAD_INDEX, hydrogen_solver_set_pipe(solver, LINKS, 0.1, 130));
    FAILS(BAD_VALUE, hydrogen_solver_set_pipe(solver, 0, NAN, 130));
    FAILS(BAD_VALUE, hydrogen_solver_set_pipe(solver, 0, 0.1, INFINITY));
    FAILS(BAD_VALUE, hydrogen_solver_set_value(solver, HYDROGEN_NODE_DEMAND_M3S, 1, NAN));
    FAILS(BAD_VALUE, hydrogen_solver_set_value(solver, HYDROGEN_NODE_HEAD_M, 0, NAN));
    FAILS(BAD_VALUE, hydrogen_solver_set_real(solver, HYDROGEN_SOLVER_TOLERANCE_M, NAN));
    FAILS(MISALIGNED, hydrogen_solver_get_values(solver, HYDROGEN_NODE_HEAD_M, 1, 1,
                                                 (void *)((char *)block(16) + 1)));
    OK(hydrogen_solver_get_values(solver, HYDROGEN_NODE_HEAD_M, 1, 1, &after));
    EXPECT(after == before && after > 59 && after < 60);

    /* A demand that is cut off is an outcome. */
    int64_t node;
    OK(hydrogen_solver_set_value(solver, HYDROGEN_LINK_STATUS, 0, HYDROGEN_CLOSED));
    OK(hydrogen_solver_set_value(solver, HYDROGEN_LINK_STATUS, 1, HYDROGEN_CLOSED));
    FAILS(OUT_OF_ORDER, hydrogen_solver_get_values(solver, HYDROGEN_NODE_HEAD_M, 1, 1, &after));
    OK(hydrogen_solver_solve(solver, &outcome));
    OK(hydrogen_solver_get_int(solver, HYDROGEN_SOLVER_FAULT_NODE, &node));
    EXPECT(outcome == HYDROGEN_CUT_OFF && node == 1);
}

static void sizing_checks_its_input(void) {
    hydrogen_skeleton *skeleton = analyse(triangle(0));
    hydrogen_problem *problem = default_problem(skeleton), *refused;
    const double nan = NAN, one = 1;
    size_t bytes;
    OK(hydrogen_problem_size(skeleton, 1, 0, &bytes));
    FAILS(BAD_VALUE, hydrogen_problem_init(block(bytes), bytes, skeleton, &one, &one, &nan, 1, 0, &refused));
    FAILS(FULL, hydrogen_problem_size(skeleton, HYDROGEN_MAX_TYPES + 1, 0, &bytes));
    FAILS(BAD_VALUE, hydrogen_problem_set_real(problem, HYDROGEN_PROBLEM_MIN_PRESSURE_M, NAN));
    FAILS(BAD_VALUE, hydrogen_problem_set_real(problem, HYDROGEN_SETTING_EFFORT, 0));
    FAILS(BAD_VALUE, hydrogen_problem_set_int(problem, HYDROGEN_SETTING_METHOD, 99));
    FAILS(BAD_INDEX, hydrogen_problem_group(problem, 0, LINKS));
    FAILS(FULL, hydrogen_problem_add_load_case(problem, 14, (int32_t[]){1}, &one, 1));

    hydrogen_evaluator *evaluator;
    int32_t designs[2][LINKS] = {{9, 9, 9}, {9, 16, 9}}, location, outcome;
    double costs[2], violations[2];
    OK(hydrogen_evaluator_size(problem, &bytes));
    OK(hydrogen_evaluator_init(block(bytes), bytes, problem, &evaluator));
    FAILS(SHORT_BUFFER, hydrogen_evaluator_run(evaluator, *designs, LINKS - 1, 1, costs, violations, NULL));
    FAILS(BAD_INDEX, hydrogen_evaluator_run(evaluator, *designs, LINKS, 2, costs, violations, NULL));
    OK(hydrogen_error_location(evaluator, &location));
    EXPECT(location == 1 && violations[0] == 0);

    hydrogen_search *search = new_search(problem);
    hydrogen_worker *worker = new_worker(search);
    FAILS(OUT_OF_ORDER, hydrogen_search_get_design(search, designs[0], LINKS));
    FAILS(OUT_OF_ORDER, hydrogen_search_get_real(search, HYDROGEN_SEARCH_COST, costs));
    FAILS(BAD_INDEX, hydrogen_search_start_from(search, designs[1], LINKS));
    FAILS(BAD_VALUE, hydrogen_search_run(search, worker, -1, &outcome));
    OK(hydrogen_search_run(search, worker, 100, &outcome));
    FAILS(OUT_OF_ORDER, hydrogen_search_start_from(search, designs[0], LINKS));
    FAILS(SHORT_BUFFER, hydrogen_search_get_design(search, designs[0], LINKS - 1));
    FAILS(BAD_INDEX, hydrogen_search_get_front_point(search, 0, designs[0], LINKS, costs, violations));
    OK(hydrogen_search_get_design(search, designs[0], LINKS));
}

static void generators_name_the_parameter(void) {
    hydrogen_generator *generator;
    int32_t needed[HYDROGEN_CAPACITY_LENGTH], location;
    size_t bytes;
    OK(hydrogen_generator_size(2, &bytes));
    OK(hydrogen_generator_init(block(bytes), bytes, 2, 1, &generator));
    FAILS(BAD_VALUE, hydrogen_generator_plan(generator, needed, HYDROGEN_CAPACITY_LENGTH, &bytes));
    OK(hydrogen_generator_add_cluster(generator, HYDROGEN_RURAL, 20));
    OK(hydrogen_generator_add_cluster(generator, HYDROGEN_DENSE, 20));
    FAILS(FULL, hydrogen_generator_add_cluster(generator, HYDROGEN_RURAL, 20));
    FAILS(SHORT_BUFFER, hydrogen_generator_plan(generator, needed, 2, &bytes));
    OK(hydrogen_generator_plan(generator, needed, HYDROGEN_CAPACITY_LENGTH, &bytes));
    FAILS(OUT_OF_ORDER, hydrogen_generator_run(generator, triangle(1), block(bytes), bytes));

    OK(hydrogen_generator_set_value(generator, HYDROGEN_CLUSTER_MIN_RADIUS_M, 2, 900));
    OK(hydrogen_generator_set_value(generator, HYDROGEN_CLUSTER_MAX_RADIUS_M, 2, 100));
    FAILS(BAD_VALUE, hydrogen_generator_plan(generator, needed, HYDROGEN_CAPACITY_LENGTH, &bytes));
    OK(hydrogen_error_location(generator, &location));
    EXPECT(location == 2 && says(generator, HYDROGEN_ERROR_BAD_VALUE, "radius"));
}

static void a_failed_init_keeps_its_cause(void) {
    hydrogen_network *network = triangle(0), *no_network = NULL;
    hydrogen_skeleton *skeleton = analyse(network);
    hydrogen_problem *problem = default_problem(skeleton), *refused = NULL;
    hydrogen_search *search = new_search(problem);
    hydrogen_generator *generator;
    const double one = 1, below = -1;
    const int32_t negative[1] = {-1};
    int64_t value;
    size_t bytes;
    OK(hydrogen_problem_size(skeleton, 0, 0, &bytes));
    void *memory = problem;

    FAILS(BAD_VALUE, hydrogen_problem_init(memory, bytes, skeleton, &below, &one, &one, 1, 0, &refused));
    EXPECT(says(memory, HYDROGEN_ERROR_BAD_VALUE, "diameter") && !refused);
    FAILS(BAD_HANDLE, hydrogen_problem_get_int(problem, HYDROGEN_PROBLEM_TYPES, &value));
    FAILS(STALE, hydrogen_search_get_int(search, HYDROGEN_SEARCH_SOLVES, &value));
    FAILS(BAD_VALUE, hydrogen_problem_init(memory, bytes, skeleton, &one, &one, &below, 1, 0, &refused));
    EXPECT(says(memory, HYDROGEN_ERROR_BAD_VALUE, "cost"));
    FAILS(BAD_VALUE, hydrogen_problem_init(memory, bytes, skeleton, &one, &one, &one, 1, -1, &refused));
    EXPECT(says(memory, HYDROGEN_ERROR_BAD_VALUE, "negative"));
    FAILS(BAD_VALUE, hydrogen_network_init(memory, bytes, capacity, 2, 2, &no_network));
    EXPECT(says(memory, HYDROGEN_ERROR_BAD_VALUE, "index_base") && !no_network);
    FAILS(BAD_VALUE, hydrogen_network_init(memory, bytes, negative, 1, 0, &no_network));
    EXPECT(says(memory, HYDROGEN_ERROR_BAD_VALUE, "negative"));
    FAILS(BAD_VALUE, hydrogen_generator_init(memory, bytes, 1, 7, &generator));
    EXPECT(says(memory, HYDROGEN_ERROR_BAD_VALUE, "index_base"));

    /* A block that the library could not write has no cause, and one that is not its own is safe. */
    FAILS(NULL, hydrogen_skeleton_init(NULL, bytes, network, &skeleton));
    FAILS(OVERLAP, hydrogen_skeleton_init(network, 400, network, &skeleton));
    EXPECT(says(network, HYDROGEN_ERROR_OVERLAP, "in use"));
    OK(hydrogen_problem_init(memory, bytes, skeleton, NULL, NULL, NULL, 0, 0, &problem));
}

/* These calls take a parent as changeable, and its children go on borrowing it. */
static void children_outlive_calls_that_change_nothing_of_theirs(void) {
    hydrogen_network *network = triangle(0);
    hydrogen_skeleton *skeleton = analyse(network);
    hydrogen_problem *problem = default_problem(skeleton);
    hydrogen_search *search = new_search(problem);
    hydrogen_worker *worker = new_worker(search);
    int32_t design[LINKS], changed, outcome;
    double violation = -1;
    size_t bytes;
    OK(hydrogen_skeleton_trim(skeleton, &bytes));
    OK(hydrogen_problem_get_network_design(problem, design, LINKS, &changed));
    OK(hydrogen_problem_set_real(problem, HYDROGEN_SETTING_EFFORT, 2));
    FAILS(BAD_INDEX, hydrogen_problem_group(problem, 0, LINKS));
    FAILS(FULL, hydrogen_network_add_junction(network, "extra", 0));
    FAILS(BAD_VALUE, hydrogen_network_set_value(network, HYDROGEN_LINK_LENGTH_M, 0, -1));
    OK(hydrogen_search_run(search, worker, 100, &outcome));
    OK(hydrogen_search_get_real(search, HYDROGEN_SEARCH_VIOLATION, &violation));
    EXPECT(violation == 0);
}

int main(void) {
    EXPECT(hydrogen_version() == HYDROGEN_VERSION_NUMBER);
    blocks_are_checked();
    free_blocks();
    handles_are_checked();
    networks_check_their_input(0);
    networks_check_their_input(1);
    free_blocks();
    solvers_check_their_input();
    sizing_checks_its_input();
    generators_name_the_parameter();
    free_blocks();
    a_failed_init_keeps_its_cause();
    children_outlive_calls_that_change_nothing_of_theirs();
    free_blocks();
    return failures != 0;
}
