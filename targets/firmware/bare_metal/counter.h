/* A 64-bit count without interrupts, which would add instructions and stack to the measured call.
 * A fast 32-bit clock gives the low bits, and a slow one tells how often it has wrapped. */
#ifndef FIRMWARE_COUNTER_H
#define FIRMWARE_COUNTER_H

#include <stdint.h>

/* It counts upwards, and wraps from `mask` to 0. */
typedef struct tick_source {
    uint32_t (*read)(void);
    uint32_t mask;
    uint32_t hz;
} tick_source;

/* Provides port_counter and its two functions. Over a measurement, the clocks must agree to within
 * 2^31 fast ticks. */
void counter_init(uint8_t kind, tick_source fast, tick_source slow);

/* For Cortex-M3 and later: counts the CPU's cycles if DWT does, and otherwise the timer's ticks. */
void counter_init_with_dwt(uint32_t cpu_hz, tick_source timer, tick_source slow);

/* For RISC-V: counts with mcycle, which runs at `hz`, and needs no other clock. */
void counter_init_with_mcycle(uint8_t kind, uint32_t hz);

#endif
