/* Every path but a root is one detour from a path that is no worse. So listing a path need put only
 * two more on the heap, its own best detour and its parent's next best, and one walk finds both.
 *
 * A tail-biting root is the best path from a state to the same state, and has its own pass. A pass
 * with a free start bounds its metric from below, and it is only sought once that bound is the
 * least metric in view. Paths that do not close are never met, so a list of L takes at most
 * L + 1 passes, and one more for each state that is tried. */
#include "convolutional/list/lister.h"

#include "convolutional/code/shape.h"
#include "platform/bits.h"

#include <lazyfec/list.h>

/* `ends` has an entry for each state, in the public numbering, in which Viterbi's ties go to the
 * lowest. It is NONE, or twice the root's metric, plus 1 while that is only a bound. */
#define NONE UINT32_MAX

lfec_status lfec_lister_check(const lfec_code *code, uint32_t max_bits, uint32_t list_size) {
    if (lfec_is_matrix(code) || code->constraint_length > 9 || max_bits > 1U << 20) {
        return LFEC_ERROR_LIST_CODE;
    }
    return list_size == 0 || list_size > LFEC_MAX_LIST_SIZE ? LFEC_ERROR_LIST_SIZE : LFEC_OK;
}

void lfec_lister_place(lfec_lister *lister, lfec_arena *arena, const lfec_register *reg,
                       uint32_t max_steps, uint32_t list_size) {
    lfec_margins_place(&lister->margins, arena, reg, max_steps);
    lister->listed = lfec_arena_take(arena, list_size, sizeof *lister->listed);
    lister->heap = lfec_arena_take(arena, list_size, sizeof *lister->heap);
    lister->ends = lfec_arena_take(arena, 1U << reg->memory, sizeof *lister->ends);
    lister->list_size = list_size;
}

static void push(lfec_lister *lister, lfec_detour detour) {
    lfec_detour *heap = lister->heap;
    uint32_t place = lister->waiting++;
    for (; place > 0 && detour.excess < heap[(place - 1) / 2].excess; place = (place - 1) / 2) {
        heap[place] = heap[(place - 1) / 2];
    }
    heap[place] = detour;
}

static lfec_detour pop(lfec_lister *lister) {
    lfec_detour *heap = lister->heap;
    const lfec_detour best = heap[0], last = heap[--lister->waiting];
    uint32_t place = 0;
    for (uint32_t child = 1; child < lister->waiting; place = child, child = 2 * child + 1) {
        child += child + 1 < lister->waiting && heap[child + 1].excess < heap[child].excess;
        if (last.excess <= heap[child].excess) {
            break;
        }
        heap[place] = heap[child];
    }
    heap[place] = last;
    return best;
}

static void find_next_end(lfec_lister *lister) {
    uint32_t best = 0;
    for (uint32_t end = 1; end < 1U << lister->margins.reg.memory; end++) {
        best = lister->ends[end] < lister->ends[best] ? end : best;
    }
    lister->next_end = best;
}

/* Under K-1 steps, part of the start is still in the register at the end. */
static bool can_end_in(const lfec_stretch *stretch, uint32_t memory, uint32_t state) {
    if (stretch->end >= 0 && state != (uint32_t)stretch->end) {
        return false;
    }
    return stretch->steps >= memory || stretch->start < 0 ||
           state >> stretch->steps ==
               ((uint32_t)stretch->start & ((1U << (memory - stretch->steps)) - 1));
}

void lfec_lister_start(lfec_lister *lister, const lfec_stretch *stretch) {
    lfec_margins *margins = &lister->margins;
    const uint32_t memory = margins->reg.memory;
    lister->tail_biting = stretch->end == LFEC_END_AT_START;
    lister->count = lister->waiting = 0;
    lister->starts_left = 1U << memory;
    margins->symbols = stretch->symbols;
    margins->steps = stretch->steps;
    lfec_margins_pass(margins, lister->tail_biting ? LFEC_ANY_STATE : stretch->start);
    for (uint32_t state = 0; state < 1U << memory; state++) {
        lister->ends[lfec_mirror(state, memory)] =
            can_end_in(stretch, memory, state)
                ? 2 * lfec_margins_end_metric(margins, state) + lister->tail_biting
                : NONE;
    }
    find_next_end(lister);
}

static void drop_untried(lfec_lister *lister) {
    for (uint32_t end = 0; end < 1U << lister->margins.reg.memory; end++) {
        lister->ends[end] = lister->ends[end] % 2 != 0 ? NONE : lister->ends[end];
    }
}

/* Takes the best of the roots and the heap. */
static bool take(lfec_lister *lister, lfec_detour *taken) {
    for (;; find_next_end(lister)) {
        uint32_t *end = &lister->ends[lister->next_end];
        if (lister->waiting > 0 && lister->best_metric + lister->heap[0].excess <= *end / 2) {
            *taken = pop(lister);
            return true;
        }
        if (*end == NONE) {
            return false;
        }
        const uint32_t state = lfec_mirror(lister->next_end, lister->margins.reg.memory);
        if (*end % 2 == 0) {
            lister->best_metric = lister->count == 0 ? *end / 2 : lister->best_metric;
            *taken = (lfec_detour){(uint16_t)(*end / 2 - lister->best_metric), LFEC_ROOT, state};
            *end = NONE;
            find_next_end(lister);
            return true;
        }
        if (lister->starts_left == 0) {
            drop_untried(lister);
            continue;
        }
        lister->starts_left--;
        lfec_margins_pass(&lister->margins, (int32_t)state);
        *end = 2 * lfec_margins_end_metric(&lister->margins, state);
    }
}

/* Sets a bit of `path` at each of its detours, and returns its end state. */
static uint32_t mark_detours(const lfec_lister *lister, const lfec_detour *detour, uint16_t *path) {
    for (uint32_t group = 0; group < lfec_groups(lister->margins.steps); group++) {
        path[group] = 0;
    }
    for (; detour->parent != LFEC_ROOT; detour = &lister->listed[detour->parent]) {
        path[detour->step / LFEC_GROUP] |= (uint16_t)(0x8000U >> detour->step % LFEC_GROUP);
    }
    return detour->step;
}

/* A path being followed backwards, and the least margin met on it that may still be taken. */
typedef struct walker {
    uint32_t state;
    uint32_t first; /* new detours lie before this step: the path's own earliest */
    uint32_t floor; /* lesser margins are listed already */
    uint32_t margin, step;
} walker;

static walker walker_for(const lfec_lister *lister, const lfec_detour *detour, uint32_t state) {
    return (walker){state, detour->parent == LFEC_ROOT ? lister->margins.steps : detour->step, 0,
                    NONE, 0};
}

/* In the first K-1 steps, the two edges differ only in the start state. */
static inline void step_back(walker *self, const int16_t *row, uint32_t step, uint32_t detour,
                             uint32_t memory) {
    const int32_t margin = row[self->state];
    const uint32_t size = (uint32_t)(margin < 0 ? -margin : margin);
    if (size < self->margin && size >= self->floor && step < self->first && step >= memory) {
        self->margin = size;
        self->step = step;
    }
    self->state = (((uint32_t)margin >> 31 ^ detour) << memory | self->state) >> 1;
}

static void offer(lfec_lister *lister, const walker *walked, uint32_t rank) {
    if (walked->margin != NONE && lister->count < lister->list_size) {
        push(lister, (lfec_detour){(uint16_t)(lister->listed[rank].excess + walked->margin),
                                   (uint16_t)rank, walked->step});
    }
}

/* Turns the marks of the path last listed into its bits, and returns its start state. A parent's
 * detours are listed by margin, and the latest first among equals. */
static uint32_t walk(lfec_lister *lister, uint16_t *path, uint32_t end) {
    const uint32_t rank = lister->count - 1, memory = lister->margins.reg.memory;
    const lfec_detour *detour = &lister->listed[rank];
    walker own = walker_for(lister, detour, end), parent = {end, 0, 0, 0, 0};
    if (detour->parent != LFEC_ROOT) {
        parent = walker_for(lister, &lister->listed[detour->parent], end);
        parent.floor = (uint32_t)detour->excess - lister->listed[detour->parent].excess + 1;
    }
    for (uint32_t step = lister->margins.steps; step > 0;) {
        const uint32_t group = (step - 1) / LFEC_GROUP, marks = path[group];
        const int16_t *rows = lfec_margins_row(&lister->margins, group * LFEC_GROUP);
        uint32_t bits = 0;
        do {
            const uint32_t place = LFEC_GROUP - 1 - --step % LFEC_GROUP, mark = marks >> place & 1U;
            const int16_t *row = rows + (step % LFEC_GROUP << memory);
            const uint32_t parting = step == own.first;
            bits |= (own.state & 1U) << place;
            step_back(&own, row, step, mark, memory);
            step_back(&parent, row, step, mark ^ parting, memory);
            parent.floor -= parting;
        } while (step % LFEC_GROUP != 0);
        path[group] = (uint16_t)bits;
    }
    offer(lister, &own, rank);
    if (detour->parent != LFEC_ROOT) {
        offer(lister, &parent, detour->parent);
    }
    return own.state;
}

bool lfec_lister_next(lfec_lister *lister, uint16_t *path, int32_t *start, uint32_t *metric) {
    if (lister->count == lister->list_size || !take(lister, &lister->listed[lister->count])) {
        return false;
    }
    const lfec_detour *detour = &lister->listed[lister->count++];
    const uint32_t end = mark_detours(lister, detour, path);
    if (lister->tail_biting && lister->margins.start != (int32_t)end) {
        lfec_margins_pass(&lister->margins, (int32_t)end);
    }
    *start = (int32_t)walk(lister, path, end);
    *metric = lister->best_metric + detour->excess;
    return true;
}
