/* Generates a town and a village with a tank and a pump, measures the network, and saves it. */
#include <string.h>

#include "example.h"

static hydrogen_network *generate(void) {
    hydrogen_generator *generator;
    size_t bytes, scratch_bytes;
    check(NULL, hydrogen_generator_size(2, &bytes));
    check(NULL, hydrogen_generator_init(block(bytes), bytes, 2, 0, &generator));
    check(generator, hydrogen_generator_add_cluster(generator, HYDROGEN_URBAN, 120));
    check(generator, hydrogen_generator_add_cluster(generator, HYDROGEN_RURAL, 40));
    check(generator, hydrogen_generator_set_int(generator, HYDROGEN_GENERATOR_TANKS, 1));
    check(generator, hydrogen_generator_set_int(generator, HYDROGEN_GENERATOR_PUMPS, 1));
    check(generator, hydrogen_generator_set_int(generator, HYDROGEN_GENERATOR_SEED, 7));

    enum { LENGTH = HYDROGEN_CAPACITY_LENGTH };
    hydrogen_network *network;
    int32_t capacity[LENGTH];
    check(generator, hydrogen_generator_plan(generator, capacity, LENGTH, &scratch_bytes));
    check(NULL, hydrogen_network_size(capacity, LENGTH, &bytes));
    check(NULL, hydrogen_network_init(block(bytes), bytes, capacity, LENGTH, 0, &network));
    check(generator, hydrogen_generator_run(generator, network, block(scratch_bytes), scratch_bytes));
    return network;
}

int main(int argc, char **argv) {
    if (argc != 2) fail("usage", "generate NETWORK.inp|NETWORK.graphml");
    hydrogen_network *network = generate();

    hydrogen_metrics *metrics;
    size_t bytes, length;
    int64_t loops;
    double meshedness;
    check(NULL, hydrogen_metrics_size(network, &bytes));
    check(NULL, hydrogen_metrics_init(block(bytes), bytes, network, &metrics));
    check(NULL, hydrogen_metrics_get_int(metrics, HYDROGEN_METRIC_LOOPS, &loops));
    check(NULL, hydrogen_metrics_get_real(metrics, HYDROGEN_METRIC_MESHEDNESS, &meshedness));
    printf("%ld loops, meshedness %.3f\n", (long)loops, meshedness);

    int32_t (*write)(const hydrogen_network *, char *, size_t, size_t *) =
        strstr(argv[1], ".graphml") ? hydrogen_network_write_graphml : hydrogen_network_write_inp;
    check(NULL, write(network, NULL, 0, &length));
    char *text = block(length + 1);
    check(NULL, write(network, text, length + 1, &length));
    write_file(argv[1], text, length);
    free_blocks();
    return 0;
}
