/* The transposed kernel's arithmetic: the steps of one group, with a whole vector for each state.
 *
 * Sums do not saturate. vector_tables.c proves why they cannot overflow. */
#include "convolutional/viterbi/kernels/vector.h"

/* What is constant in a specialised pass. */
typedef struct form {
    uint32_t hop;
    size_t states;
    bool symmetric; /* all outputs tap both ends, so a butterfly has a label and its opposite */
    bool fixed;     /* the rate is 1/2 and `states` is a constant, so the code is straight */
    bool standard;  /* the K=7 code of most links, whose costs can then stay in registers */
} form;

#define STANDARD ((form){4, 64, true, true, true})

typedef struct columns {
    const lfec_vector_tables *tables;
    const uint16_t *butterflies;
    size_t states;
    size_t newest, oldest; /* what those bits of the register flip in a cost's offset */
    vec *symbols;          /* one group's, times a metric's unit */
    vec *costs;            /* for two steps: of each label, and then of its opposite */
    vec *hops;             /* the metrics after each hop of a group */
    vec *halfway;          /* those in the middle of a hop; also rows on their way out */
} columns;

/* A label costs what label 0 does, plus the symbols for which it sends a 1. */
V_TEMPLATE void price_all(const vec *symbols, uint32_t outputs, bool unrolled, vec *costs) {
    const size_t last = ((size_t)1 << outputs) - 1;
    const size_t together = unrolled ? outputs : 1;
    vec zero = v_splat(0);
    LFEC_FOR_EACH (j, outputs, together) {
        zero = v_add(zero, v_sub(v_positive_part(symbols[j]), symbols[j]));
    }
    costs[0] = costs[2 * last + 1] = zero;
    LFEC_FOR_EACH (j, outputs, together) {
        const vec symbol = symbols[j];
        const size_t priced = (size_t)1 << j, at_once = unrolled ? priced : 1;
        LFEC_FOR_EACH (lower, priced, at_once) {
            const size_t label = priced + lower;
            costs[2 * label] = costs[2 * (last - label) + 1] = v_add(costs[2 * lower], symbol);
        }
    }
}

V_FUNCTION LFEC_NOINLINE void price_two_steps(const vec *symbols, uint32_t outputs, vec *costs) {
    for (int step = 0; step < 2; step++, symbols += outputs, costs += (size_t)2 << outputs) {
        if (outputs == 2) {
            price_all(symbols, 2, true, costs);
        } else if (outputs == 3) {
            price_all(symbols, 3, true, costs);
        } else if (outputs == 4) {
            price_all(symbols, 4, true, costs);
        } else {
            price_all(symbols, outputs, false, costs);
        }
    }
}

V_TEMPLATE vec cost_at(const vec *costs, size_t offset) {
    return *(const vec *)(const void *)((const uint8_t *)costs +
                                        offset * (sizeof(vec) / LFEC_SLOT_SCALE));
}

/* A butterfly's four branches, named for the half that they leave and the bit that they take. */
typedef struct wings {
    vec low_zero, high_zero, low_one, high_one;
} wings;

/* A step's costs. For the standard code, `held` has them by the labels of its own order. */
typedef struct step_costs {
    const vec *all;
    vec held[4];
} step_costs;

V_TEMPLATE size_t standard_label(size_t state) {
    enum { PARITIES = 0x6996 }; /* of four bits */
    const size_t first = 2 * state & LFEC_STANDARD_FIRST, second = 2 * state & LFEC_STANDARD_SECOND;
    return (PARITIES >> (first ^ first >> 4) % 16 & 1U) |
           (PARITIES >> (second ^ second >> 4) % 16 & 1U) << 1;
}

V_TEMPLATE step_costs hold_costs(form size, columns at, const vec *all) {
    step_costs costs = {all, {all[0], all[0], all[0], all[0]}};
    if (!size.standard) {
        return costs;
    }
    LFEC_UNROLL
    for (size_t state = 0; state < 4; state++) { /* these have every label */
        costs.held[standard_label(state)] = cost_at(all, at.butterflies[state]);
    }
    return costs;
}

V_TEMPLATE wings wings_of(form size, columns at, const step_costs *costs, size_t state) {
    if (size.standard) {
        const vec own = costs->held[standard_label(state)],
                  other = costs->held[3 - standard_label(state)];
        return (wings){own, other, other, own};
    }
    const vec *all = costs->all;
    const size_t label = at.butterflies[state];
    const vec own = cost_at(all, label);
    if (size.symmetric) {
        const vec other = cost_at(all + 1, label);
        return (wings){own, other, other, own};
    }
    return (wings){own, cost_at(all, label ^ at.oldest), cost_at(all, label ^ at.newest),
                   cost_at(all, label ^ at.newest ^ at.oldest)};
}

V_TEMPLATE void butterfly(wings costs, vec *low, vec *high) {
    const vec zero = v_min(v_add(*low, costs.low_zero), v_add(*high, costs.high_zero));
    *high = v_min(v_add(*low, costs.low_one), v_add(*high, costs.high_one));
    *low = zero;
}

/* Two steps of the four states that differ only in their two oldest bits. With `tags`, those are
 * the first of a hop, and each metric changes its old tag for a new one. */
V_TEMPLATE void run_quad(form size, columns at, const step_costs *costs, const vec *before,
                         vec *after, size_t quad, const vec *tags) {
    const size_t quads = at.states / 4;
    vec m[4];
    LFEC_UNROLL
    for (size_t i = 0; i < 4; i++) {
        m[i] = before[i * quads + quad];
        if (tags != NULL) {
            m[i] = v_add(v_and(m[i], v_splat((uint16_t)(UINT16_MAX << size.hop))), tags[i]);
        }
    }
    butterfly(wings_of(size, at, &costs[0], quad), &m[0], &m[2]);
    butterfly(wings_of(size, at, &costs[0], quads + quad), &m[1], &m[3]);
    butterfly(wings_of(size, at, &costs[1], 2 * quad), &m[0], &m[1]);
    butterfly(wings_of(size, at, &costs[1], 2 * quad + 1), &m[2], &m[3]);
    LFEC_UNROLL
    for (size_t i = 0; i < 4; i++) {
        after[4 * quad + i] = m[i];
    }
}

/* SSE has too few registers for a hop's tags, and GCC would spill the metrics in their place. */
V_TEMPLATE void keep_out_of_registers(const vec *tags) {
    if (ROOMY && V_LANES == 1) {
        __asm__ volatile("" : : "r"(tags) : "memory");
    }
}

/* Two steps of all states. New tags also lower the metrics by `excess`. */
V_TEMPLATE void run_quads(form size, columns at, const vec *later_costs, const vec *before,
                          vec *after, bool tagging, vec excess) {
    const step_costs costs[2] = {hold_costs(size, at, at.costs), hold_costs(size, at, later_costs)};
    const size_t parts = size.standard || (tagging && size.hop == 4) ? 4 : 1;
    const size_t quads = parts == 4 ? at.states / 16 : at.states / 4; /* that have the same tags */
    const size_t unrolled = size.fixed ? parts : 1;
    LFEC_FOR_EACH (part, parts, unrolled) {
        const vec tag = v_sub(v_splat((uint16_t)((part & 1) << 3 | (part & 2) << 1)), excess);
        const vec tags[4] = {tag, v_add(tag, v_splat(2)), v_add(tag, v_splat(1)),
                             v_add(tag, v_splat(3))};
        if (size.standard) {
            LFEC_UNROLL
            for (size_t quad = 4 * part; quad < 4 * part + 4; quad++) {
                keep_out_of_registers(tagging ? tags : NULL);
                run_quad(size, at, costs, before, after, quad, tagging ? tags : NULL);
            }
        } else {
            for (size_t quad = part * quads; quad < (part + 1) * quads; quad++) {
                run_quad(size, at, costs, before, after, quad, tagging ? tags : NULL);
            }
        }
    }
}

V_TEMPLATE void step_twice(form size, columns at, uint32_t outputs, uint32_t step,
                           const vec *before, vec *after, bool tagging, vec excess) {
    const vec *symbols = at.symbols + (size_t)step * outputs;
    vec *later_costs = at.costs + ((size_t)2 << outputs);
    if (size.fixed) {
        price_all(symbols, 2, true, at.costs);
        price_all(symbols + 2, 2, true, later_costs);
    } else {
        price_two_steps(symbols, outputs, at.costs);
    }
    run_quads(size, at, later_costs, before, after, tagging, excess);
}

V_FUNCTION LFEC_NOINLINE vec least_of(const vec *metrics, size_t states, uint32_t hop) {
    vec least = metrics[0];
    LFEC_FOR_EACH (pair, states / 2, 8) {
        least = v_min(least, v_min(metrics[2 * pair], metrics[2 * pair + 1]));
    }
    return v_and(least, v_splat((uint16_t)(UINT16_MAX << hop)));
}

V_TEMPLATE columns columns_in_scratch(form size, const lfec_acs *acs) {
    const uint32_t outputs = size.fixed ? 2 : acs->reg->outputs;
    columns at;
    at.tables = acs->tables;
    at.states = size.states;
    at.butterflies = at.tables->butterflies;
    at.newest = at.tables->newest;
    at.oldest = at.tables->oldest;
    at.symbols = acs->scratch;
    at.costs = at.symbols + (size_t)LFEC_GROUP * outputs;
    at.halfway = at.costs + ((size_t)4 << outputs);
    at.hops = at.halfway + at.states;
    return at;
}

/* The metrics after a group's last hop, from which the next group starts. */
V_TEMPLATE vec *last_hop(form size, columns at) {
    return at.hops + (size.hop == 4 ? LFEC_GROUP / 4 - 1 : LFEC_GROUP / 2 - 1) * at.states;
}

/* Runs a group whose symbols are loaded. Only this much is specialised. */
V_TEMPLATE void run_hops(form size, const lfec_acs *acs) {
    const uint32_t outputs = size.fixed ? 2 : acs->reg->outputs;
    const columns at = columns_in_scratch(size, acs);
    const vec *before = last_hop(size, at);
    vec *after = at.hops;
    for (uint32_t step = 0; step < LFEC_GROUP; step += size.hop) {
        const bool levels = (step & (at.tables->level_steps - 1)) == 0;
        const vec excess = levels ? least_of(before, at.states, size.hop) : v_splat(0);
        step_twice(size, at, outputs, step, before, size.hop == 4 ? at.halfway : after, true,
                   excess);
        if (size.hop == 4) {
            step_twice(size, at, outputs, step + 2, at.halfway, after, false, excess);
        }
        before = after;
        after += at.states;
    }
}

V_FUNCTION LFEC_NOINLINE void run_standard_hops(const lfec_acs *acs) {
    run_hops(STANDARD, acs);
}

V_FUNCTION LFEC_NOINLINE void run_other_hops(const lfec_acs *acs) {
    const lfec_vector_tables *tables = acs->tables;
    const size_t states = (size_t)1 << acs->width;
    if (states == 16 && acs->reg->outputs == 2 && tables->symmetric) {
        run_hops((form){4, 16, true, true, false}, acs);
    } else if (acs->hop == 4 && tables->symmetric) {
        run_hops((form){4, states, true, false, false}, acs);
    } else {
        run_hops((form){acs->hop, states, false, false, false}, acs);
    }
}
