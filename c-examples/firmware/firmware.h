/* What main.c shares with the three sources of a network: tables.c, text.c and generated.c. */
#ifndef FIRMWARE_H
#define FIRMWARE_H

#include "hydrogen.h"

hydrogen_network *make_network(void);

/* Prints `message` and ends the firmware. */
void fail(const char *message);

/* Ends the firmware if a call failed. `handle` is the object that was called, or NULL. */
void check(const void *handle, int32_t status);

/* The next `bytes` of RAM. */
void *take(size_t bytes);

/* Gives back a block, and all that were taken after it. */
void release(void *block);

#endif
