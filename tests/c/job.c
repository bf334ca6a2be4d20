/* hydrogen_job.h: each mistake gets a status and a message, loses no file and leaks nothing. */
#include <assert.h>

#include "hydrogen_job.h"

static hydrogen_job *job;

static void expect(int32_t status, int32_t expected, const char *words) {
    if (status == expected && strstr(hydrogen_job_message(job), words)) return;
    fprintf(stderr, "expected \"%s\": %d, %s\n", words, (int)status, hydrogen_job_message(job));
    exit(1);
}

static void write_text(const char *path, const char *text) {
    FILE *file = fopen(path, "w");
    assert(file && fputs(text, file) >= 0 && fclose(file) == 0);
}

static int starts_with(const char *path, const char *text) {
    char line[64] = "";
    FILE *file = fopen(path, "r");
    assert(file && fgets(line, sizeof line, file) && fclose(file) == 0);
    return strncmp(line, text, strlen(text)) == 0;
}

static void expect_refused(const char *path, int32_t status, const char *words) {
    expect(hydrogen_job_open(path, &job), status, words);
    expect(hydrogen_job_set(job, HYDROGEN_SETTING_SEED, 2), HYDROGEN_ERROR_OUT_OF_ORDER, "no file");
    hydrogen_job_free(job);
}

int main(void) {
    const double diameters_m[] = {0.1, 0.2}, roughnesses[] = {130, 130};
    const double costs_per_m[] = {10, 25}, negative[] = {10, -1};
    double cost = 0, violation = -1;

    write_text("bad.inp", "[JUNCTIONS]\nJ high\n");
    write_text("empty.inp", "");
    expect_refused("absent.inp", HYDROGEN_JOB_ERROR_FILE, "absent.inp: ");
    expect_refused(".", HYDROGEN_JOB_ERROR_FILE, ".: ");
    expect_refused("bad.inp", HYDROGEN_ERROR_FORMAT, "bad.inp: line 2");
    expect_refused("empty.inp", HYDROGEN_ERROR_FORMAT, "empty.inp: ");
    expect_refused(NULL, HYDROGEN_ERROR_NULL, "null");
    assert(hydrogen_job_save(NULL, "a.inp") == HYDROGEN_ERROR_NULL && *hydrogen_job_message(NULL));
    hydrogen_job_free(NULL);

    /* 20 L/s loses 64 m in a kilometre of 100 mm, and 2 m in one of 200 mm. */
    write_text("one.inp", "[RESERVOIRS]\nR 60\n[JUNCTIONS]\nJ 10 20\n[PIPES]\nP R J 1000 50 130\n"
                          "[OPTIONS]\nUNITS LPS\n[UNHEARD]\nof\n");
    write_text("kept.inp", "old");
    write_text("kept.inp.0.tmp", "another's");
    expect(hydrogen_job_open("one.inp", &job), HYDROGEN_OK, "UNHEARD");
    expect(hydrogen_job_save(job, "kept.inp"), HYDROGEN_ERROR_OUT_OF_ORDER, "nothing is sized");
    expect(hydrogen_job_set_catalogue(job, diameters_m, roughnesses, negative, 2),
           HYDROGEN_ERROR_BAD_VALUE, "cost");
    expect(hydrogen_job_set_catalogue(job, diameters_m, roughnesses, costs_per_m, 2), 0, "");
    expect(hydrogen_job_set(job, -5, 1), HYDROGEN_ERROR_BAD_KEY, "key");
    expect(hydrogen_job_set(job, HYDROGEN_PROBLEM_MIN_PRESSURE_M, 55), 0, "");
    expect(hydrogen_job_set_catalogue(job, NULL, NULL, NULL, 0), HYDROGEN_ERROR_OUT_OF_ORDER, "first");

    expect(hydrogen_job_set(job, HYDROGEN_SETTING_EFFORT, HUGE_VAL), 0, "");
    expect(hydrogen_job_optimize(job, 0, &cost, &violation), HYDROGEN_ERROR_BAD_VALUE, "finite");
    expect(hydrogen_job_optimize(job, 1, &cost, &violation), 0, "");
    assert(violation > 7 && violation < 8);
    expect(hydrogen_job_save(job, "kept.inp"), HYDROGEN_ERROR_OUT_OF_ORDER, "keeps the limits");

    expect(hydrogen_job_set(job, HYDROGEN_SETTING_EFFORT, 0.01), 0, "");
    assert(!hydrogen_problem_set_value(hydrogen_job_problem(job), HYDROGEN_NODE_MIN_PRESSURE_M, 0, 30));
    expect(hydrogen_job_save(job, "kept.inp"), HYDROGEN_ERROR_STALE, "changed");
    expect(hydrogen_job_optimize(job, 0, &cost, &violation), 0, "");
    assert(cost == 25000 && violation == 0 && hydrogen_job_search(job) && hydrogen_job_network(job));
    expect(hydrogen_job_save(job, "absent/a.inp"), HYDROGEN_JOB_ERROR_FILE, "absent/a.inp: ");
    expect(hydrogen_job_save(job, "."), HYDROGEN_JOB_ERROR_FILE, "regular");
    assert(chmod("kept.inp", 0444) == 0);
    expect(hydrogen_job_save(job, "kept.inp"), HYDROGEN_JOB_ERROR_FILE, "read-only");
    assert(chmod("kept.inp", 0644) == 0 && starts_with("kept.inp", "old"));
    expect(hydrogen_job_save(job, "kept.inp"), 0, "");
    assert(starts_with("kept.inp", "[RESERVOIRS]") && starts_with("kept.inp.0.tmp", "another's"));
    hydrogen_job_free(job);
    return 0;
}
