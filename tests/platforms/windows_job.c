/* hydrogen_job.h on Windows: paths in UTF-8, and files that cannot be replaced. */
#include <assert.h>
#include <windows.h>

#include "hydrogen_job.h"

static int is_refused(hydrogen_job *job, const char *path, const char *words) {
    return hydrogen_job_save(job, path) == HYDROGEN_JOB_ERROR_FILE &&
           strstr(hydrogen_job_message(job), words);
}

int main(void) {
    hydrogen_job *job;
    double cost, violation;
    assert(!hydrogen_job_open("réseau 水/Δίκτυο 💧.inp", &job));
    assert(!hydrogen_job_set(job, HYDROGEN_SETTING_EFFORT, 0.02));
    assert(!hydrogen_job_optimize(job, 0, &cost, &violation));
    assert(!hydrogen_job_save(job, "réseau 水/сеть.inp"));
    /* As an argument of main would be, in Western Europe. */
    assert(!hydrogen_job_save(job, "caf\xe9.inp"));

    FILE *held = fopen("held.inp", "rb");
    assert(held && is_refused(job, "held.inp", "another program has it open"));
    assert(is_refused(job, "nul.inp", "not a regular file"));
    assert(is_refused(job, "at 10:30.inp", "not a regular file"));
    hydrogen_job_free(job);
    return 0;
}
