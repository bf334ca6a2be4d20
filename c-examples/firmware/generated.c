/* A network generated on the device: that of `hydrogen generate --cluster urban:NODES --seed SEED`. */
#include "firmware.h"

enum { LENGTH = HYDROGEN_CAPACITY_LENGTH };

static hydrogen_generator *new_generator(void) {
    hydrogen_generator *generator;
    size_t bytes;
    check(NULL, hydrogen_generator_size(1, &bytes));
    check(NULL, hydrogen_generator_init(take(bytes), bytes, 1, 0, &generator));
    check(generator, hydrogen_generator_add_cluster(generator, HYDROGEN_URBAN, NODES));
    check(generator, hydrogen_generator_set_int(generator, HYDROGEN_GENERATOR_SEED, SEED));
    return generator;
}

hydrogen_network *make_network(void) {
    int32_t capacity[LENGTH];
    size_t bytes, scratch_bytes;
    hydrogen_generator *generator = new_generator();
    check(generator, hydrogen_generator_plan(generator, capacity, LENGTH, &scratch_bytes));
    release(generator);

    /* The network goes first, so that the generator and its scratch block can be given back. */
    hydrogen_network *network;
    check(NULL, hydrogen_network_size(capacity, LENGTH, &bytes));
    check(NULL, hydrogen_network_init(take(bytes), bytes, capacity, LENGTH, 0, &network));
    generator = new_generator();
    check(generator, hydrogen_generator_run(generator, network, take(scratch_bytes), scratch_bytes));
    release(generator);
    return network;
}
