/* The vector kernel's steps, driven to suit a microcontroller. Metrics cannot stay in Helium's
 * eight registers. */
#include "convolutional/viterbi/kernel.h"

#ifdef LFEC_HAVE_HELIUM
#include "simd/helium.h"

#include "convolutional/viterbi/kernels/vector.h"

/* Hides where a pointer came from. GCC would work out every row's address ahead of the loop, and
 * spill them all. */
V_TEMPLATE vec *opaque(vec *pointer) {
    __asm__ volatile("" : "+r"(pointer));
    return pointer;
}

V_TEMPLATE vec take(vec **next) {
    const vec row = *(*next)++;
    *next = opaque(*next);
    return row;
}

V_TEMPLATE void put(vec **next, vec row) {
    *(*next)++ = row;
    *next = opaque(*next);
}

/* Where every output taps both ends of the register, a butterfly has one cost and its opposite. */
V_TEMPLATE void run_symmetric_step(shape size, vector_pass at, uint32_t step) {
    const uint16_t *slots = at.tables->slots;
    const uint32_t labels = 1U << size.outputs;
    vec costs[1 << LFEC_ALL_LABELS_UP_TO], *const stored = opaque(at.costs), *next = stored;
    at.costs = costs;
    price_all_labels(size.outputs, at, step);
    LFEC_UNROLL
    for (uint32_t label = 0; label < labels; label++) {
        put(&next, costs[label]);
    }
    const vec both = v_add(costs[0], costs[labels - 1]);
    vec *lows = at.metrics, *highs = lows + size.rows / 2, *after = at.spare;
#pragma GCC unroll 4
    for (size_t i = 0; i < size.rows / 2; i++, slots += 4) {
        const vec cost = *(const vec *)((const uint16_t *)stored + *slots);
        const vec opposite = v_sub(both, cost), low = take(&lows), high = take(&highs);
        v_store_zipped(after, v_min(v_add_saturating(low, cost), v_add_saturating(high, opposite)),
                       v_min(v_add_saturating(low, opposite), v_add_saturating(high, cost)));
        after = opaque(after + 2);
    }
}

/* As end_hop, for a hop of 4, with an instruction that shifts and merges at once. */
V_TEMPLATE vec end_hop_of_4(size_t rows, vector_pass at, vec excess) {
    const uint16_t *tags = at.tables->tags;
    vec least = v_splat(UINT16_MAX);
    LFEC_UNROLL
    for (size_t row = 0; row < rows; row++) {
        const vec metric = v_sub(*at.metrics, excess);
        least = v_min(least, metric);
        put(&at.decisions, vsliq_n_u16(v_shift_right(*at.decisions, 4), metric, LFEC_GROUP - 4));
        put(&at.metrics, v_or(vbicq_n_u16(metric, 15), v_repeat(tags + row * LFEC_ROW)));
    }
    return v_splat(vminvq_u16(UINT16_MAX, least) & ~15U);
}

V_TEMPLATE vec run_group(shape size, bool symmetric, const lfec_acs *acs, uint32_t steps,
                         vec excess) {
    const vector_pass home = pass_in_scratch(size, acs);
    for (uint32_t step = 0; step < steps;) {
        const uint32_t end = lfec_min(step + size.hop, steps);
        vector_pass at = home;
        do {
            vec *const before = at.metrics;
            if (symmetric) {
                run_symmetric_step(size, at, step);
            } else {
                run_step(size, at, step, NULL);
            }
            at.metrics = at.spare;
            at.spare = before;
        } while (++step != end);
        if (end & 1) {
            memcpy(home.metrics, home.spare, size.rows * sizeof(vec));
        }
        excess = symmetric ? end_hop_of_4(size.rows, home, excess) : end_hop(size, home, excess);
    }
    return excess;
}

static vec group_k7_half(const lfec_acs *acs, uint32_t steps, vec excess) {
    return run_group((shape){8, 8, 2, 4}, true, acs, steps, excess);
}

static vec group_half(const lfec_acs *acs, uint32_t steps, vec excess) {
    return run_group((shape){shape_of(acs).rows, 2, 2, 4}, true, acs, steps, excess);
}

static vec group_third(const lfec_acs *acs, uint32_t steps, vec excess) {
    return run_group((shape){shape_of(acs).rows, 2, 3, 4}, true, acs, steps, excess);
}

static vec group_any(const lfec_acs *acs, uint32_t steps, vec excess) {
    return run_group(shape_of(acs), false, acs, steps, excess);
}

static group_function *choose_group(shape size, const uint16_t *slots) {
    const uint32_t all = ((1U << size.outputs) - 1) * LFEC_SLOT_SCALE;
    if (size.hop != 4 || (slots[0] ^ slots[1]) != all || (slots[0] ^ slots[2]) != all) {
        return group_any;
    }
    if (size.outputs == 3) {
        return group_third;
    }
    return size.rows == 8 ? group_k7_half : group_half;
}

static void forward(const lfec_acs *acs, lfec_lane *lane, uint32_t steps) {
    const lfec_vector_tables *tables = acs->tables;
    run_pass(choose_group(shape_of(acs), tables->slots), acs, lane, steps);
}

const lfec_kernel lfec_kernel_helium = {VECTOR_KERNEL_FIELDS(64)};
#endif
