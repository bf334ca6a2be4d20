/* What the firmware needs of its board. To port it, rewrite board.c and board.ld. */
#ifndef BOARD_H
#define BOARD_H

#include <stddef.h>
#include <stdint.h>

/* The RAM that the stack and the static data leave, aligned to 8 bytes. */
extern char board_pool[], board_pool_end[];

void board_print(const char *text);
void board_exit(int status) __attribute__((noreturn));

/* The firmware ends unless this is called every 100 million instructions. */
void board_feed_watchdog(void);

/* The instructions run so far, in steps of 40. */
uint64_t board_instructions(void);

/* The most stack that was in use since the last call. */
size_t board_stack_bytes(void);
size_t board_static_bytes(void);
size_t board_flash_bytes(void);

#endif
