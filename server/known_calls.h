/* Calls whose cost is known, by which counts are corrected and checked. */
#ifndef LFEC_SERVER_KNOWN_CALLS_H
#define LFEC_SERVER_KNOWN_CALLS_H

#include <stdint.h>

int32_t lfec_empty_call(void *unused);

/* `iterations` points to a uint32_t that is not 0. */
int32_t lfec_loop_call(void *iterations);

/* The instructions that lfec_loop_call takes beyond those of lfec_empty_call, or 0 if they are not
 * known. */
uint64_t lfec_loop_instructions(uint32_t iterations);

#endif
