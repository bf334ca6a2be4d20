/* Sizes a file and saves it, with the layer that allocates. */
#include "hydrogen_job.h"

int main(int argc, char **argv) {
    if (argc != 3) return fputs("usage: quick NETWORK SIZED.inp\n", stderr), 2;
    hydrogen_job *job;
    double cost = 0, violation = 0;
    int32_t error = hydrogen_job_open(argv[1], &job);
    if (!error) fputs(hydrogen_job_message(job), stderr); /* warnings */
    if (!error) error = hydrogen_job_set(job, HYDROGEN_PROBLEM_MIN_PRESSURE_M, 25);
    if (!error) error = hydrogen_job_set(job, HYDROGEN_SETTING_EFFORT, 0.1);
    if (!error) error = hydrogen_job_optimize(job, 0, &cost, &violation);
    if (!error) error = hydrogen_job_save(job, argv[2]);
    if (error) fprintf(stderr, "%s\n", hydrogen_job_message(job));
    else printf("cost %.2f\n", cost);
    hydrogen_job_free(job);
    return error != HYDROGEN_OK;
}
