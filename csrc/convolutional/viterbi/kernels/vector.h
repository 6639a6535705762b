/* The vector kernel, written once over the layers in simd/. Include one of those first.
 *
 * Each 128 bits of a vector hold a row of states of a different lane. So no operation crosses 128
 * bits, and wider vectors add lanes, whose dependency chains overlap. */
#include "convolutional/viterbi/kernels/vector_ends.h"
#include "convolutional/viterbi/kernels/vector_tables.h"
#include "platform/bits.h"

enum { ROWS_IN_REGISTERS = 8 };

/* The sizes that are constants in a specialised pass. */
typedef struct shape {
    size_t rows;
    uint32_t outputs;
    uint32_t hop;
} shape;

typedef struct vector_pass {
    const lfec_vector_tables *tables;
    vec *symbols; /* one group's */
    vec *costs;
    vec *decisions;
    vec *metrics;
    vec *spare;
} vector_pass;

V_TEMPLATE void price_labels(shape size, vector_pass at, uint32_t step) {
    vec cost_of_bit[LFEC_MAX_OUTPUTS][2];
    LFEC_UNROLL
    for (uint32_t j = 0; j < lfec_max(size.outputs, 2); j++) {
        const vec symbol =
            v_weigh(at.symbols, step * size.outputs + j, v_repeat(at.tables->weights[j]));
        cost_of_bit[j][1] = v_positive_part(symbol);
        cost_of_bit[j][0] = v_sub(cost_of_bit[j][1], symbol);
    }
    if (size.outputs == 2 || size.outputs == LFEC_ALL_LABELS_UP_TO) {
        const uint32_t labels = 1U << size.outputs;
        LFEC_UNROLL
        for (uint32_t label = 0; label < labels; label++) {
            const vec sum = v_add(cost_of_bit[0][label & 1], cost_of_bit[1][label >> 1 & 1]);
            at.costs[label] = size.outputs == 2 ? sum : v_add(sum, cost_of_bit[2][label >> 2]);
        }
        return;
    }
    for (uint32_t slot = 0; slot < at.tables->label_count; slot++) {
        vec sum = v_splat(0);
        for (uint32_t j = 0; j < size.outputs; j++) {
            sum = v_add(sum, cost_of_bit[j][at.tables->labels[slot] >> j & 1]);
        }
        at.costs[slot] = sum;
    }
}

V_TEMPLATE vec extend(vec metric, const vec *costs, size_t slot) {
    const void *cost = (const uint8_t *)costs + slot * (sizeof(vec) / LFEC_SLOT_SCALE);
    return v_add_saturating(metric, *(const vec *)cost);
}

V_TEMPLATE void run_step(shape size, vector_pass at, uint32_t step, const vec *before, vec *after) {
    const uint16_t *slots = at.tables->slots;
    price_labels(size, at, step);
    LFEC_UNROLL
    for (size_t i = 0; i < size.rows / 2; i++, slots += 4) {
        const vec low = before[i], high = before[size.rows / 2 + i];
        const vec zero = v_min(extend(low, at.costs, slots[0]), extend(high, at.costs, slots[1]));
        const vec one = v_min(extend(low, at.costs, slots[2]), extend(high, at.costs, slots[3]));
        v_store_zipped(&after[2 * i], zero, one);
    }
}

V_TEMPLATE void run_steps(shape size, vector_pass at, uint32_t first, uint32_t count) {
    LFEC_UNROLL
    for (uint32_t done = 0; done + 2 <= count; done += 2) {
        run_step(size, at, first + done, at.metrics, at.spare);
        run_step(size, at, first + done + 1, at.spare, at.metrics);
    }
    if (count & 1) {
        run_step(size, at, first + count - 1, at.metrics, at.spare);
        LFEC_UNROLL
        for (size_t row = 0; row < size.rows; row++) {
            at.metrics[row] = at.spare[row];
        }
    }
}

/* Saves the hop's decisions, tags the metrics afresh and lowers them by `excess`. Returns the
 * least of them, to be subtracted a hop later so that the search for it delays nothing. */
V_TEMPLATE vec end_hop(shape size, vector_pass at, vec excess) {
    const vec metric_bits = v_splat((uint16_t)(UINT16_MAX << size.hop));
    const uint16_t *tags = at.tables->tags;
    vec least = v_splat(UINT16_MAX);
    LFEC_UNROLL
    for (size_t row = 0; row < size.rows; row++) {
        const vec metric = v_sub(at.metrics[row], excess);
        at.decisions[row] = v_or(v_shift_right(at.decisions[row], size.hop),
                                 v_shift_left(metric, LFEC_GROUP - size.hop));
        at.metrics[row] = v_or(v_and(metric, metric_bits), v_repeat(tags + row * LFEC_ROW));
        least = v_min(least, metric);
    }
    return v_and(v_row_min(least), metric_bits);
}

V_TEMPLATE void load_metrics(shape size, vector_pass at, const lfec_lane *lanes) {
    const void *sources[V_LANES];
    for (uint32_t lane = 0; lane < V_LANES; lane++) {
        sources[lane] = lanes[lane].metrics;
    }
    LFEC_UNROLL
    for (size_t row = 0; row < size.rows; row++) {
        const vec metric = v_min(v_gather(sources, row), v_splat(UINT16_MAX >> size.hop));
        at.metrics[row] =
            v_or(v_shift_left(metric, size.hop), v_repeat(at.tables->tags + row * LFEC_ROW));
        at.decisions[row] = v_splat(0);
    }
}

V_TEMPLATE void store_metrics(shape size, vector_pass at, vec excess, lfec_lane *lanes) {
    finish finished = start_finish(lanes);
    LFEC_UNROLL
    for (size_t row = 0; row < size.rows; row++) {
        finish_row(&finished, at.tables->ranks, row,
                   v_shift_right(v_sub(at.metrics[row], excess), size.hop));
    }
    end_finish(&finished, at.tables->ranks, lanes);
}

V_TEMPLATE void load_symbols(shape size, vector_pass at, const lfec_lane *lanes, size_t first,
                             uint32_t count) {
    int8_t padded[V_LANES][LFEC_GROUP * LFEC_MAX_OUTPUTS];
    const void *sources[V_LANES];
    LFEC_UNROLL
    for (uint32_t lane = 0; lane < V_LANES; lane++) {
        sources[lane] = lanes[lane].symbols + first * size.outputs;
        if (count < LFEC_GROUP) {
            sources[lane] =
                lfec_pad_group(padded[lane], sources[lane], (size_t)count * size.outputs,
                               (size_t)LFEC_GROUP * size.outputs);
        }
    }
    for (uint32_t j = 0; j < size.outputs; j++) {
        at.symbols[j] = v_gather(sources, j);
    }
}

V_TEMPLATE void store_decisions(shape size, vector_pass at, const lfec_lane *lanes, size_t group,
                                uint32_t unused_bits) {
    void *targets[V_LANES];
    LFEC_UNROLL
    for (uint32_t lane = 0; lane < V_LANES; lane++) {
        targets[lane] = lanes[lane].history + group * size.rows * LFEC_ROW;
    }
    LFEC_UNROLL
    for (size_t row = 0; row < size.rows; row++) {
        v_scatter(targets, row, v_shift_right(at.decisions[row], unused_bits));
    }
}

V_TEMPLATE void run_pass(shape size, vector_pass at, lfec_lane *lanes, uint32_t steps) {
    vec excess = v_splat(0);
    uint32_t first = 0;
    load_metrics(size, at, lanes);
    for (; first + LFEC_GROUP <= steps; first += LFEC_GROUP) {
        load_symbols(size, at, lanes, first, LFEC_GROUP);
        for (uint32_t step = 0; step < LFEC_GROUP; step += size.hop) {
            run_steps(size, at, step, size.hop);
            excess = end_hop(size, at, excess);
        }
        store_decisions(size, at, lanes, first / LFEC_GROUP, 0);
    }
    if (first < steps) {
        uint32_t step = 0;
        load_symbols(size, at, lanes, first, steps - first);
        for (; first + step < steps; step += size.hop) {
            run_steps(size, at, step, lfec_min(size.hop, steps - first - step));
            excess = end_hop(size, at, excess);
        }
        store_decisions(size, at, lanes, first / LFEC_GROUP, LFEC_GROUP - step);
    }
    store_metrics(size, at, excess, lanes);
}

V_TEMPLATE vector_pass pass_in_scratch(shape size, const lfec_acs *acs) {
    vector_pass at;
    at.tables = acs->tables;
    at.symbols = acs->scratch;
    at.costs = at.symbols + size.outputs;
    at.decisions = at.costs + (1U << size.outputs);
    at.metrics = at.decisions + size.rows;
    at.spare = at.metrics + size.rows;
    return at;
}

#ifndef V_ZIPS_IN_MEMORY /* Such a layer's kernel brings its own `forward`. */
V_TEMPLATE void run_in_registers(shape size, const lfec_acs *acs, lfec_lane *lanes,
                                 uint32_t steps) {
    vec metrics[ROWS_IN_REGISTERS], spare[ROWS_IN_REGISTERS];
    vector_pass at = pass_in_scratch(size, acs);
    at.metrics = metrics;
    at.spare = spare;
    run_pass(size, at, lanes, steps);
}

V_TEMPLATE void run_with_outputs(uint32_t outputs, const lfec_acs *acs, lfec_lane *lanes,
                                 uint32_t steps) {
    const shape size = {(1U << acs->width) / LFEC_ROW, outputs, 4};
    if (size.rows == 2) {
        run_in_registers((shape){2, outputs, 4}, acs, lanes, steps);
    } else if (size.rows == 4) {
        run_in_registers((shape){4, outputs, 4}, acs, lanes, steps);
    } else if (size.rows == 8) {
        run_in_registers((shape){8, outputs, 4}, acs, lanes, steps);
    } else {
        run_pass(size, pass_in_scratch(size, acs), lanes, steps);
    }
}

V_FUNCTION void forward(const lfec_acs *acs, lfec_lane *lanes, uint32_t steps) {
    const shape size = {(1U << acs->width) / LFEC_ROW, acs->reg->outputs, 2};
    if (acs->hop == 2) {
        run_pass(size, pass_in_scratch(size, acs), lanes, steps);
    } else if (size.outputs == 2) {
        run_with_outputs(2, acs, lanes, steps);
    } else if (size.outputs == 3) {
        run_with_outputs(3, acs, lanes, steps);
    } else {
        const shape longer = {size.rows, size.outputs, 4};
        run_pass(longer, pass_in_scratch(longer, acs), lanes, steps);
    }
}
#endif

static void place_scratch(lfec_acs *acs, lfec_arena *arena) {
    acs->scratch = lfec_arena_take_vectors(arena, lfec_vector_scratch(acs), sizeof(vec));
}

#define VECTOR_KERNEL_FIELDS(step_cost)                                                            \
    .lanes = V_LANES, .cost = (step_cost), .place_tables = lfec_vector_place_tables,               \
    .place_scratch = place_scratch, .forward = forward
