/* What the relay detector's core asks of an algorithm. */
#ifndef LFEC_RELAY_ALGORITHM_H
#define LFEC_RELAY_ALGORITHM_H

#include "platform/arena.h"
#include "relay/channel.h"

#include <stdbool.h>

typedef struct lfec_relay_plan {
    lfec_relay_config config; /* with the limits' defaults filled in, and after any choice */
    lfec_relay_extent extent;
    /* Set by `weigh`. */
    uint32_t state_bits;
    uint32_t effort; /* branches a symbol, roughly, for lfec_relay_auto to compare */
    bool exact;      /* if the channel is */
    /* Set by `place`, for streams. An open stretch has exactly `window` samples, and the first
     * `block` symbols are decided from it: a multiple of the cycle. */
    uint32_t block;
    uint32_t window;
    /* The report of the call in progress; an algorithm adds its counts, and may clear `ok`. */
    lfec_relay_report *work;
} lfec_relay_plan;

/* Whitened samples from the start of a cycle, and room for the symbol of each. */
typedef struct lfec_relay_stretch {
    const lfec_sample *samples;
    uint8_t *indices; /* all `count` of them may be scribbled on */
    uint32_t count;
    uint32_t symbols; /* at least 1. Only a block's can be fewer than `count`, by up to tap_span */
    uint32_t row;     /* of the first sample */
    uint32_t before;  /* the symbols that came earlier, or at least tap_span if there were more */
    bool open;        /* more will follow; else all the symbols are to be decided */
} lfec_relay_stretch;

/* Whether a tap of sample `index` meets a symbol that was sent; the others count as 0. */
static inline bool lfec_relay_is_sent(const lfec_relay_stretch *stretch, uint32_t index,
                                      uint32_t delay) {
    return index + stretch->before >= delay && index < stretch->symbols + delay;
}

struct lfec_relay_algorithm {
    const char *name;
    /* NULL, unless it only puts another algorithm, and perhaps channel, in the plan's config. */
    lfec_status (*choose)(lfec_relay_plan *plan);
    /* Refuses a channel that it cannot serve, or sizes up its trellis, quickly at any size. */
    lfec_status (*weigh)(lfec_relay_plan *plan);
    /* Called only within the limit on states. Makes the engine: NULL if measuring. A block has at
     * most max_symbols + tap_span samples. The plan outlives the engine. */
    void *(*place)(lfec_relay_plan *plan, lfec_arena *arena);
    /* Before each block and each stream. */
    void (*restart)(void *engine);
    /* A block is one closed stretch. In a stream, all but the first `block` samples of an open
     * stretch come again at the start of the next. */
    void (*advance)(void *engine, const lfec_relay_stretch *stretch);
};

/* Completes a plan for its config's channel and algorithm, and checks it against the limits.
 * `workspace` is 0 where there are too many states. */
lfec_status lfec_relay_consider(lfec_relay_plan *plan, size_t *workspace);

/* The least look-ahead of a stream's decisions: the config's, or else `usual`. */
static inline uint32_t lfec_relay_delay(const lfec_relay_plan *plan, uint32_t usual) {
    return plan->config.delay != 0 ? plan->config.delay : usual;
}

/* Rounds up to whole cycles. */
static inline uint32_t lfec_relay_cycles(const lfec_relay_plan *plan, uint32_t samples) {
    return (samples + plan->extent.cycle - 1) / plan->extent.cycle * plan->extent.cycle;
}

#endif
