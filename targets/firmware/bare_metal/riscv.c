/* Start-up, reset and the cycle counter of a 32-bit RISC-V in machine mode. */
#include "firmware/bare_metal/counter.h"
#include "firmware/bare_metal/start.h"
#include "firmware/port.h"

#if defined(__riscv)

/* Newer assemblers know the CSR instructions only if the extension is named. */
#if defined(__clang__) && __clang_major__ < 17
#define WITH_CSRS(code) code
#else
#define WITH_CSRS(code) ".option push\n.option arch, +zicsr\n" code "\n.option pop\n"
#endif
#define READ_CSR(name, value) __asm__ volatile(WITH_CSRS("csrr %0, " #name) : "=r"(value))

enum { SLOW_SHIFT = 16 };

/* Every trap comes here too. Some cores want that address aligned to 256 bytes. */
__attribute__((naked, aligned(256), section(".vectors"))) void reset_handler(void) {
    __asm__(WITH_CSRS("csrci mstatus, 8\n" /* no interrupts, whatever a boot loader left */
                      "la t0, reset_handler\n"
                      "csrw mtvec, t0\n"
                      "la sp, stack_top\n"
                      "tail firmware_start"));
}

/* The architecture has no way to reset a chip. */
__attribute__((naked)) void port_reset(void) {
    __asm__("tail reset_handler");
}

static uint32_t read_low(void) {
    uint32_t low;
    READ_CSR(mcycle, low);
    return low;
}

static uint32_t read_high(void) {
    uint32_t high;
    READ_CSR(mcycleh, high);
    return high;
}

/* The middle of the 64 bits serves as the slow clock. */
static uint32_t read_middle(void) {
    uint32_t high, low;
    do {
        high = read_high();
        low = read_low();
    } while (high != read_high());
    return high << (32 - SLOW_SHIFT) | low >> SLOW_SHIFT;
}

void counter_init_with_mcycle(uint8_t kind, uint32_t hz) {
    /* Some cores start with the counter stopped, and others trap on the register that stops it. */
    uint32_t first = read_low();
    if (read_low() == first) {
        __asm__ volatile(WITH_CSRS("csrci mcountinhibit, 1"));
    }
    counter_init(kind, (tick_source){read_low, UINT32_MAX, hz},
                 (tick_source){read_middle, UINT32_MAX, hz >> SLOW_SHIFT});
}

#endif
