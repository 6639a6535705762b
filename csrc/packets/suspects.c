#include "packets/suspects.h"

#include "platform/bits.h"

#include <string.h>

enum { LONGEST_DETOUR = LFEC_SUSPECT_BYTES * 8 - 16 }; /* in steps */

void lfec_suspects_place(lfec_suspects *suspects, lfec_arena *arena, const lfec_register *reg,
                         uint32_t max_steps) {
    lfec_margins_place(&suspects->margins, arena, reg, max_steps);
    suspects->pins = lfec_arena_take(arena, max_steps, 1);
    suspects->states = lfec_arena_take(arena, max_steps, sizeof(uint16_t));
    suspects->leads = lfec_arena_take(arena, max_steps, sizeof(uint16_t));
}

static bool is_differential(const lfec_reader *reader) {
    return lfec_format_has(&reader->line.format, LFEC_FRAMING_DIFFERENTIAL);
}

static void pin_solved(lfec_suspects *suspects, const lfec_reader *reader, uint32_t steps) {
    const lfec_line *line = &reader->line;
    const uint32_t depth = line->format.depth;
    memset(suspects->pins, 0, steps);
    for (uint32_t word = 0; word < depth; word++) {
        for (size_t at = word; (reader->solved >> word & 1U) && at < reader->extent.frame_bytes;
             at += depth) {
            const uint8_t sent = line->frame[at] ^ line->sequence[at];
            for (uint32_t bit = 0; bit < 8; bit++) {
                suspects->pins[8 * at + bit] = (uint8_t)(1 + lfec_bit_at(&sent, bit));
            }
        }
    }
    suspects->margins.pins = suspects->pins;
    suspects->margins.pinned = is_differential(reader) ? 3 : 1;
}

static uint32_t best_end(const lfec_margins *margins) {
    uint32_t best = 0;
    for (uint32_t state = 1; state < 1U << margins->reg.memory; state++) {
        if (lfec_margins_end_metric(margins, state) < lfec_margins_end_metric(margins, best)) {
            best = state;
        }
    }
    return best;
}

static uint32_t state_before(const lfec_margins *margins, uint32_t state, bool oldest) {
    return state >> 1 | (uint32_t)oldest << (margins->reg.memory - 1);
}

void lfec_suspects_decode(lfec_suspects *suspects, lfec_reader *reader,
                          const lfec_stretch *stretch) {
    lfec_margins *margins = &suspects->margins;
    margins->symbols = stretch->symbols;
    margins->steps = stretch->steps;
    pin_solved(suspects, reader, stretch->steps);
    lfec_margins_pass(margins, stretch->start);

    uint8_t *bits = reader->line.bits + reader->line.format.head_bytes;
    memset(bits, 0, (stretch->steps + 7) / 8);
    uint32_t state = stretch->end >= 0 ? (uint32_t)stretch->end : best_end(margins);
    for (uint32_t step = stretch->steps; step-- > 0;) {
        const int32_t margin = lfec_margins_row(margins, step)[state];
        suspects->states[step] = (uint16_t)state;
        suspects->leads[step] = (uint16_t)(margin < 0 ? -margin : margin);
        bits[step / 8] |= (uint8_t)((state & 1U) << (~step & 7));
        state = state_before(margins, state, margin < 0);
    }
}

/* Follows the path that lost at a step back to where it left the winner. `changes` gets what it
 * would change in the frame's bytes, from the one that holds that step downwards. */
static bool trace(lfec_suspects *suspects, bool differential, uint32_t merge, uint8_t *changes) {
    lfec_margins *margins = &suspects->margins;
    memset(changes, 0, LFEC_SUSPECT_BYTES);
    uint32_t state = suspects->states[merge];
    for (uint32_t step = merge; step > 0; step--) {
        const bool oldest = (lfec_margins_row(margins, step)[state] < 0) != (step == merge);
        state = state_before(margins, state, oldest);
        const uint32_t apart = state ^ suspects->states[step - 1];
        if (apart == 0 || merge - step >= LONGEST_DETOUR) {
            return apart == 0;
        }
        const uint32_t change = (differential ? apart ^ apart >> 1 : apart) & 1U;
        changes[merge / 8 - (step - 1) / 8] |= (uint8_t)(change << (~(step - 1) & 7));
    }
    return true;
}

/* Keeps those changes that fall in the word. */
static lfec_suspect within(const lfec_reader *reader, uint32_t word, uint32_t last_byte,
                           const uint8_t *changes) {
    const uint32_t depth = reader->line.format.depth;
    lfec_suspect suspect = {0, 0, 0, {0}};
    for (uint32_t back = lfec_min(LFEC_SUSPECT_BYTES, last_byte + 1); back-- > 0;) {
        const uint32_t at = last_byte - back;
        if (changes[back] != 0 && at < reader->extent.frame_bytes && at % depth == word) {
            suspect.place = (uint8_t)(suspect.count == 0 ? at / depth : suspect.place);
            suspect.count = (uint8_t)(at / depth - suspect.place + 1);
            suspect.differences[suspect.count - 1] = changes[back];
        }
    }
    return suspect;
}

static void insert(lfec_suspects *suspects, const lfec_suspect *suspect) {
    uint32_t rank = lfec_min(suspects->count, LFEC_SUSPECTS - 1);
    suspects->count = rank + 1;
    for (; rank > 0 && suspects->list[rank - 1].margin > suspect->margin; rank--) {
        suspects->list[rank] = suspects->list[rank - 1];
    }
    suspects->list[rank] = *suspect;
}

void lfec_suspects_list(lfec_suspects *suspects, const lfec_reader *reader, uint32_t word) {
    suspects->count = 0;
    for (uint32_t step = suspects->margins.steps; step-- > 0;) {
        const uint16_t margin = suspects->leads[step];
        uint8_t changes[LFEC_SUSPECT_BYTES];
        if ((suspects->count == LFEC_SUSPECTS &&
             margin >= suspects->list[LFEC_SUSPECTS - 1].margin) ||
            !trace(suspects, is_differential(reader), step, changes)) {
            continue;
        }
        lfec_suspect suspect = within(reader, word, step / 8, changes);
        suspect.margin = margin;
        if (suspect.count != 0) {
            insert(suspects, &suspect);
        }
    }
}
