/* Turns readings of the program's counter into a count of 64 bits. */
#ifndef LFEC_SERVER_COUNTER_H
#define LFEC_SERVER_COUNTER_H

#include <stdbool.h>
#include <stdint.h>

typedef struct counter_readings {
    uint64_t before, after;
    uint32_t milliseconds; /* between them, where lfec_counter_sees_wraps */
} counter_readings;

bool lfec_counter_sees_wraps(void);

/* Fails if the readings show that the counter is not as the config describes it. */
bool lfec_counter_ticks(const counter_readings *readings, uint64_t *ticks);

#endif
