/* A small optimiser of the caller's own: it judges many designs in one call, and keeps the best. */
#include <string.h>

#include "example.h"

int main(int argc, char **argv) {
    if (argc != 2) fail("usage", "batch NETWORK");
    hydrogen_network *network = read_network(argv[1]);
    hydrogen_problem *problem = default_problem(analyse(network));
    hydrogen_evaluator *evaluator;
    size_t bytes;
    check(NULL, hydrogen_evaluator_size(problem, &bytes));
    check(NULL, hydrogen_evaluator_init(block(bytes), bytes, problem, &evaluator));

    const int32_t links = count(network, HYDROGEN_ITEM_LINK);
    const size_t design_bytes = links * sizeof(int32_t);
    int32_t *best = block(design_bytes), *designs = block(links * design_bytes), changed;
    double *costs = block(links * sizeof *costs), *violations = block(links * sizeof *violations);
    double best_cost, violation;
    check(problem, hydrogen_problem_get_network_design(problem, best, links, &changed));
    check(evaluator, hydrogen_evaluator_run(evaluator, best, links, 1, &best_cost, &violation, NULL));
    printf("start %.2f\n", best_cost);

    /* Steepest descent. Design k has pipe k one type down: the built-in types rise in diameter. */
    for (int improved = 1; improved;) {
        for (int32_t k = 0; k < links; k++) {
            int32_t *design = memcpy(designs + (size_t)k * links, best, design_bytes);
            if (design[k] > 0) design[k]--;
        }
        check(evaluator, hydrogen_evaluator_run(evaluator, designs, links, links, costs, violations, NULL));
        improved = 0;
        for (int32_t k = 0; k < links; k++) {
            if (violations[k] == 0 && costs[k] < best_cost) {
                memcpy(best, designs + (size_t)k * links, design_bytes);
                best_cost = costs[k];
                improved = 1;
            }
        }
    }
    printf("cost %.2f\n", best_cost);
    free_blocks();
    return 0;
}
