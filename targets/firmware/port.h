/* What the firmware needs from a board. docs/porting.md describes each function. */
#ifndef FIRMWARE_PORT_H
#define FIRMWARE_PORT_H

#include <stdint.h>

enum { COUNTER_CYCLES = 1, COUNTER_TIMER = 2, COUNTER_TSC = 3, COUNTER_NANOSECONDS = 4 };

typedef struct counter_description {
    uint8_t kind;
    uint8_t bits;
    uint32_t hz; /* 0 if not known */
} counter_description;

/* Filled in by port_init. */
extern counter_description port_counter;

/* port_init may point this at a text for the host to show, such as "data cache on". */
extern const char *port_conditions;

/* Emulators replace these by symbol, so the build never optimises across files. */
void port_init(void);
uint8_t port_read(void);
void port_write(uint8_t byte);
void port_counter_start(void);
uint64_t port_counter_stop(void);
__attribute__((noreturn)) void port_reset(void);

#endif
