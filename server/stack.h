/* Finds how much stack was used, by painting it first. Without a stack in the config, or on another
 * stack than that, nothing is painted. */
#ifndef LFEC_SERVER_STACK_H
#define LFEC_SERVER_STACK_H

#include <stdbool.h>
#include <stdint.h>

/* The functions below, and the program's counter, use less than this. */
#if defined(__linux__) || UINTPTR_MAX > UINT32_MAX
enum { STACK_GAP = 4096 };
#else
enum { STACK_GAP = 160 };
#endif

#define STACK_UNMEASURED UINT32_MAX

/* The caller's. */
uintptr_t lfec_stack_pointer(void);

/* Begins a request by painting the stack's lowest words. */
void lfec_stack_guard(void);
/* Whether the caller can go a gap deeper. If not, the request counts as having overflowed. */
bool lfec_stack_has_gap(void);
bool lfec_stack_overflowed(void);

/* `top` is at least STACK_GAP below the caller. */
void lfec_stack_paint(uintptr_t top);
uint32_t lfec_stack_used(uintptr_t top);

#endif
