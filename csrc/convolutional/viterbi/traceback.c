/* A traceback is a chain of dependent loads, so several are walked at once. */
#include "convolutional/viterbi/passes.h"
#include "platform/bits.h"
#include "platform/compiler.h"

/* Chains that are walked at once. Only x86 gains from the most, or has room for their code. */
enum { TOGETHER = LFEC_MAX_LANES > 1 ? 4 : 1, MOST_TOGETHER = LFEC_MAX_LANES > 8 ? 8 : TOGETHER };

static void trace_part_group(const lfec_acs *acs, lfec_chain *chain) {
    const size_t group = chain->steps / LFEC_GROUP;
    const uint32_t count = chain->steps % LFEC_GROUP;
    if (count == 0) {
        return;
    }
    const uint16_t *history = chain->history + (group << acs->width);
    uint32_t state = chain->state, decisions = history[state], bits = 0;
    for (uint32_t step = count; step-- > 0;) {
        bits |= (state & 1U) << (LFEC_GROUP - 1 - step);
        state = state >> 1 | (decisions >> step & 1U) << (acs->width - 1);
        if ((step & (acs->hop - 1)) == 0) {
            decisions = history[state];
        }
    }
    chain->path[group] = (uint16_t)bits;
    chain->state = state;
    chain->steps -= count;
}

/* For a kernel whose hop is a whole group: one load gives the state 16 steps back. */
static void trace_by_groups(uint32_t width, lfec_chain *chain, uint32_t groups) {
    for (; groups > 0; groups--) {
        chain->steps -= LFEC_GROUP;
        const size_t group = chain->steps / LFEC_GROUP;
        const uint32_t decisions = chain->history[(group << width) + chain->state];
        const uint32_t bits = lfec_mirror(decisions, LFEC_GROUP) << width | chain->state;
        chain->path[group] = (uint16_t)bits;
        chain->state = bits >> LFEC_GROUP;
    }
}

/* Returns a group's bits, and moves `state` to its start. */
LFEC_TEMPLATE uint32_t trace_hops(const uint16_t *origins, uint32_t hop, const uint16_t *history,
                                  size_t *state) {
    size_t bits = 0;
    LFEC_UNROLL
    for (uint32_t done = 0; done < LFEC_GROUP; done += hop) {
        const size_t decisions =
            (size_t)history[*state] >> (LFEC_GROUP - hop - done) & ((1U << hop) - 1);
        /* States a hop apart agree where they overlap, so their bits need no mask. */
        bits |= *state << done;
        *state = *state >> hop | origins[decisions];
    }
    return (uint32_t)bits;
}

LFEC_TEMPLATE void trace_alone(const lfec_survivors *survivors, uint32_t hop, lfec_chain *chain,
                               uint32_t groups) {
    const uint32_t width = survivors->acs.width;
    chain->steps -= groups * LFEC_GROUP;
    const uint16_t *history = chain->history + ((size_t)(chain->steps / LFEC_GROUP) << width);
    uint16_t *path = chain->path + chain->steps / LFEC_GROUP;
    size_t state = chain->state;
    for (size_t group = groups; group-- > 0;) {
        path[group] =
            (uint16_t)trace_hops(survivors->origins, hop, history + (group << width), &state);
    }
    chain->state = (uint32_t)state;
}

/* For hops of 4. Shorter ones go with codes whose forward pass dwarfs the traceback. */
LFEC_TEMPLATE void trace_together(const lfec_survivors *survivors, lfec_chain *chains,
                                  uint32_t count, uint32_t groups) {
    const uint32_t width = survivors->acs.width;
    const uint16_t *histories[MOST_TOGETHER];
    uint16_t *paths[MOST_TOGETHER];
    size_t states[MOST_TOGETHER];
    LFEC_UNROLL
    for (uint32_t i = 0; i < count; i++) {
        chains[i].steps -= groups * LFEC_GROUP;
        histories[i] = chains[i].history + ((size_t)(chains[i].steps / LFEC_GROUP) << width);
        paths[i] = chains[i].path + chains[i].steps / LFEC_GROUP;
        states[i] = chains[i].state;
    }
    for (size_t group = groups; group-- > 0;) {
        LFEC_UNROLL
        for (uint32_t i = 0; i < count; i++) {
            paths[i][group] = (uint16_t)trace_hops(survivors->origins, 4,
                                                   histories[i] + (group << width), &states[i]);
        }
    }
    LFEC_UNROLL
    for (uint32_t i = 0; i < count; i++) {
        chains[i].state = (uint32_t)states[i];
    }
}

static void trace_groups(const lfec_survivors *survivors, lfec_chain *chains, uint32_t count,
                         uint32_t groups) {
    const uint32_t hop = survivors->acs.hop;
    uint32_t i = 0;
    for (; MOST_TOGETHER > TOGETHER && hop == 4 && i + MOST_TOGETHER <= count; i += MOST_TOGETHER) {
        trace_together(survivors, &chains[i], MOST_TOGETHER, groups);
    }
    for (; TOGETHER > 1 && hop == 4 && i + TOGETHER <= count; i += TOGETHER) {
        trace_together(survivors, &chains[i], TOGETHER, groups);
    }
    for (; i < count; i++) {
        if (hop == 4) {
            trace_alone(survivors, 4, &chains[i], groups);
        } else if (hop == 2) {
            trace_alone(survivors, 2, &chains[i], groups);
        } else {
            trace_by_groups(survivors->acs.width, &chains[i], groups);
        }
    }
}

/* Traces most of one long chain in slices. All but the last start from a guess, so the true chain
 * goes on into each until it meets the path that it finds there. */
static void trace_slices(const lfec_survivors *survivors, lfec_chain *chain) {
    enum { LAST = TOGETHER - 1 };
    const uint32_t stride = chain->steps / LFEC_GROUP / TOGETHER;
    const uint32_t state_mask = (1U << survivors->acs.width) - 1;
    if (LAST == 0 || survivors->acs.hop != 4 || stride * LFEC_GROUP < 2 * survivors->settling) {
        return;
    }
    lfec_chain slices[TOGETHER];
    for (uint32_t i = 0; i <= LAST; i++) {
        slices[i] = *chain;
        slices[i].steps -= (LAST - i) * stride * LFEC_GROUP;
    }
    trace_groups(survivors, slices, TOGETHER, stride);
    *chain = slices[LAST];
    for (uint32_t i = LAST; i-- > 0;) {
        while (chain->steps > slices[i].steps) {
            if (chain->state == (chain->path[chain->steps / LFEC_GROUP - 1] & state_mask)) {
                *chain = slices[i];
            } else {
                trace_groups(survivors, chain, 1, 1);
            }
        }
    }
}

void lfec_trace(const lfec_survivors *survivors, lfec_chain *chains, uint32_t count) {
    uint32_t shared = UINT32_MAX;
    for (uint32_t i = 0; i < count; i++) {
        trace_part_group(&survivors->acs, &chains[i]);
        shared = lfec_min(shared, chains[i].steps / LFEC_GROUP);
    }
    if (count > 1) {
        trace_groups(survivors, chains, count, shared);
    }
    for (uint32_t i = 0; i < count; i++) {
        if (chains[i].steps > 0) {
            trace_slices(survivors, &chains[i]);
            trace_groups(survivors, &chains[i], 1, chains[i].steps / LFEC_GROUP);
        }
    }
}

void lfec_trace_one(const lfec_survivors *survivors, lfec_chain *chain) {
    enum { HALF = LFEC_GROUP / 2 };
    const uint32_t width = survivors->acs.width;
    if (survivors->acs.hop != HALF) {
        lfec_trace(survivors, chain, 1);
        return;
    }
    trace_part_group(&survivors->acs, chain);
    for (; chain->steps > 0; chain->steps -= LFEC_GROUP) {
        const size_t group = chain->steps / LFEC_GROUP - 1;
        const uint16_t *history = chain->history + (group << width);
        uint32_t bits = lfec_mirror(history[chain->state] >> HALF, HALF) << width | chain->state;
        bits |= lfec_mirror(history[bits >> HALF], HALF) << (width + HALF);
        chain->path[group] = (uint16_t)bits;
        chain->state = bits >> LFEC_GROUP;
    }
}
