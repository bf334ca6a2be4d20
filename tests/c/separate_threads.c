/* Two threads, each with its own solver, search and worker on one problem, get what one would. */
#include <pthread.h>
#include <string.h>

#include "example.h"

enum { MOST_LINKS = 64 };

struct job {
    hydrogen_solver *solver;
    hydrogen_search *search;
    hydrogen_worker *worker;
    struct {
        double flow_m3s, cost;
        int32_t design[MOST_LINKS];
    } result;
};

static void *run(void *argument) {
    struct job *job = argument;
    int32_t outcome;
    check(job->solver, hydrogen_solver_solve(job->solver, &outcome));
    check(NULL, hydrogen_solver_get_values(job->solver, HYDROGEN_LINK_FLOW_M3S, 3, 1, &job->result.flow_m3s));
    check(job->search, hydrogen_search_run(job->search, job->worker, INT64_MAX, &outcome));
    check(NULL, hydrogen_search_get_real(job->search, HYDROGEN_SEARCH_COST, &job->result.cost));
    check(NULL, hydrogen_search_get_design(job->search, job->result.design, MOST_LINKS));
    return NULL;
}

int main(int argc, char **argv) {
    if (argc != 2) fail("usage", "separate_threads NETWORK");
    hydrogen_skeleton *skeleton = analyse(read_network(argv[1]));
    hydrogen_problem *problem = default_problem(skeleton);
    check(problem, hydrogen_problem_set_real(problem, HYDROGEN_SETTING_EFFORT, 0.02));

    /* Jobs 2 and 3 repeat jobs 0 and 1. */
    static struct job jobs[4];
    for (int k = 0; k < 4; k++) {
        check(problem, hydrogen_problem_set_int(problem, HYDROGEN_SETTING_SEED, k % 2));
        jobs[k].search = new_search(problem);
        jobs[k].worker = new_worker(jobs[k].search);
        jobs[k].solver = new_solver(skeleton);
        check(NULL, hydrogen_solver_set_pipe(jobs[k].solver, 3, 0.1 + 0.1 * (k % 2), 130));
    }
    pthread_t threads[2];
    for (int k = 0; k < 2; k++)
        if (pthread_create(&threads[k], NULL, run, &jobs[k])) fail("error", "no more threads");
    for (int k = 0; k < 2; k++) pthread_join(threads[k], NULL);
    for (int k = 0; k < 2; k++) {
        run(&jobs[k + 2]);
        if (memcmp(&jobs[k].result, &jobs[k + 2].result, sizeof jobs[k].result))
            fail("error", "a thread's result differs");
    }
    if (jobs[0].result.flow_m3s == jobs[1].result.flow_m3s) fail("error", "the jobs are the same");
    free_blocks();
    return 0;
}
