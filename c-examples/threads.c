/* Shares one search between POSIX threads. The design is the same for any number of them. */
#include <pthread.h>

#include "example.h"

enum { MAX_THREADS = 32 };

static hydrogen_search *search;
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t exchanged = PTHREAD_COND_INITIALIZER;

static void *work(void *worker) {
    int32_t outcome;
    do {
        pthread_mutex_lock(&lock);
        for (;;) {
            check(search, hydrogen_search_run(search, worker, 0, &outcome));
            if (outcome != HYDROGEN_WAITING) break;
            pthread_cond_wait(&exchanged, &lock);
        }
        pthread_cond_broadcast(&exchanged);
        pthread_mutex_unlock(&lock);
        if (outcome == HYDROGEN_RUNNING) check(worker, hydrogen_worker_run(worker, 1000));
    } while (outcome != HYDROGEN_FINISHED);
    return NULL;
}

int main(int argc, char **argv) {
    const int threads = argc == 4 ? atoi(argv[2]) : 0;
    if (threads < 1 || threads > MAX_THREADS) fail("usage", "threads NETWORK THREADS(1-32) EFFORT");
    hydrogen_network *network = read_network(argv[1]);
    hydrogen_problem *problem = default_problem(analyse(network));
    check(problem, hydrogen_problem_set_real(problem, HYDROGEN_SETTING_EFFORT, atof(argv[3])));
    search = new_search(problem);

    hydrogen_worker *workers[MAX_THREADS];
    pthread_t running[MAX_THREADS];
    for (int k = 0; k < threads; k++) workers[k] = new_worker(search);
    for (int k = 0; k < threads; k++)
        if (pthread_create(&running[k], NULL, work, workers[k])) fail("error", "no more threads");
    for (int k = 0; k < threads; k++) pthread_join(running[k], NULL);

    const int32_t links = count(network, HYDROGEN_ITEM_LINK);
    int32_t *design = block(links * sizeof *design);
    double cost;
    check(NULL, hydrogen_search_get_design(search, design, links));
    check(NULL, hydrogen_search_get_real(search, HYDROGEN_SEARCH_COST, &cost));
    printf("cost %.2f\ntypes", cost);
    for (int32_t link = 0; link < links; link++) printf(" %d", (int)design[link]);
    printf("\n");
    free_blocks();
    return 0;
}
