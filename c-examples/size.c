/* Sizes the pipes of an .inp file, and saves the file with nothing else changed. */
#include <time.h>

#include "example.h"

int main(int argc, char **argv) {
    if (argc != 3 && argc != 5) fail("usage", "size NETWORK.inp SIZED.inp [SEED MEMORY_BYTES]");
    hydrogen_network *network = read_network(argv[1]);
    hydrogen_problem *problem = default_problem(analyse(network));
    if (argc == 5) {
        check(problem, hydrogen_problem_set_int(problem, HYDROGEN_SETTING_SEED, atoll(argv[3])));
        check(problem, hydrogen_problem_set_int(problem, HYDROGEN_SETTING_MEMORY_BYTES, atoll(argv[4])));
    }

    /* Between slices a program can show progress, or stop and keep the best design so far. */
    hydrogen_search *search = new_search(problem);
    hydrogen_worker *worker = new_worker(search);
    const time_t start = time(NULL);
    int32_t outcome;
    do {
        check(search, hydrogen_search_run(search, worker, 1000, &outcome));
    } while (outcome != HYDROGEN_FINISHED && difftime(time(NULL), start) < 600);

    const int32_t links = count(network, HYDROGEN_ITEM_LINK);
    int32_t *design = block(links * sizeof *design);
    double cost, violation, *diameter_m = block(links * sizeof *diameter_m);
    check(NULL, hydrogen_search_get_design(search, design, links));
    check(NULL, hydrogen_search_get_real(search, HYDROGEN_SEARCH_COST, &cost));
    check(NULL, hydrogen_search_get_real(search, HYDROGEN_SEARCH_VIOLATION, &violation));
    if (violation > 0) fail(argv[1], "no design keeps the limits");

    check(NULL, hydrogen_problem_get_sized_values(problem, HYDROGEN_LINK_DIAMETER_M, design, links, diameter_m));
    printf("cost %.2f\ndiameters_mm", cost);
    for (int32_t link = 0; link < links; link++) printf(" %.0f", 1000 * diameter_m[link]);
    printf("\n");
    save_design(argv[1], argv[2], problem, design, links);
    free_blocks();
    return 0;
}
