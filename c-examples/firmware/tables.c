/* The network of examples/village.inp, from constant tables. This links the least code. */
#include "firmware.h"

enum { JUNCTIONS = 26, PIPES = 34, SPRING_HEAD_M = 90 };

static const struct {
    double elevation_m, demand_lps;
} junctions[JUNCTIONS] = {
    {52, 0}, {44, 1.6}, {37, 2.2}, {38, 1.9}, {43, 1.2}, {47, 0.8}, {36, 1.8}, {30, 4.5}, {31, 3.4},
    {34, 2.1}, {36, 1.4}, {33, 1.1}, {26, 1.7}, {22, 2.6}, {21, 2.3}, {25, 2.8}, {27, 6.5},
    {24, 0.9}, {20, 1.3}, {18, 1.5}, {29, 2.0}, {31, 0.7}, {46, 1.0}, {42, 0.6}, {35, 0.5},
    {21, 1.8},
};

/* The spring is the node after the junctions. */
static const struct {
    uint8_t from, to;
    uint16_t length_m;
} pipes[PIPES] = {
    {26, 0, 330}, {0, 1, 215}, {1, 2, 220}, {2, 3, 235}, {3, 4, 255}, {4, 5, 265}, {1, 6, 235},
    {2, 7, 210}, {3, 8, 220}, {4, 9, 240}, {6, 7, 260}, {7, 8, 250}, {8, 9, 245}, {9, 10, 250},
    {6, 11, 260}, {6, 12, 240}, {7, 13, 220}, {8, 14, 230}, {9, 15, 245}, {10, 16, 255},
    {12, 13, 255}, {13, 14, 260}, {15, 16, 270}, {12, 17, 230}, {13, 18, 235}, {17, 18, 265},
    {14, 19, 235}, {16, 20, 280}, {20, 21, 230}, {3, 22, 240}, {10, 23, 270}, {11, 24, 245},
    {15, 25, 235}, {19, 25, 255},
};

hydrogen_network *make_network(void) {
    /* Each ID is an index of at most two digits. */
    static const int32_t capacity[HYDROGEN_CAPACITY_LENGTH] = {
        [HYDROGEN_ITEM_NODE] = JUNCTIONS + 1,
        [HYDROGEN_ITEM_LINK] = PIPES,
        [HYDROGEN_ITEM_TEXT_BYTE] = 2 * (JUNCTIONS + 1 + PIPES),
    };
    hydrogen_network *network;
    size_t bytes;
    check(NULL, hydrogen_network_size(capacity, HYDROGEN_CAPACITY_LENGTH, &bytes));
    check(NULL, hydrogen_network_init(take(bytes), bytes, capacity, HYDROGEN_CAPACITY_LENGTH, 0, &network));

    for (int32_t node = 0; node < JUNCTIONS; node++) {
        const double demand_m3s = junctions[node].demand_lps / 1000;
        check(network, hydrogen_network_add_junction(network, NULL, junctions[node].elevation_m));
        check(network, hydrogen_network_add_demand(network, node, demand_m3s, HYDROGEN_NONE));
    }
    check(network, hydrogen_network_add_reservoir(network, NULL, SPRING_HEAD_M));
    for (int32_t pipe = 0; pipe < PIPES; pipe++)
        check(network, hydrogen_network_add_pipe(network, NULL, pipes[pipe].from, pipes[pipe].to,
                                                 pipes[pipe].length_m, 0.2, 130));
    return network;
}
