/* The entry point, errors and memory. */
#include "gateway.h"

#include <stdarg.h>
#include <stdio.h>

void check(const void *handle, int32_t status, const char *subject, ...) {
    char name[256], message[256];
    va_list arguments;
    if (status == HYDROGEN_OK) return;
    va_start(arguments, subject);
    vsnprintf(name, sizeof name, subject, arguments);
    va_end(arguments);
    hydrogen_message(handle, status, message, sizeof message);
    mexErrMsgIdAndTxt(status == HYDROGEN_ERROR_INTERNAL ? "hydrogen:internal"
                                                        : "hydrogen:badArgument",
                      "%s: %s", name, message);
}

void *block(size_t count, size_t size) {
    void *memory = count < SIZE_MAX / size ? mxMalloc((count + 1) * size) : NULL;
    if (!memory) mexErrMsgIdAndTxt("hydrogen:outOfMemory", "out of memory");
    return memory;
}

bool is_time_to_poll(clock_t *last) {
    if (clock() - *last < CLOCKS_PER_SEC / 20) return false;
    *last = clock();
    return true;
}

bool should_stop(const mxArray *poll, mxArray *report) {
    mxArray *arguments[] = {(mxArray *)poll, report}, *answer;
    mexCallMATLAB(1, &answer, 2, arguments, "feval");
    const bool stops = mxIsLogicalScalarTrue(answer);
    mxDestroyArray(answer);
    mxDestroyArray(report);
    return stops;
}

void mexFunction(int output_count, mxArray *outputs[], int input_count, const mxArray *inputs[]) {
    static const struct {
        const char *name;
        Command *run;
        int arguments;
    } commands[] = {{"read", read_command, 1},         {"write", write_command, 2},
                    {"generate", generate_command, 2}, {"metrics", metrics_command, 1},
                    {"solve", solve_command, 3},       {"optimize", optimize_command, 3},
                    {"pareto", pareto_command, 3},     {"evaluate", evaluate_command, 4},
                    {"apply", apply_command, 3},       {"fireflow", fireflow_command, 3},
                    {"outages", outages_command, 3}};
    const char *name = input_count > 0 ? to_text(inputs[0], "the command") : "";
    for (size_t i = 0; i < COUNT(commands); i++) {
        if (!strcmp(name, commands[i].name) && input_count == 1 + commands[i].arguments &&
            output_count <= 1) {
            outputs[0] = commands[i].run(inputs + 1);
            return;
        }
    }
    refuse("the gateway does not match the package: run hydrogen.build again");
}
