#include "convolutional/sync/feeder.h"

#include "convolutional/sync/pairs.h"
#include "platform/compiler.h"

#include <string.h>

/* Undoes any variant, at any place. */
static int8_t restore_one(const lfec_feeder *feeder, const lfec_backlog *backlog, uint64_t position,
                          uint32_t slot) {
    const uint32_t variant = feeder->alignment.variant;
    const uint64_t from = position + (uint64_t)lfec_cycle_move(feeder->cycle, variant, slot);
    return lfec_negate_if(lfec_cycle_negates(feeder->cycle, variant, slot),
                          lfec_backlog_at(backlog, from));
}

/* Restores symbols that lie together into the scratch. Those at the ends go one at a time, as
 * their partners may lie elsewhere. */
static void restore_run(lfec_feeder *feeder, const lfec_backlog *backlog, const int8_t *soft,
                        size_t count) {
    const lfec_cycle *cycle = feeder->cycle;
    const uint32_t slot = lfec_cycle_slot(cycle, feeder->position + feeder->alignment.phase);
    const size_t inner = count > 2 ? (count - 2) / LFEC_OUTPUTS_BLOCK * LFEC_OUTPUTS_BLOCK : 0;
    feeder->scratch[0] = restore_one(feeder, backlog, feeder->position, slot);
    if (inner > 0) {
        lfec_restore_outputs(cycle, feeder->alignment.variant, (slot + 1) % cycle->symbols,
                             soft + 1, inner, feeder->scratch + 1);
    }
    for (uint32_t i = (uint32_t)inner + 1; i < count; i++) {
        feeder->scratch[i] =
            restore_one(feeder, backlog, feeder->position + i, (slot + i) % cycle->symbols);
    }
}

static bool splits_pair(const lfec_feeder *feeder, uint64_t position) {
    const lfec_alignment alignment = feeder->alignment;
    return ((uint32_t)position + alignment.phase + ((alignment.variant & LFEC_ODD_PAIRS) != 0)) %
               2 !=
           0;
}

/* Restores the whole pairs of an unpunctured code straight into the decoder's window. It stops at
 * one that does not fit, as an odd pair lies across the window's end. */
static LFEC_NOINLINE size_t feed_in_place(const lfec_feeder *feeder, const int8_t *soft,
                                          size_t count, const lfec_sink *out) {
    size_t left = count;
    for (size_t room = 1; left >= 2 && room > 0; soft += room, left -= room) {
        int8_t *window = lfec_stream_room(feeder->stream, &room, out);
        room = (left < room ? left : room) & ~(size_t)1;
        lfec_restore_pairs(feeder->isa, feeder->alignment.variant, soft, room, window);
        lfec_stream_wrote(feeder->stream, room);
    }
    return count - left;
}

/* Depuncturing is slow in a part of a cycle, so a piece is whole cycles or fills the window. */
static size_t longest_piece(const lfec_feeder *feeder, const lfec_sink *out) {
    const lfec_cycle *cycle = feeder->cycle;
    size_t room = 0;
    (void)lfec_stream_room(feeder->stream, &room, out);
    const size_t filling = room / 2 * cycle->symbols / cycle->steps + 4;
    return filling <= LFEC_FEEDER_SCRATCH
               ? filling
               : LFEC_FEEDER_SCRATCH - LFEC_FEEDER_SCRATCH % cycle->symbols;
}

/* Feeds some of the next `count` symbols, and returns how many: 0 only if the output is full. */
static size_t feed_some(lfec_feeder *feeder, const lfec_backlog *backlog, size_t count,
                        const lfec_sink *out) {
    const uint32_t variant = feeder->alignment.variant;
    const bool punctured = feeder->cycle->symbols != 2;
    const int8_t *soft = lfec_backlog_run(backlog, feeder->position, &count);
    if ((variant & (LFEC_SWAPPED | LFEC_BOTH_NEGATED)) == 0) {
        return lfec_stream_take(feeder->stream, soft, count, out);
    }
    const bool in_pairs = !punctured || (variant & LFEC_OUTPUT_PAIRS) == 0;
    const bool whole = in_pairs && count >= 2 && !splits_pair(feeder, feeder->position);
    const size_t fed = whole && !punctured ? feed_in_place(feeder, soft, count, out) : 0;
    if (fed > 0) {
        return fed;
    }
    const size_t piece = longest_piece(feeder, out);
    count = count < piece ? count : piece;
    if (whole) {
        count -= count % 2;
        lfec_restore_pairs(feeder->isa, variant, soft, count, feeder->scratch);
    } else {
        count = in_pairs ? 1 : count;
        restore_run(feeder, backlog, soft, count);
    }
    return lfec_stream_take(feeder->stream, feeder->scratch, count, out);
}

bool lfec_feeder_feed(lfec_feeder *feeder, const lfec_backlog *backlog, uint64_t end, bool exactly,
                      const lfec_sink *out) {
    if (feeder->erasures > 0) {
        memset(feeder->scratch, 0, feeder->erasures);
        feeder->erasures -=
            (uint32_t)lfec_stream_take(feeder->stream, feeder->scratch, feeder->erasures, out);
        if (feeder->erasures > 0) {
            return false;
        }
    }
    end -= !exactly && end > 0 && splits_pair(feeder, end);
    while (feeder->position < end) {
        const size_t fed = feed_some(feeder, backlog, (size_t)(end - feeder->position), out);
        if (fed == 0) {
            return false;
        }
        feeder->position += fed;
    }
    return true;
}

void lfec_feeder_realign(lfec_feeder *feeder, lfec_alignment alignment) {
    const int32_t cycle = (int32_t)feeder->cycle->symbols, phase = (int32_t)alignment.phase;
    const int32_t surplus = 2 * phase < cycle ? phase : phase - cycle;
    if (surplus > feeder->surplus) {
        feeder->erasures += (uint32_t)(surplus - feeder->surplus);
    } else {
        feeder->position += (uint32_t)(feeder->surplus - surplus);
    }
    feeder->surplus = surplus;
    feeder->alignment = alignment;
}

uint64_t lfec_feeder_bit(const lfec_feeder *feeder, uint64_t position) {
    const lfec_cycle *cycle = feeder->cycle;
    const int64_t sent = (int64_t)position + feeder->surplus;
    uint32_t slot = 0;
    const uint64_t cycles = lfec_cycle_divide(cycle, sent > 0 ? (uint64_t)sent : 0, &slot);
    return cycles * cycle->steps + cycle->serial[slot] / 2U;
}
