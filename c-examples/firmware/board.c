/* Arm's MPS2 board with a Cortex-M4F (AN386), as QEMU emulates it. */
#include "board.h"

#include <stdlib.h>
#include <string.h>

#define REGISTER(address) (*(volatile uint32_t *)(address))
#define CPACR REGISTER(0xE000ED88)
#define TIMER_CONTROL REGISTER(0x40000000)
#define TIMER_VALUE REGISTER(0x40000004)
#define TIMER_RELOAD REGISTER(0x40000008)
#define UART_DATA REGISTER(0x40004000)
#define UART_STATE REGISTER(0x40004004)
#define UART_CONTROL REGISTER(0x40004008)
#define UART_DIVIDER REGISTER(0x40004010)
#define WATCHDOG_LOAD REGISTER(0x40008000)
#define WATCHDOG_CONTROL REGISTER(0x40008008)
#define WATCHDOG_CLEAR REGISTER(0x4000800C)

/* The timers run at 25 MHz, and with `-icount shift=0` an instruction takes 1 ns. */
enum { INSTRUCTIONS_PER_TICK = 40, WATCHDOG_INSTRUCTIONS = 100000000, STACK_PAINT = 0x5AFE57AC };

/* From board.ld. */
extern uint32_t stack_start[], stack_end[];
extern char data_start[], data_end[], data_image[], flash_end[];

int main(void);

void board_print(const char *text) {
    for (; *text; text++) {
        while (UART_STATE & 1) continue; /* full */
        UART_DATA = (uint8_t)*text;
    }
}

/* Semihosting's SYS_EXIT_EXTENDED, which makes `status` QEMU's own. */
void board_exit(int status) {
    const uint32_t arguments[2] = {0x20026, (uint32_t)status};
    register uint32_t operation __asm__("r0") = 0x20;
    register const uint32_t *block __asm__("r1") = arguments;
    for (;;) __asm__ volatile("bkpt 0xAB" : : "r"(operation), "r"(block) : "memory");
}

void board_feed_watchdog(void) { WATCHDOG_CLEAR = 1; }

uint64_t board_instructions(void) {
    static uint32_t last = UINT32_MAX;
    static uint64_t ticks;
    const uint32_t now = TIMER_VALUE; /* it counts down */
    ticks += last - now;
    last = now;
    return ticks * INSTRUCTIONS_PER_TICK;
}

size_t board_stack_bytes(void) {
    volatile uint32_t *word = stack_start, *in_use;
    while (*word == STACK_PAINT) word++;
    const size_t bytes = (size_t)(stack_end - word) * sizeof *word;
    __asm__ volatile("mov %0, sp" : "=r"(in_use));
    while (word < in_use) *word++ = STACK_PAINT;
    return bytes;
}

size_t board_static_bytes(void) { return (size_t)(board_pool - data_start); }

size_t board_flash_bytes(void) { return (size_t)flash_end; }

/* If an internal check of the library fails, it calls this or raises a fault. */
void abort(void) {
    board_print("error: abort\n");
    board_exit(3);
}

static void watchdog(void) {
    board_print("error: the watchdog ran out\n");
    board_exit(3);
}

static void fault(void) {
    board_print("error: a fault\n");
    board_exit(3);
}

void reset(void) {
    CPACR |= 0xF << 20; /* the floating-point unit */
    __asm__ volatile("dsb\n isb" : : : "memory");
    memcpy(data_start, data_image, (size_t)(data_end - data_start));
    memset(data_end, 0, (size_t)(board_pool - data_end));
    UART_DIVIDER = 25000000 / 115200;
    UART_CONTROL = 1;
    TIMER_RELOAD = UINT32_MAX;
    TIMER_VALUE = UINT32_MAX;
    TIMER_CONTROL = 1;
    WATCHDOG_LOAD = WATCHDOG_INSTRUCTIONS / INSTRUCTIONS_PER_TICK;
    WATCHDOG_CONTROL = 1; /* it raises the non-maskable interrupt */
    board_stack_bytes();
    board_exit(main());
}

__attribute__((section(".vectors"), used)) static const struct {
    uint32_t *stack;
    void (*handlers[3])(void);
} vectors = {stack_end, {reset, watchdog, fault}};
