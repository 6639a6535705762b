/* One long pass is cut into slices, a lane each, that start from no knowledge and note their
 * metrics at a few marks. Each lane then runs on into the next slice, putting it right, until its
 * metrics equal those of a mark. From there that slice was exact all along. */
#include "convolutional/viterbi/passes.h"
#include "platform/bits.h"

#include <string.h>

enum { FEWEST_TRANSPOSED_MARKS = 3 }; /* in shorter slices, the seams cost more than is gained */

/* A pass measured in units: blocks, whose best states are noted, or else groups. */
typedef struct ruler {
    const lfec_survivors *survivors;
    uint32_t unit;
    uint16_t *bests;
    const int8_t *symbols; /* of the first unit */
} ruler;

static void run(const ruler *pass, lfec_lane *lanes, uint32_t count, uint32_t units) {
    const lfec_acs *acs = &pass->survivors->acs;
    if (pass->bests == NULL) {
        lfec_forward_lanes(acs, lanes, count, units * pass->unit);
        return;
    }
    const size_t unit_symbols = (size_t)pass->unit * acs->reg->outputs;
    uint16_t *bests[LFEC_MAX_LANES];
    for (uint32_t i = 0; i < count; i++) {
        const size_t done = LFEC_MAX_LANES > 1 ? (size_t)(lanes[i].symbols - pass->symbols) : 0;
        bests[i] = pass->bests + done / unit_symbols;
    }
    for (uint32_t unit = 0; unit < units; unit++) {
        lfec_forward_lanes(acs, lanes, count, pass->unit);
        for (uint32_t i = 0; i < count; i++) {
            bests[i][unit] = (uint16_t)lanes[i].best;
        }
    }
}

/* How a pass is cut. Lengths are in units. */
typedef struct slicing {
    uint32_t count;
    uint32_t stride;
    uint32_t marks;
    uint32_t spacing;
} slicing;

/* The metrics that slices 1 and up had at a mark. */
static uint16_t *mark_of(const lfec_survivors *survivors, uint32_t mark) {
    return lfec_metrics(survivors, survivors->lanes + mark * (survivors->lanes - 1));
}

/* Runs the lanes on into their neighbours' slices, each until it meets its neighbour. Returns the
 * first that has not by the last mark, or else the last lane. */
static uint32_t mend_seams(const ruler *pass, lfec_lane *lanes, slicing cut) {
    const size_t states = (size_t)1 << pass->survivors->acs.width;
    lfec_lane open[LFEC_MAX_LANES];
    uint32_t seams[LFEC_MAX_LANES], count = cut.count - 1;
    for (uint32_t i = 0; i < count; i++) {
        open[i] = lanes[i];
        seams[i] = i;
    }
    for (uint32_t mark = 0; mark < cut.marks && count > 0; mark++) {
        uint32_t left = 0;
        run(pass, open, count, cut.spacing);
        for (uint32_t i = 0; i < count; i++) {
            if (memcmp(open[i].metrics, mark_of(pass->survivors, mark) + seams[i] * states,
                       states * sizeof(uint16_t)) != 0) {
                open[left] = open[i];
                seams[left++] = seams[i];
            }
        }
        count = left;
    }
    if (count == 0) {
        return cut.count - 1;
    }
    lanes[seams[0]] = open[0];
    return seams[0];
}

/* Runs some of the next `units` units in `count` slices. Returns how many: 0 if too few to slice.
 */
static uint32_t run_slices(const ruler *pass, lfec_lane *lanes, uint32_t count, uint32_t units) {
    const lfec_survivors *survivors = pass->survivors;
    const lfec_acs *acs = &survivors->acs;
    slicing cut = {count, units / count, 0, (survivors->settling + pass->unit - 1) / pass->unit};
    cut.marks = lfec_min(LFEC_MOST_MARKS, cut.stride / cut.spacing);
    if (count == 1 || cut.marks < (count > acs->kernel->lanes ? FEWEST_TRANSPOSED_MARKS : 2)) {
        return 0;
    }
    const size_t set_size = sizeof(uint16_t) << acs->width, steps = (size_t)cut.stride * pass->unit;
    for (uint32_t i = 1; i < count; i++) {
        lanes[i].symbols = lanes[i - 1].symbols + steps * acs->reg->outputs;
        lanes[i].history = lanes[i - 1].history + (steps / LFEC_GROUP << acs->width);
        lanes[i].metrics = memset(lfec_metrics(survivors, i), 0, set_size);
    }
    for (uint32_t mark = 0; mark < cut.marks; mark++) {
        run(pass, lanes, count, cut.spacing);
        memcpy(mark_of(survivors, mark), lanes[1].metrics, (count - 1) * set_size);
    }
    if (cut.stride > cut.marks * cut.spacing) {
        run(pass, lanes, count, cut.stride - cut.marks * cut.spacing);
    }
    const uint32_t right = mend_seams(pass, lanes, cut);
    lanes[0] = lanes[right];
    lanes[0].metrics = memmove(survivors->metrics, lanes[right].metrics, set_size);
    return (right + 1) * cut.stride + (right < count - 1 ? cut.marks * cut.spacing : 0);
}

/* Runs whole units, then `extra` steps. */
static void run_pass(const ruler *pass, lfec_lane *lane, uint32_t units, uint32_t extra) {
    const lfec_acs *acs = &pass->survivors->acs;
    lfec_lane lanes[LFEC_MAX_LANES];
    lanes[0] = *lane;
    if (LFEC_MAX_LANES > 1) {
        /* A seam that stays open wastes the slices after it, so many are tried only once. */
        units -= acs->transposed ? run_slices(pass, lanes, pass->survivors->lanes, units) : 0;
        for (uint32_t done = 1; done > 0; units -= done) {
            done = run_slices(pass, lanes, acs->kernel->lanes, units);
        }
    }
    if (pass->bests != NULL) {
        run(pass, lanes, 1, units);
    } else {
        lfec_forward_lanes(acs, lanes, 1, units * pass->unit + extra);
    }
    *lane = lanes[0];
}

void lfec_forward(const lfec_survivors *survivors, lfec_lane *lane, uint32_t steps) {
    const ruler pass = {survivors, LFEC_GROUP, NULL, NULL};
    run_pass(&pass, lane, steps / LFEC_GROUP, steps % LFEC_GROUP);
}

void lfec_forward_blocks(const lfec_survivors *survivors, lfec_lane *lane, uint32_t blocks,
                         uint32_t block) {
    const ruler pass = {survivors, block, survivors->notes, lane->symbols};
    run_pass(&pass, lane, blocks, 0);
}
