/* Runs lanes side by side, on whichever of a kernel's two layouts they fill better. */
#include "convolutional/viterbi/passes.h"
#include "platform/bits.h"

enum { FEWEST_TRANSPOSED_STEPS = 2 * LFEC_GROUP };

void lfec_metrics_start(const lfec_acs *acs, uint16_t *metrics, int32_t state) {
    const uint16_t others = state < 0 ? 0 : LFEC_UNREACHABLE;
    const uint32_t states = 1U << acs->width;
    for (size_t first = 0; first < states; first += 4) {
        for (size_t i = 0; i < 4; i++) {
            metrics[first + i] = others;
        }
    }
    metrics[state < 0 ? 0 : state] = 0;
}

uint32_t lfec_lane_end(const lfec_acs *acs, const lfec_lane *lane, int32_t end) {
    if (end < 0) {
        return lane->best;
    }
    const uint32_t memory = acs->reg->memory, padding = acs->width - memory;
    uint32_t best = (uint32_t)end;
    for (uint32_t rank = 1; rank < 1U << padding; rank++) {
        const uint32_t state = lfec_mirror(rank, padding) << memory | (uint32_t)end;
        best = lane->metrics[state] < lane->metrics[best] ? state : best;
    }
    return best;
}

/* Fills up a kernel's last vector with copies of the last lane, and moves the lanes on. */
static void run(const lfec_acs *acs, lfec_lane *lanes, uint32_t count, uint32_t steps,
                bool transposed) {
    const lfec_kernel *kernel = acs->kernel;
    const uint32_t together = transposed ? kernel->transposed_lanes : kernel->lanes;
    for (uint32_t idle = count; LFEC_MAX_LANES > 1 && (idle & (together - 1)) != 0; idle++) {
        lanes[idle] = lanes[count - 1];
    }
    for (uint32_t first = 0; first < count; first += together) {
        if (transposed) {
            kernel->forward_transposed(acs, lanes + first, steps / LFEC_GROUP);
        } else {
            kernel->forward(acs, lanes + first, steps);
        }
    }
    for (uint32_t i = 0; i < count; i++) {
        lanes[i].symbols += (size_t)steps * acs->reg->outputs;
        lanes[i].history += (size_t)(steps / LFEC_GROUP) << acs->width;
    }
}

/* Whether a lane is at a known start, where all states but one are unreachable. */
static bool any_is_starting(const lfec_lane *lanes, uint32_t count) {
    bool starting = false;
    for (uint32_t i = 0; i < count; i++) {
        starting |= lanes[i].metrics[0] + lanes[i].metrics[1] >= LFEC_UNREACHABLE;
    }
    return starting;
}

void lfec_forward_lanes(const lfec_acs *acs, lfec_lane *lanes, uint32_t count, uint32_t steps) {
    if (LFEC_MAX_LANES > 1 && acs->transposed && 2 * count > acs->kernel->transposed_lanes &&
        steps >= FEWEST_TRANSPOSED_STEPS) {
        if (any_is_starting(lanes, count)) {
            run(acs, lanes, count, LFEC_GROUP, false);
            steps -= LFEC_GROUP;
        }
        run(acs, lanes, count, steps - steps % LFEC_GROUP, true);
        steps %= LFEC_GROUP;
        if (steps == 0) {
            return;
        }
    }
    run(acs, lanes, count, steps, false);
}
