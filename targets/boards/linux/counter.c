/* The time-stamp counter on x86. Elsewhere, cycles where perf gives them, or else nanoseconds. */
#define _DEFAULT_SOURCE /* NOLINT: the C library reserves this name for us to define */

#include "counter.h"

#include "firmware/port.h"

counter_description port_counter = {0, 64, 0};

#if defined(__x86_64__) || defined(__i386__)

static uint64_t now(void) {
    return __builtin_ia32_rdtsc();
}

void counter_choose(int core) {
    (void)core;
    port_counter.kind = COUNTER_TSC;
}

#else

#include <linux/perf_event.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

enum { NANOSECONDS_PER_SECOND = 1000000000 };

static int perf_cycles = -1;

static uint64_t now(void) {
    if (port_counter.kind == COUNTER_CYCLES) {
        uint64_t cycles = 0;
        return read(perf_cycles, &cycles, sizeof cycles) == sizeof cycles ? cycles : 0;
    }
    struct timespec time;
    (void)clock_gettime(CLOCK_MONOTONIC_RAW, &time);
    return (uint64_t)time.tv_sec * NANOSECONDS_PER_SECOND + (uint64_t)time.tv_nsec;
}

void counter_choose(int core) {
    /* Pinned, because an event that shares its hardware with others misses cycles. */
    struct perf_event_attr event = {.type = PERF_TYPE_HARDWARE,
                                    .size = sizeof event,
                                    .config = PERF_COUNT_HW_CPU_CYCLES,
                                    .pinned = 1,
                                    .exclude_kernel = 1,
                                    .exclude_hv = 1};
    /* Big and little cores have different counting units, so the core is named. */
    perf_cycles = (int)syscall(SYS_perf_event_open, &event, 0, core, -1, 0);
    port_counter.kind = COUNTER_CYCLES;
    uint64_t first = now();
    if (now() == first) {
        port_counter.kind = COUNTER_NANOSECONDS;
        port_counter.hz = NANOSECONDS_PER_SECOND;
    }
}

#endif

static uint64_t start;

void port_counter_start(void) {
    start = now();
}

uint64_t port_counter_stop(void) {
    return now() - start;
}
