/* Reinforces a town for growth, with a fire at each hydrant in turn. Keeping a pipe is free, and it
 * may be replaced or get a main beside it. */
#include <math.h>

#include "example.h"

static const double GROWTH = 1.3, FIRE_M3S = 0.02, FIRE_PRESSURE_M = 14;

static hydrogen_problem *state_problem(const hydrogen_network *network) {
    const int32_t nodes = count(network, HYDROGEN_ITEM_NODE);
    const int32_t room[] = {
        [HYDROGEN_ROOM_SCENARIOS] = nodes, [HYDROGEN_ROOM_DRAWS] = nodes, [HYDROGEN_ROOM_CHOICES] = 1};
    const hydrogen_skeleton *skeleton = analyse(network);
    hydrogen_problem *problem;
    size_t bytes;
    check(NULL, hydrogen_problem_size_with(skeleton, NULL, 0, 0, NULL, 0, room, 4, &bytes));
    check(NULL, hydrogen_problem_init_with(block(bytes), bytes, skeleton, NULL, 0, 0, NULL, 0, room, 4, &problem));
    check(problem, hydrogen_problem_set_real(problem, HYDROGEN_PROBLEM_DEMAND_FACTOR, GROWTH));
    check(problem, hydrogen_problem_set_real(problem, HYDROGEN_SETTING_EFFORT, 0.02));

    const int32_t choices = HYDROGEN_CHOICE_KEEP + HYDROGEN_CHOICE_REPLACE + HYDROGEN_CHOICE_PARALLEL;
    double role, has_demand;
    for (int32_t link = 0; link < count(network, HYDROGEN_ITEM_LINK); link++) {
        check(NULL, hydrogen_problem_get_values(problem, HYDROGEN_LINK_ROLE, link, 1, &role));
        if (role == HYDROGEN_SIZED)
            check(problem, hydrogen_problem_set_value(problem, HYDROGEN_LINK_CHOICES, link, choices));
    }
    for (int32_t node = 0; node < nodes; node++) {
        check(NULL, hydrogen_problem_get_values(problem, HYDROGEN_NODE_HAS_DEMAND, node, 1, &has_demand));
        if (has_demand)
            check(problem, hydrogen_problem_add_scenario(problem, HYDROGEN_AT_EVERY_STEP, 1, FIRE_PRESSURE_M,
                                                         FIRE_PRESSURE_M, INFINITY, &node, &FIRE_M3S, 1, NULL, 0));
    }
    return problem;
}

static void print_works(const hydrogen_network *network, const hydrogen_problem *problem,
                        const int32_t *design, int32_t links) {
    double *choice = block(links * sizeof *choice), *diameter_m = block(links * sizeof *diameter_m);
    char id[256];
    check(NULL, hydrogen_problem_get_sized_values(problem, HYDROGEN_OPTION_CHOICE, design, links, choice));
    check(NULL, hydrogen_problem_get_sized_values(problem, HYDROGEN_OPTION_DIAMETER_M, design, links, diameter_m));
    for (int32_t link = 0; link < links; link++) {
        if (choice[link] == HYDROGEN_CHOICE_KEEP) continue;
        check(NULL, hydrogen_network_get_id(network, HYDROGEN_ITEM_LINK, link, id, sizeof id));
        printf("%s %s %.0f\n", choice[link] == HYDROGEN_CHOICE_PARALLEL ? "parallel" : "replace", id,
               1000 * diameter_m[link]);
    }
}

/* The first row of a review's limits is the tightest. */
static double tightest(const hydrogen_review *review, int32_t key) {
    double value;
    check(NULL, hydrogen_review_get_values(review, HYDROGEN_REVIEW_LIMITS, key, 0, 1, &value));
    return value;
}

int main(int argc, char **argv) {
    if (argc != 3) fail("usage", "reinforce NETWORK.inp REINFORCED.inp");
    const hydrogen_network *network = read_network(argv[1]);
    const hydrogen_problem *problem = state_problem(network);
    hydrogen_search *search = new_search(problem);
    hydrogen_worker *worker = new_worker(search);
    const int32_t links = count(network, HYDROGEN_ITEM_LINK);
    int32_t outcome, *design = block(links * sizeof *design);
    do check(search, hydrogen_search_run(search, worker, 1000, &outcome));
    while (outcome != HYDROGEN_FINISHED);
    check(NULL, hydrogen_search_get_design(search, design, links));

    hydrogen_review *review;
    size_t bytes;
    double cost, violation;
    check(NULL, hydrogen_review_size(problem, &bytes));
    check(NULL, hydrogen_review_init(block(bytes), bytes, problem, design, links, &review));
    do check(review, hydrogen_review_run(review, 100, &outcome));
    while (outcome != HYDROGEN_FINISHED);
    check(NULL, hydrogen_review_get_real(review, HYDROGEN_REVIEW_CAPITAL_COST, &cost));
    check(NULL, hydrogen_review_get_real(review, HYDROGEN_REVIEW_VIOLATION, &violation));
    if (violation > 0) fail(argv[1], "no design keeps the limits");

    printf("cost %.2f\n", cost);
    print_works(network, problem, design, links);
    printf("tightest node %.0f, scenario %.0f, margin %.3f\n", tightest(review, HYDROGEN_FINDING_NODE),
           tightest(review, HYDROGEN_FINDING_SCENARIO), tightest(review, HYDROGEN_FINDING_MARGIN));
    save_design(argv[1], argv[2], problem, design, links);
    free_blocks();
    return 0;
}
