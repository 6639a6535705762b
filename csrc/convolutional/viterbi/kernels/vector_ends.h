/* How the vector kernel ends a call. Include a layer of simd/ first. */
#include "convolutional/viterbi/kernel.h"

#include <string.h>

/* Copies the last, short group of symbols to where it can be loaded whole. */
static inline const void *lfec_pad_group(int8_t *padded, const void *symbols, size_t count,
                                         size_t size) {
    memset(padded, 0, size);
    for (size_t i = 0; i < count; i++) {
        padded[i] = ((const int8_t *)symbols)[i];
    }
    return padded;
}

/* Hands plain 16-bit metrics back to the lanes, eight at a time, and finds the best states. */
typedef struct finish {
    void *targets[V_LANES];
    vec best; /* ranks; the top bit is set where the metric is not 0 */
} finish;

V_TEMPLATE finish start_finish(const lfec_lane *lanes) {
    finish started;
    for (uint32_t lane = 0; lane < V_LANES; lane++) {
        started.targets[lane] = lanes[lane].metrics;
    }
    started.best = v_splat(UINT16_MAX);
    return started;
}

V_TEMPLATE void finish_row(finish *ending, const uint16_t *ranks, size_t index, vec metrics) {
    const vec beaten = v_shift_left(v_min(metrics, v_splat(1)), 15);
    ending->best = v_min(ending->best, v_or(beaten, v_repeat(ranks + 8 * index)));
    v_scatter(ending->targets, index, metrics);
}

V_TEMPLATE void end_finish(const finish *ending, const uint16_t *ranks, lfec_lane *lanes) {
    const vec best = v_row_min(ending->best);
    uint16_t best_ranks[V_LANES][8];
    memcpy(best_ranks, &best, sizeof best);
    for (uint32_t lane = 0; lane < V_LANES; lane++) {
        lanes[lane].best = ranks[best_ranks[lane][0]];
    }
}
