/* A search tries every state, a batch at a time, so it needs no more memory than the beam. Its time
 * does grow with the states. A stream therefore searches only when a block fits worse than those
 * that it has confirmed, and rations its searches by the number of batches. */
#include "convolutional/prune/acquire.h"

#include "platform/bits.h"

#include <string.h>

enum {
    MISFIT_BITS = 10,
    ROUTINE_PAUSE = 16, /* blocks for each batch, after which any misfit is worth a search */
    BATCHES_A_BLOCK = 4 /* the most that searches may average where there is only noise */
};

typedef struct finding {
    uint32_t cost;
    uint32_t first; /* state of the best batch */
    uint32_t end;   /* state of its best path */
} finding;

/* Half of the beam, which leaves room for the first wrong symbols. */
static uint32_t batch_size(const lfec_walk *walk) {
    return (walk->m + 1) / 2;
}

static void start_batch(lfec_walk *walk, uint32_t first) {
    lfec_beam_start(&walk->beam, first, lfec_min(batch_size(walk), walk->states - first));
}

static uint32_t cost_of(const lfec_beam *beam, uint32_t index) {
    return beam->floor + (beam->nodes[index].key >> LFEC_METRIC_SHIFT);
}

/* The cheapest path over steps `from` to `to`, if one costs less than `limit`. Spoils the beam. */
static finding search(lfec_walk *walk, const lfec_stretch *stretch, uint32_t from, uint32_t to,
                      uint32_t limit) {
    const size_t outputs = walk->plan->reg.outputs;
    const lfec_beam *beam = &walk->beam;
    finding best = {limit, 0, 0};
    for (uint32_t first = 0; first < walk->states && best.cost > 0; first += batch_size(walk)) {
        start_batch(walk, first);
        for (uint32_t step = from; step < to && beam->floor < best.cost; step++) {
            walk->step(walk, stretch->symbols + step * outputs, lfec_walk_later(stretch, step));
        }
        const uint32_t index = lfec_beam_best(beam);
        if (cost_of(beam, index) < best.cost) {
            best = (finding){cost_of(beam, index), first, lfec_node_state(beam->nodes[index])};
        }
    }
    return best;
}

void lfec_acquire_start(lfec_walk *walk, const lfec_stretch *stretch) {
    if (walk->m == walk->states) {
        walk->first = 0;
        lfec_beam_start(&walk->beam, 0, walk->states);
        return;
    }
    walk->first = search(walk, stretch, 0, lfec_min(walk->probe, stretch->steps), UINT32_MAX).first;
    start_batch(walk, walk->first);
}

/* The share of the block's magnitudes that a path of this cost contradicts. */
static uint32_t misfit_of(const lfec_walk *walk, const lfec_stretch *stretch, uint32_t cost) {
    const size_t outputs = walk->plan->reg.outputs;
    const int8_t *symbols = stretch->symbols + walk->passed * outputs;
    uint32_t total = 0;
    for (size_t i = 0; i < walk->plan->pace.block * outputs; i++) {
        total += (uint32_t)(symbols[i] < 0 ? -symbols[i] : symbols[i]);
    }
    return cost > 0 ? (cost << MISFIT_BITS) / (total + 1) + 1 : 0;
}

/* Searches the block just run. Leaves the beam as it was unless the result is elsewhere. */
static bool finds_other_path(lfec_walk *walk, const lfec_stretch *stretch, uint32_t cost,
                             uint32_t *first) {
    const lfec_beam held = walk->beam;
    memcpy(walk->saved, held.nodes, held.count * sizeof *held.nodes);
    const finding found =
        search(walk, stretch, walk->passed, walk->passed + walk->plan->pace.block, cost);
    memcpy(held.nodes, walk->saved, held.count * sizeof *held.nodes);
    walk->beam = held;
    *first = found.first;
    return found.cost < cost && lfec_beam_find(&held, found.end) == held.count;
}

/* Runs the block again from a batch, whose paths all continue the earlier node `ancestor`. */
static void graft(lfec_walk *walk, const lfec_stretch *stretch, uint32_t first, uint32_t ancestor) {
    const uint32_t inputs = walk->plan->inputs;
    uint16_t *links = walk->history + (size_t)walk->passed * walk->m;
    start_batch(walk, first);
    lfec_walk_run(walk, stretch, walk->passed, 1);
    for (uint32_t i = 0; i < walk->beam.count; i++) {
        links[i] = (uint16_t)(ancestor << inputs | (links[i] & ((1U << inputs) - 1)));
    }
    lfec_walk_run(walk, stretch, walk->passed + 1, walk->plan->pace.block - 1);
}

void lfec_acquire_block(lfec_walk *walk, const lfec_stretch *stretch) {
    lfec_watch *watch = &walk->watch;
    const uint32_t ancestor = lfec_beam_best(&walk->beam), before = cost_of(&walk->beam, ancestor);
    lfec_walk_run(walk, stretch, walk->passed, walk->plan->pace.block);
    const uint32_t cost = cost_of(&walk->beam, lfec_beam_best(&walk->beam)) - before;
    const uint32_t misfit = misfit_of(walk, stretch, cost);
    const uint32_t batches = walk->states / batch_size(walk), routine = ROUTINE_PAUSE * batches;
    watch->waited = lfec_min(watch->waited + 1, routine);
    if (misfit <= watch->threshold && (misfit == 0 || watch->waited < routine)) {
        watch->pause /= 2;
        return;
    }
    if (watch->waited <= watch->pause) {
        return;
    }
    uint32_t first = 0;
    watch->waited = 0;
    if (finds_other_path(walk, stretch, cost, &first)) {
        graft(walk, stretch, first, ancestor);
        watch->threshold -= watch->threshold / 4;
        watch->pause = lfec_min(2 * watch->pause + 1, batches / BATCHES_A_BLOCK);
    } else {
        watch->threshold = lfec_max(watch->threshold - watch->threshold / 8, misfit + misfit / 8);
    }
}
