/* One long pass is cut into slices, a lane each, that start from no knowledge and note their
 * metrics at a few marks. Each lane then runs on into the next slice, putting it right, until its
 * metrics equal those of a mark. From there that slice was exact all along. */
#include "convolutional/viterbi/passes.h"
#include "platform/bits.h"

#include <string.h>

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

void lfec_forward_lanes(const lfec_acs *acs, lfec_lane *lanes, uint32_t count, uint32_t steps) {
    for (uint32_t idle = count; idle < LFEC_MAX_LANES; idle++) {
        lanes[idle] = lanes[count - 1];
    }
    for (uint32_t first = 0; first < count; first += acs->kernel->lanes) {
        acs->kernel->forward(acs, lanes + first, steps);
    }
    for (uint32_t i = 0; i < count; i++) {
        lanes[i].symbols += (size_t)steps * acs->reg->outputs;
        lanes[i].history += (size_t)(steps / LFEC_GROUP) << acs->width;
    }
}

/* A pass measured in units: blocks, whose best states are noted, or else groups. */
typedef struct ruler {
    const lfec_survivors *survivors;
    uint32_t unit;
    uint16_t *bests;
} ruler;

/* Runs `units` units; lane i starts at unit `first + i * stride`. */
static void run(const ruler *pass, lfec_lane *lanes, uint32_t count, uint32_t first,
                uint32_t stride, uint32_t units) {
    const lfec_acs *acs = &pass->survivors->acs;
    if (pass->bests == NULL) {
        lfec_forward_lanes(acs, lanes, count, units * pass->unit);
        return;
    }
    for (uint32_t unit = first; unit < first + units; unit++) {
        lfec_forward_lanes(acs, lanes, count, pass->unit);
        for (uint32_t i = 0; i < count; i++) {
            pass->bests[unit + i * stride] = (uint16_t)lanes[i].best;
        }
    }
}

static uint16_t *mark_of(const lfec_survivors *survivors, uint32_t mark) {
    const uint32_t lanes = survivors->acs.kernel->lanes;
    return lfec_metrics(survivors, lanes + mark * (lanes - 1));
}

/* Runs the lanes on into their neighbours' slices. Returns the first that has not met its
 * neighbour by the last mark, or else the last lane. */
static uint32_t mend_seams(const ruler *pass, lfec_lane *lanes, uint32_t first, uint32_t stride,
                           uint32_t marks, uint32_t spacing) {
    const lfec_acs *acs = &pass->survivors->acs;
    const uint32_t seams = acs->kernel->lanes - 1;
    const size_t states = (size_t)1 << acs->width;
    const lfec_lane last = lanes[seams];
    uint32_t met = 0;
    for (uint32_t mark = 0; mark < marks && met < seams; mark++) {
        run(pass, lanes, seams, first + stride + mark * spacing, stride, spacing);
        while (met < seams &&
               memcmp(lanes[met].metrics, mark_of(pass->survivors, mark) + met * states,
                      states * sizeof(uint16_t)) == 0) {
            met++;
        }
    }
    lanes[seams] = last;
    return met;
}

/* Runs some of the units from `first` to `end` and returns how many: 0 if too few to slice. */
static uint32_t run_slices(const ruler *pass, lfec_lane *lanes, uint32_t first, uint32_t end) {
    const lfec_survivors *survivors = pass->survivors;
    const lfec_acs *acs = &survivors->acs;
    const uint32_t count = acs->kernel->lanes;
    if (LFEC_MAX_LANES == 1 || count == 1) {
        return 0;
    }
    const uint32_t stride = (end - first) / count,
                   spacing = (survivors->settling + pass->unit - 1) / pass->unit;
    const uint32_t marks = lfec_min(LFEC_MOST_MARKS, stride / spacing);
    if (marks < 2) {
        return 0;
    }
    const size_t set_size = sizeof(uint16_t) << acs->width, steps = (size_t)stride * pass->unit;
    for (uint32_t i = 1; i < count; i++) {
        lanes[i].symbols = lanes[i - 1].symbols + steps * acs->reg->outputs;
        lanes[i].history = lanes[i - 1].history + (steps / LFEC_GROUP << acs->width);
        lanes[i].metrics = memset(lfec_metrics(survivors, i), 0, set_size);
    }
    for (uint32_t mark = 0; mark < marks; mark++) {
        run(pass, lanes, count, first + mark * spacing, stride, spacing);
        memcpy(mark_of(survivors, mark), lanes[1].metrics, (count - 1) * set_size);
    }
    run(pass, lanes, count, first + marks * spacing, stride, stride - marks * spacing);
    const uint32_t right = mend_seams(pass, lanes, first, stride, marks, spacing);
    lanes[0] = lanes[right];
    lanes[0].metrics = memmove(survivors->metrics, lanes[right].metrics, set_size);
    return (right + 1) * stride + (right < count - 1 ? marks * spacing : 0);
}

/* Runs whole units, then `extra` steps. */
static void run_pass(const ruler *pass, lfec_lane *lane, uint32_t units, uint32_t extra) {
    lfec_lane lanes[LFEC_MAX_LANES] = {*lane};
    uint32_t done = 0, more = 0;
    do {
        more = run_slices(pass, lanes, done, units);
        done += more;
    } while (more > 0);
    if (pass->bests == NULL) {
        lfec_forward_lanes(&pass->survivors->acs, lanes, 1, (units - done) * pass->unit + extra);
    } else {
        run(pass, lanes, 1, done, 0, units - done);
    }
    *lane = lanes[0];
}

void lfec_forward(const lfec_survivors *survivors, lfec_lane *lane, uint32_t steps) {
    const ruler pass = {survivors, LFEC_GROUP, NULL};
    run_pass(&pass, lane, steps / LFEC_GROUP, steps % LFEC_GROUP);
}

void lfec_forward_blocks(const lfec_survivors *survivors, lfec_lane *lane, uint32_t blocks,
                         uint32_t block) {
    const ruler pass = {survivors, block, survivors->notes};
    run_pass(&pass, lane, blocks, 0);
}
