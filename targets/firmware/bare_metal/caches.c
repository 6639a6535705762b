#include "firmware/bare_metal/caches.h"

#include "firmware/bare_metal/device.h"
#include "firmware/port.h"

#include <stdbool.h>
#include <stddef.h>

#if defined(__thumb2__)

#define CPU_ID REGISTER(0xE000ED00)               /* CPUID */
#define CONFIGURATION REGISTER(0xE000ED14)        /* CCR */
#define CACHE_LEVELS REGISTER(0xE000ED78)         /* CLIDR */
#define CACHE_SIZE REGISTER(0xE000ED80)           /* CCSIDR */
#define CACHE_SELECTION REGISTER(0xE000ED84)      /* CSSELR */
#define INVALIDATE_CODE REGISTER(0xE000EF50)      /* ICIALLU */
#define INVALIDATE_DATA_LINE REGISTER(0xE000EF60) /* DCISW */
#define M55_MEMORY_SYSTEM REGISTER(0xE001E000)    /* MSCR */
#define M55_LOW_POWER_STATES REGISTER(0xE001E300) /* CPDLPSTATE */

enum { CORTEX_M7 = 0xC27, CORTEX_M55 = 0xD22 };
enum { LOOP_CACHE_ON = 1 << 19, VECTOR_UNIT_STATE = 3 << 4, ONLY_CLOCK_STOPS = 1 << 4 };

/* Its bits in CACHE_LEVELS, CONFIGURATION and M55_MEMORY_SYSTEM. */
typedef struct cache {
    uint32_t present, on, active;
} cache;

static const cache code_cache = {1 << 0, 1 << 17, 1 << 13};
static const cache data_cache = {1 << 1, 1 << 16, 1 << 12};

/* Asked at run time, since both cores also run an image that was built for an M3 or M4. */
static bool core_is(uint32_t part) {
    return (CPU_ID >> 4 & 0xFFF) == part;
}

static void synchronise(void) {
    __asm__ volatile("dsb\nisb" ::: "memory");
}

static bool is_on(const cache *which) {
    return (CONFIGURATION & which->on) &&
           (!core_is(CORTEX_M55) || (M55_MEMORY_SYSTEM & which->active));
}

static void invalidate_code(void) {
    INVALIDATE_CODE = 0;
}

static void invalidate_data(void) {
    CACHE_SELECTION = 0;
    synchronise();
    const uint32_t size = CACHE_SIZE, last_set = size >> 13 & 0x7FFF, last_way = size >> 3 & 0x3FF;
    for (uint32_t set = 0; set <= last_set; set++) {
        for (uint32_t way = 0; way <= last_way; way++) {
            INVALIDATE_DATA_LINE = way << 30 | set << 5; /* both cores: 4 ways, lines of 32 bytes */
        }
    }
}

/* A cache holds rubbish after a reset. But one that a boot loader left on may hold our stack. */
static void enable(const cache *which, void (*invalidate)(void)) {
    if (!(CACHE_LEVELS & which->present) || is_on(which)) {
        return;
    }
    invalidate();
    synchronise();
    if (core_is(CORTEX_M55)) {
        M55_MEMORY_SYSTEM |= which->active;
    }
    CONFIGURATION |= which->on;
    synchronise();
}

void firmware_enable_caches(void) {
    if (core_is(CORTEX_M7) || core_is(CORTEX_M55)) {
        enable(&code_cache, invalidate_code);
        enable(&data_cache, invalidate_data);
    }
    if (core_is(CORTEX_M55)) {
        CONFIGURATION |= LOOP_CACHE_ON;
        /* Or an idle Helium unit loses its power, and a measured call waits for it to return. */
        M55_LOW_POWER_STATES = (M55_LOW_POWER_STATES & ~VECTOR_UNIT_STATE) | ONLY_CLOCK_STOPS;
        synchronise();
    }
}

static const char *state_of(const cache *which) {
    if (!(CACHE_LEVELS & which->present)) {
        return "absent";
    }
    return is_on(which) ? "on" : "off";
}

static char report[160];
static size_t report_length;

static void append(const char *first, const char *second) {
    while (*first && report_length < sizeof report - 1) {
        report[report_length++] = *first++;
    }
    while (*second && report_length < sizeof report - 1) {
        report[report_length++] = *second++;
    }
}

void firmware_report_caches(void) {
    if (!core_is(CORTEX_M7) && !core_is(CORTEX_M55)) {
        return;
    }
    append("instruction cache ", state_of(&code_cache));
    append(", data cache ", state_of(&data_cache));
    if (core_is(CORTEX_M55)) {
        append(", loop cache ", CONFIGURATION & LOOP_CACHE_ON ? "on" : "off");
    }
    if (port_conditions && *port_conditions) {
        append(", ", port_conditions);
    }
    port_conditions = report;
}

#else

void firmware_enable_caches(void) {
}

void firmware_report_caches(void) {
}

#endif
