/* Prints the front of cost against resilience, and the types of its most resilient design. */
#include "example.h"

int main(int argc, char **argv) {
    if (argc != 3) fail("usage", "front NETWORK EFFORT");
    hydrogen_network *network = read_network(argv[1]);
    hydrogen_problem *problem = default_problem(analyse(network));
    check(problem, hydrogen_problem_set_int(problem, HYDROGEN_SETTING_METHOD, HYDROGEN_METHOD_FRONT));
    check(problem, hydrogen_problem_set_real(problem, HYDROGEN_SETTING_EFFORT, atof(argv[2])));

    hydrogen_search *search = new_search(problem);
    int32_t outcome;
    int64_t points;
    check(search, hydrogen_search_run(search, new_worker(search), INT64_MAX, &outcome));
    check(NULL, hydrogen_search_get_int(search, HYDROGEN_SEARCH_FRONT_POINTS, &points));
    if (points == 0) fail(argv[1], "no design keeps the limits");

    const int32_t links = count(network, HYDROGEN_ITEM_LINK);
    int32_t *design = block(links * sizeof *design);
    for (int32_t point = 0; point < points; point++) {
        double cost, resilience;
        check(NULL, hydrogen_search_get_front_point(search, point, design, links, &cost, &resilience));
        printf("point %.2f %.7f\n", cost, resilience);
    }
    printf("types");
    for (int32_t link = 0; link < links; link++) printf(" %d", (int)design[link]);
    printf("\n");
    free_blocks();
    return 0;
}
