/* Checks that count their failures, and name their lines. */
#include <math.h>
#include <string.h>

#include "example.h"

static int failures;

static void expect(int holds, int line) {
    if (!holds) fprintf(stderr, "line %d: failed\n", line), failures++;
}

static void expect_status(int32_t expected, int32_t status, int line) {
    if (status != expected) fprintf(stderr, "status %d, not %d\n", (int)status, (int)expected);
    expect(status == expected, line);
}

#define EXPECT(condition) expect(condition, __LINE__)
#define OK(call) expect_status(HYDROGEN_OK, call, __LINE__)
#define FAILS(status, call) expect_status(HYDROGEN_ERROR_##status, call, __LINE__)
