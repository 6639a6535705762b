/* The vector kernel, written once over the layers in simd/. Include one of those first.
 *
 * Each 128 bits of a vector hold a row of states of a different lane. So no operation crosses 128
 * bits, and wider vectors add lanes, whose dependency chains overlap. */
#include "convolutional/viterbi/kernels/vector_ends.h"
#include "convolutional/viterbi/kernels/vector_tables.h"
#include "platform/bits.h"

enum { ROWS_IN_REGISTERS = 8 };

/* Whether a few percent of speed are worth twice the code. On Arm it may have to fit a flash. */
#ifdef LFEC_HAVE_X86
enum { ROOMY = 1 };
#else
enum { ROOMY = 0 };
#endif

/* The sizes of a pass, some of which are constants where it is specialised. */
typedef struct shape {
    size_t rows;
    size_t unrolled; /* rows in a turn of a loop; always a constant */
    uint32_t outputs;
    uint32_t hop;
} shape;

typedef struct vector_pass {
    const lfec_vector_tables *tables;
    const uint16_t *slots;
    vec *symbols; /* one group's */
    vec *costs;
    vec *decisions;
    vec *metrics;
    vec *spare;
} vector_pass;

V_TEMPLATE void price_bit(vector_pass at, uint32_t first_symbol, uint32_t output, vec *cost) {
    const vec symbol =
        v_weigh(at.symbols, first_symbol + output, v_repeat(at.tables->weights[output]));
    cost[1] = v_positive_part(symbol);
    cost[0] = v_sub(cost[1], symbol);
}

V_TEMPLATE void price_all_labels(uint32_t outputs, vector_pass at, uint32_t step) {
    vec cost_of_bit[LFEC_ALL_LABELS_UP_TO][2];
    LFEC_UNROLL
    for (uint32_t j = 0; j < outputs; j++) {
        price_bit(at, step * outputs, j, cost_of_bit[j]);
    }
    LFEC_UNROLL
    for (uint32_t high = 0; high < 1U << (outputs - 2); high++) {
        LFEC_UNROLL
        for (uint32_t low = 0; low < 4; low++) {
            vec sum = v_add(cost_of_bit[0][low & 1], cost_of_bit[1][low >> 1]);
            LFEC_UNROLL
            for (uint32_t j = 2; j < outputs; j++) {
                sum = v_add(sum, cost_of_bit[j][high >> (j - 2) & 1]);
            }
            at.costs[4 * high + low] = sum;
        }
    }
}

V_FUNCTION LFEC_NOINLINE void price_listed_labels(const lfec_vector_tables *tables, vec *symbols,
                                                  uint32_t outputs, uint32_t step) {
    const vector_pass at = {.tables = tables, .symbols = symbols, .costs = symbols + outputs};
    vec cost_of_bit[LFEC_MAX_OUTPUTS][2];
    uint32_t j = 0;
    do {
        price_bit(at, step * outputs, j, cost_of_bit[j]);
    } while (++j < outputs);
    for (uint32_t slot = 0; slot < at.tables->label_count; slot++) {
        const uint32_t label = at.tables->labels[slot];
        vec sum = cost_of_bit[0][label & 1];
        for (j = 1; j < outputs; j++) {
            sum = v_add(sum, cost_of_bit[j][label >> j & 1]);
        }
        at.costs[slot] = sum;
    }
}

V_TEMPLATE void price_labels(shape size, vector_pass at, uint32_t step) {
    if (LFEC_RARELY(size.outputs > LFEC_ALL_LABELS_UP_TO)) {
        price_listed_labels(at.tables, at.symbols, size.outputs, step);
    } else if (size.outputs == 2) {
        price_all_labels(2, at, step);
    } else if (LFEC_ALL_LABELS_UP_TO > 3 && size.outputs == 3) {
        price_all_labels(3, at, step);
    } else {
        price_all_labels(LFEC_ALL_LABELS_UP_TO, at, step);
    }
}

V_TEMPLATE const vec *cost_in_slot(vector_pass at, size_t slot) {
    const size_t offset = at.slots[slot] * (sizeof(vec) / LFEC_SLOT_SCALE);
    return (const vec *)(const void *)((const uint8_t *)at.costs + offset);
}

/* Takes the metrics one step on, into the spare ones. `branches` is null, or has where each slot's
 * cost is. */
V_TEMPLATE void run_step(shape size, vector_pass at, uint32_t step, const vec *const *branches) {
    price_labels(size, at, step);
    LFEC_FOR_EACH (i, size.rows / 2, size.unrolled / 2) {
        const vec low = at.metrics[i], high = at.metrics[size.rows / 2 + i];
        vec paths[4];
        LFEC_UNROLL
        for (size_t branch = 0; branch < 4; branch++) {
            const size_t slot = 4 * i + branch;
            const vec *cost = branches != NULL ? branches[slot] : cost_in_slot(at, slot);
            paths[branch] = v_add_saturating(branch & 1 ? high : low, *cost);
        }
        v_store_zipped(&at.spare[2 * i], v_min(paths[0], paths[1]), v_min(paths[2], paths[3]));
    }
}

/* Saves the hop's decisions, tags the metrics afresh and lowers them by `excess`. Returns the
 * least of them, to be subtracted a hop later so that the search for it delays nothing. */
V_TEMPLATE vec end_hop(shape size, vector_pass at, vec excess) {
    const vec metric_bits = v_splat((uint16_t)(UINT16_MAX << size.hop));
    const uint16_t *tags = at.tables->tags;
    vec least = v_splat(UINT16_MAX);
    LFEC_FOR_EACH (row, size.rows, size.unrolled) {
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
    for (size_t row = 0; row < size.rows; row++) {
        const vec metric = v_min(v_gather(sources, row), v_splat(UINT16_MAX >> size.hop));
        at.metrics[row] =
            v_or(v_shift_left(metric, size.hop), v_repeat(at.tables->tags + row * LFEC_ROW));
        at.decisions[row] = v_splat(0);
    }
}

V_TEMPLATE void store_metrics(shape size, vector_pass at, vec excess, lfec_lane *lanes) {
    finish finished = start_finish(lanes);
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
    LFEC_FOR_EACH (row, size.rows, size.unrolled) {
        v_scatter(targets, row, v_shift_right(at.decisions[row], unused_bits));
    }
}

V_TEMPLATE shape shape_of(const lfec_acs *acs) {
    return (shape){(1U << acs->width) / LFEC_ROW, 2, acs->reg->outputs, acs->hop};
}

V_TEMPLATE vector_pass pass_in_scratch(shape size, const lfec_acs *acs) {
    vector_pass at;
    at.tables = acs->tables;
    at.slots = at.tables->slots;
    at.symbols = acs->scratch;
    at.costs = at.symbols + size.outputs;
    at.decisions = at.costs + (1U << size.outputs);
    at.metrics = at.decisions + size.rows;
    at.spare = at.metrics + size.rows;
    return at;
}

/* Runs the first `steps` of a group whose symbols are loaded. Returns the new excess. Only this
 * much is specialised, which keeps the code small. */
typedef vec group_function(const lfec_acs *acs, uint32_t steps, vec excess);

V_TEMPLATE void run_pass(group_function *run, const lfec_acs *acs, lfec_lane *lanes,
                         uint32_t steps) {
    const shape size = shape_of(acs);
    const vector_pass at = pass_in_scratch(size, acs);
    vec excess = v_splat(0);
    load_metrics(size, at, lanes);
    for (uint32_t first = 0; first < steps; first += LFEC_GROUP) {
        const uint32_t count = lfec_min(LFEC_GROUP, steps - first);
        load_symbols(size, at, lanes, first, count);
        excess = run(acs, count, excess);
        store_decisions(size, at, lanes, first / LFEC_GROUP, (LFEC_GROUP - count) & -size.hop);
    }
    store_metrics(size, at, excess, lanes);
}

#ifndef V_ZIPS_IN_MEMORY /* Such a layer's kernel brings its own groups. */
V_TEMPLATE void copy_rows(shape size, vec *to, const vec *from) {
    LFEC_FOR_EACH (row, size.rows, size.unrolled) {
        to[row] = from[row];
    }
}

V_TEMPLATE vec run_hops_in_registers(shape size, const lfec_acs *acs, uint32_t steps, vec excess) {
    const vector_pass home = pass_in_scratch(size, acs);
    vec metrics[ROWS_IN_REGISTERS], spare[ROWS_IN_REGISTERS];
    vector_pass at = home;
    at.metrics = metrics;
    at.spare = spare;
    copy_rows(size, metrics, home.metrics);
    const vec *branches[2 * ROWS_IN_REGISTERS];
    LFEC_FOR_EACH (slot, 2 * size.rows, size.rows) {
        branches[slot] = cost_in_slot(at, slot);
    }
    uint32_t step = 0;
    do {
        const uint32_t end = lfec_min(step + size.hop, steps);
        do {
            run_step(size, at, step, branches);
            copy_rows(size, metrics, spare);
        } while (++step != end);
        excess = end_hop(size, at, excess);
    } while (step != steps);
    copy_rows(size, home.metrics, metrics);
    return excess;
}

V_TEMPLATE vec run_in_registers(size_t rows, const lfec_acs *acs, uint32_t steps, vec excess) {
    const uint32_t outputs = acs->reg->outputs;
    if (ROOMY && outputs <= 3 && acs->hop == 4 && steps == LFEC_GROUP) {
        return outputs == 2
                   ? run_hops_in_registers((shape){rows, rows, 2, 4}, acs, LFEC_GROUP, excess)
                   : run_hops_in_registers((shape){rows, rows, 3, 4}, acs, LFEC_GROUP, excess);
    }
    return run_hops_in_registers((shape){rows, rows, outputs, acs->hop}, acs, steps, excess);
}

V_FUNCTION vec group_of_2_rows(const lfec_acs *acs, uint32_t steps, vec excess) {
    return run_in_registers(2, acs, steps, excess);
}

V_FUNCTION vec group_of_4_rows(const lfec_acs *acs, uint32_t steps, vec excess) {
    return run_in_registers(4, acs, steps, excess);
}

V_FUNCTION vec group_of_8_rows(const lfec_acs *acs, uint32_t steps, vec excess) {
    return run_in_registers(8, acs, steps, excess);
}

V_FUNCTION vec group_of_more_rows(const lfec_acs *acs, uint32_t steps, vec excess) {
    shape size = shape_of(acs);
    size.unrolled = 8;
    const vector_pass home = pass_in_scratch(size, acs);
    for (uint32_t step = 0; step < steps;) {
        const uint32_t end = lfec_min(step + size.hop, steps);
        vector_pass at = home;
        do {
            vec *const before = at.metrics;
            run_step(size, at, step, NULL);
            at.metrics = at.spare;
            at.spare = before;
        } while (++step != end);
        if (end & 1) {
            memcpy(home.metrics, home.spare, size.rows * sizeof(vec));
        }
        excess = end_hop(size, home, excess);
    }
    return excess;
}

V_FUNCTION void forward(const lfec_acs *acs, lfec_lane *lanes, uint32_t steps) {
    static group_function *const by_width[] = {group_of_2_rows, group_of_4_rows, group_of_8_rows,
                                               group_of_more_rows};
    run_pass(by_width[lfec_min(acs->width - 4, 3)], acs, lanes, steps);
}
#endif

static void place_scratch(lfec_acs *acs, lfec_arena *arena) {
    acs->scratch = lfec_arena_take_vectors(arena, lfec_vector_scratch(acs), sizeof(vec));
}

#define VECTOR_KERNEL_FIELDS(step_cost)                                                            \
    .lanes = V_LANES, .cost = (step_cost), .place_tables = lfec_vector_place_tables,               \
    .place_scratch = place_scratch, .forward = forward
