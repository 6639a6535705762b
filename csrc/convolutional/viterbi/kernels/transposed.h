/* The transposed kernel, written once over the layers in simd/. Include one of those first.
 *
 * Each 16-bit element of a vector belongs to a different lane, so a state is a whole vector and a
 * step needs no shuffle. Symbols are transposed on the way in and decisions on the way out, a group
 * of steps at a time. So the lanes and their histories are those of any other kernel. */
#include "convolutional/viterbi/kernels/transposed_hops.h"

enum { ELEMENTS = V_LANES * LFEC_ROW };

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

/* Gathers the tags of pairs of hops of 2 into the places that hops of 4 have. */
V_TEMPLATE void pair_short_hops(columns at) {
    for (size_t hop = 0; hop < LFEC_GROUP / 4; hop++) {
        const vec *first = at.hops + 2 * hop * at.states;
        for (size_t state = 0; state < at.states; state++) {
            at.hops[hop * at.states + state] = v_join(first[state], first[at.states + state], 2);
        }
    }
}

V_TEMPLATE void write_decisions(form size, columns at, void *const *histories, size_t first_row) {
    if (size.hop == 2) {
        pair_short_hops(at);
    }
    for (size_t row = 0; row < at.states / LFEC_ROW; row++) {
        vec decisions[8];
        LFEC_UNROLL
        for (size_t i = 0; i < 8; i++) {
            const vec *tagged = at.hops + row * LFEC_ROW + i;
            decisions[i] = tagged[0];
            LFEC_UNROLL
            for (uint32_t hop = 1; hop < LFEC_GROUP / 4; hop++) {
                decisions[i] = v_join(decisions[i], tagged[hop * at.states], hop * 4);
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
    const vec least = least_of(metrics, at.states, size.hop);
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
    const uint32_t outputs = size.fixed ? 2 : acs->reg->outputs;
    const columns at = columns_in_scratch(size, acs);
    const void *symbols[ELEMENTS];
    void *sets[ELEMENTS], *histories[ELEMENTS];
    for (size_t lane = 0; lane < ELEMENTS; lane++) {
        symbols[lane] = lanes[lane].symbols;
        sets[lane] = lanes[lane].metrics;
        histories[lane] = lanes[lane].history;
    }
    read_metrics(size, at, sets, last_hop(size, at));
    for (size_t group = 0; group < groups; group++) {
        read_symbols(size, at, symbols, group * outputs, outputs);
        if (size.standard) {
            run_hops(size, acs);
        } else {
            (!ROOMY && at.tables->standard ? run_standard_hops : run_other_hops)(acs);
        }
        write_decisions(size, at, histories, group * (at.states / LFEC_ROW));
    }
    write_metrics(size, at, last_hop(size, at), sets, lanes);
}

V_FUNCTION void forward_transposed(const lfec_acs *acs, lfec_lane *lanes, uint32_t groups) {
    if (ROOMY && ((const lfec_vector_tables *)acs->tables)->standard) {
        run_groups(STANDARD, acs, lanes, groups);
    } else {
        run_groups((form){.hop = acs->hop, .states = (size_t)1 << acs->width}, acs, lanes, groups);
    }
}

#define TRANSPOSED_KERNEL(step_cost)                                                               \
    {VECTOR_KERNEL_FIELDS(step_cost), .transposed_lanes = ELEMENTS,                                \
     .forward_transposed = forward_transposed}
