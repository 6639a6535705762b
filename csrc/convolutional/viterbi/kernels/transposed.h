/* The transposed kernel, written once over the layers in simd/. Include one of those first.
 *
 * Each 16-bit element of a vector belongs to a different lane, so a state is a whole vector and a
 * step needs no shuffle. Symbols are transposed on the way in and decisions on the way out, a group
 * of steps at a time. So the lanes and their histories are those of any other kernel.
 *
 * Sums do not saturate. vector_tables.c proves why they cannot overflow. */
#include "convolutional/viterbi/kernels/vector.h"

enum { ELEMENTS = V_LANES * LFEC_ROW };

/* What is constant in a specialised pass. */
typedef struct form {
    uint32_t hop;
    size_t states;
    bool symmetric; /* all outputs tap both ends, so a butterfly has a label and its opposite */
    bool standard;  /* the K=7 code of most links, whose costs can then stay in registers */
} form;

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

/* Within each 128 bits, element j of vector i changes places with element i of vector j. */
V_TEMPLATE void transpose(vec *eight) {
    vec once[8], twice[8];
    LFEC_UNROLL
    for (size_t i = 0; i < 4; i++) {
        v_store_zipped(&once[2 * i], eight[i], eight[i + 4]);
    }
    LFEC_UNROLL
    for (size_t i = 0; i < 4; i++) {
        v_store_zipped(&twice[2 * i], once[i], once[i + 4]);
    }
    LFEC_UNROLL
    for (size_t i = 0; i < 4; i++) {
        v_store_zipped(&eight[2 * i], twice[i], twice[i + 4]);
    }
}

/* Reads row `index` of every lane's array, as eight vectors of one element from each. */
V_TEMPLATE void gather_columns(const void *const *sources, size_t index, vec *eight) {
    LFEC_UNROLL
    for (size_t i = 0; i < 8; i++) {
        eight[i] = v_gather(sources + i * V_LANES, index);
    }
    transpose(eight);
}

/* Transposes eight vectors into row `index` of `rows`. */
V_TEMPLATE void keep_columns(vec *rows, size_t index, vec *eight) {
    transpose(eight);
    LFEC_UNROLL
    for (size_t i = 0; i < 8; i++) {
        rows[8 * index + i] = eight[i];
    }
}

/* Writes such rows to every lane's array. It finishes one lane before the next, as their arrays
 * may lie a power of two apart, and would then drive one another out of the cache. */
V_TEMPLATE void scatter_rows(void *const *targets, size_t first, const vec *rows, size_t count) {
    for (size_t i = 0; i < 8; i++) {
        void *own[V_LANES];
        LFEC_UNROLL
        for (size_t lane = 0; lane < V_LANES; lane++) {
            own[lane] = (uint16_t *)targets[i * V_LANES + lane] + first * LFEC_ROW;
        }
        for (size_t row = 0; row < count; row += 2) {
            v_scatter(own, row, rows[8 * row + i]);
            v_scatter(own, row + 1, rows[8 * row + 8 + i]);
        }
    }
}

V_TEMPLATE void read_symbols(form size, columns at, const void *const *sources, size_t first_row,
                             size_t rows) {
    const vec middle = v_splat((uint16_t)(128 << size.hop));
    for (size_t row = 0; row < rows; row++) {
        vec pairs[8];
        gather_columns(sources, first_row + row, pairs);
        LFEC_UNROLL
        for (size_t i = 0; i < 8; i++) {
            /* Each byte is made unsigned, widened, and made signed again. */
            const vec low = v_and(v_add(pairs[i], v_splat(0x80)), v_splat(0xFF));
            const vec high = v_shift_right(v_add(pairs[i], v_splat(0x8000)), 8);
            at.symbols[16 * row + 2 * i] = v_sub(v_shift_left(low, size.hop), middle);
            at.symbols[16 * row + 2 * i + 1] = v_sub(v_shift_left(high, size.hop), middle);
        }
    }
}

/* A label costs what label 0 does, plus the symbols for which it sends a 1. */
V_TEMPLATE void price_all(const vec *symbols, uint32_t outputs, vec *costs) {
    const size_t last = ((size_t)1 << outputs) - 1;
    vec zero = v_splat(0);
    LFEC_UNROLL
    for (uint32_t j = 0; j < outputs; j++) {
        zero = v_add(zero, v_sub(v_positive_part(symbols[j]), symbols[j]));
    }
    costs[0] = costs[2 * last + 1] = zero;
    LFEC_UNROLL
    for (uint32_t j = 0; j < outputs; j++) {
        const vec symbol = symbols[j];
        LFEC_UNROLL
        for (size_t lower = 0; lower < (size_t)1 << j; lower++) {
            const size_t label = ((size_t)1 << j) + lower;
            costs[2 * label] = costs[2 * (last - label) + 1] = v_add(costs[2 * lower], symbol);
        }
    }
}

V_FUNCTION LFEC_NOINLINE void price_two_steps(const vec *symbols, uint32_t outputs, vec *costs) {
    for (int step = 0; step < 2; step++, symbols += outputs, costs += (size_t)2 << outputs) {
        if (outputs == 3) {
            price_all(symbols, 3, costs);
        } else if (outputs == 4) {
            price_all(symbols, 4, costs);
        } else {
            price_all(symbols, outputs, costs);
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

/* Two steps of all states. New tags also lower the metrics by `excess`. */
V_TEMPLATE void run_quads(form size, columns at, const vec *later_costs, const vec *before,
                          vec *after, bool tagging, vec excess) {
    const step_costs costs[2] = {hold_costs(size, at, at.costs), hold_costs(size, at, later_costs)};
    const size_t parts = size.standard || (tagging && size.hop == 4) ? 4 : 1;
    const size_t quads = at.states / 4 / parts; /* that have the same tags */
    LFEC_UNROLL
    for (size_t part = 0; part < parts; part++) {
        const vec tag = v_sub(v_splat((uint16_t)((part & 1) << 3 | (part & 2) << 1)), excess);
        const vec tags[4] = {tag, v_add(tag, v_splat(2)), v_add(tag, v_splat(1)),
                             v_add(tag, v_splat(3))};
        if (size.standard) {
            LFEC_UNROLL
            for (size_t quad = 4 * part; quad < 4 * part + 4; quad++) {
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
    if (outputs == 2) {
        price_all(symbols, 2, at.costs);
        price_all(symbols + 2, 2, later_costs);
    } else {
        price_two_steps(symbols, outputs, at.costs);
    }
    run_quads(size, at, later_costs, before, after, tagging, excess);
}

V_TEMPLATE vec least_of(form size, const vec *metrics, size_t states) {
    vec least = metrics[0], other = least;
    for (size_t state = 0; state < states; state += 4) {
        least = v_min(least, v_min(metrics[state], metrics[state + 1]));
        other = v_min(other, v_min(metrics[state + 2], metrics[state + 3]));
    }
    return v_and(v_min(least, other), v_splat((uint16_t)(UINT16_MAX << size.hop)));
}

V_TEMPLATE void write_decisions(form size, columns at, void *const *histories, size_t first_row) {
    for (size_t row = 0; row < at.states / LFEC_ROW; row++) {
        vec decisions[8];
        LFEC_UNROLL
        for (size_t i = 0; i < 8; i++) {
            const vec *tagged = at.hops + row * LFEC_ROW + i;
            decisions[i] = tagged[0];
            LFEC_UNROLL
            for (uint32_t hop = 1; hop < LFEC_GROUP / size.hop; hop++) {
                decisions[i] = v_join(decisions[i], tagged[hop * at.states], hop * size.hop);
            }
        }
        keep_columns(at.halfway, row, decisions);
    }
    scatter_rows(histories, first_row, at.halfway, at.states / LFEC_ROW);
}

V_TEMPLATE void read_metrics(form size, columns at, void *const *sets, vec *metrics) {
    for (size_t row = 0; row < at.states / LFEC_ROW; row++) {
        vec eight[8];
        gather_columns((const void *const *)sets, row, eight);
        LFEC_UNROLL
        for (size_t i = 0; i < 8; i++) {
            metrics[row * LFEC_ROW + i] = v_shift_left(eight[i], size.hop);
        }
    }
}

/* The element that holds a lane. */
static inline size_t element_of(size_t lane) {
    return lane % V_LANES * LFEC_ROW + lane / V_LANES;
}

V_TEMPLATE void write_metrics(form size, columns at, const vec *metrics, void *const *sets,
                              lfec_lane *lanes) {
    const vec least = least_of(size, metrics, at.states);
    vec best = v_splat(UINT16_MAX); /* ranks; the top bit is set where the metric is not 0 */
    for (size_t row = 0; row < at.states / LFEC_ROW; row++) {
        vec eight[8];
        LFEC_UNROLL
        for (size_t i = 0; i < 8; i++) {
            const size_t state = row * LFEC_ROW + i;
            eight[i] = v_shift_right(v_sub(metrics[state], least), size.hop);
            const vec beaten = v_shift_left(v_min(eight[i], v_splat(1)), 15);
            best = v_min(best, v_or(beaten, v_splat(at.tables->ranks[state])));
        }
        keep_columns(at.halfway, row, eight);
    }
    scatter_rows(sets, 0, at.halfway, at.states / LFEC_ROW);
    uint16_t best_ranks[ELEMENTS];
    memcpy(best_ranks, &best, sizeof best);
    for (size_t lane = 0; lane < ELEMENTS; lane++) {
        lanes[lane].best = at.tables->ranks[best_ranks[element_of(lane)]];
    }
}

V_TEMPLATE void run_groups(form size, const lfec_acs *acs, lfec_lane *lanes, uint32_t groups) {
    const uint32_t outputs = size.standard ? 2 : acs->reg->outputs;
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
    const void *symbols[ELEMENTS];
    void *sets[ELEMENTS], *histories[ELEMENTS];
    for (size_t lane = 0; lane < ELEMENTS; lane++) {
        symbols[lane] = lanes[lane].symbols;
        sets[lane] = lanes[lane].metrics;
        histories[lane] = lanes[lane].history;
    }
    vec *const last = at.hops + (LFEC_GROUP / size.hop - 1) * at.states;
    read_metrics(size, at, sets, last);
    for (size_t group = 0; group < groups; group++) {
        read_symbols(size, at, symbols, group * outputs, outputs);
        const vec *before = last;
        vec *after = at.hops;
        for (uint32_t step = 0; step < LFEC_GROUP; step += size.hop) {
            const bool levels = (step & (at.tables->level_steps - 1)) == 0;
            const vec excess = levels ? least_of(size, before, at.states) : v_splat(0);
            step_twice(size, at, outputs, step, before, size.hop == 4 ? at.halfway : after, true,
                       excess);
            if (size.hop == 4) {
                step_twice(size, at, outputs, step + 2, at.halfway, after, false, excess);
            }
            before = after;
            after += at.states;
        }
        write_decisions(size, at, histories, group * (at.states / LFEC_ROW));
    }
    write_metrics(size, at, last, sets, lanes);
}

V_FUNCTION void forward_transposed(const lfec_acs *acs, lfec_lane *lanes, uint32_t groups) {
    const lfec_vector_tables *tables = acs->tables;
    const size_t states = (size_t)1 << acs->width;
    if (tables->standard) {
        run_groups((form){4, 64, true, true}, acs, lanes, groups);
    } else if (acs->hop == 2) {
        run_groups((form){2, states, false, false}, acs, lanes, groups);
    } else if (tables->symmetric) {
        run_groups((form){4, states, true, false}, acs, lanes, groups);
    } else {
        run_groups((form){4, states, false, false}, acs, lanes, groups);
    }
}

#define TRANSPOSED_KERNEL(step_cost)                                                               \
    {VECTOR_KERNEL_FIELDS(step_cost), .transposed_lanes = ELEMENTS,                                \
     .forward_transposed = forward_transposed}
