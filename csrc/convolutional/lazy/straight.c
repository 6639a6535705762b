/* The straight run, where a search spends nearly all its steps on a good signal. */
#include "convolutional/lazy/search.h"
#include "platform/bits.h"
#include "platform/compiler.h"

LFEC_TEMPLATE uint32_t run(lfec_search *search, uint32_t count, bool pair) {
    const uint32_t outputs = pair ? 2 : search->reg->outputs, state_mask = search->nodes.state_mask;
    const int8_t *branches = search->branches;
    const int8_t *symbols = search->symbols + (size_t)search->depth * outputs;
    uint32_t *step = lfec_trunk_at(search, search->depth), *const end = step + count;
    uint32_t content = search->tip, metric = search->metric, stub_gap = search->stub_gap,
             refused = 0;
    do {
        const uint32_t state = content & state_mask;
        const int32_t first = pair ? symbols[0] * branches[2 * (size_t)state] : 0,
                      second = pair ? symbols[1] * branches[2 * (size_t)state + 1] : 0;
        const lfec_fork fork = pair ? lfec_pair_fork(first, second)
                                    : lfec_any_fork(search, symbols, (uint8_t)branches[state]);
        if (!pair || LFEC_RARELY(first * second <= 0)) {
            if (pair && fork.cost == 0) {
                search->whole_from = search->depth + count - (uint32_t)(end - step) + 1;
            }
            if (fork.cost > stub_gap || fork.cost > search->queue_gap) {
                refused = fork.cost;
                break;
            }
            metric += fork.cost;
            stub_gap -= fork.cost;
            search->queue_gap -= fork.cost;
        }
        content = state << 1 | (uint32_t)fork.lead >> 31;
        stub_gap = lfec_min(stub_gap, lfec_magnitude(fork.lead));
        *step++ = (metric + lfec_magnitude(fork.lead)) << LFEC_TRUNK_METRIC_SHIFT | content;
        symbols += outputs;
    } while (step != end);
    count -= (uint32_t)(end - step);
    search->depth += count;
    search->expansions += count;
    search->tip = content;
    search->metric = metric;
    search->stub_gap = stub_gap;
    return refused;
}

static LFEC_NOINLINE uint32_t run_pairs(lfec_search *search, uint32_t count) {
    return run(search, count, true);
}

static LFEC_NOINLINE uint32_t run_any(lfec_search *search, uint32_t count) {
    return run(search, count, false);
}

uint32_t lfec_run_straight(lfec_search *search, uint32_t depth) {
    const uint32_t before_wrap = (~(search->clock + search->depth) & search->trunk_mask) + 1;
    const uint32_t count = lfec_min(depth - search->depth, before_wrap);
    return lfec_search_has_pairs(search) ? run_pairs(search, count) : run_any(search, count);
}
