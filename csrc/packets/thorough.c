/* What is tried on a frame that fails: clipped input, and then pinning and trials if it has
 * Reed-Solomon, or else a list of paths for its CRC to choose from. */
#include "convolutional/decoder/output.h"
#include "convolutional/list/lister.h"
#include "packets/trials.h"
#include "platform/bits.h"

#include <string.h>

/* A list passes at most 2^-LIST_SAFETY of the frames that it cannot put right. */
enum { LIST_SAFETY = 11, LONGEST_LIST_LOG2 = 8 };

typedef struct listing {
    lfec_lister lister;
    uint16_t *path;
} listing;

typedef struct pinning {
    lfec_suspects suspects;
    lfec_trials trials;
} pinning;

/* At most one of the two searches is there. */
typedef struct thorough {
    lfec_register reg;
    int8_t *clipped;
    listing *listing;
    pinning *pinning;
} thorough;

static listing *place_listing(const thorough *self, const lfec_format *format, uint32_t steps,
                              lfec_arena *arena) {
    listing stand_in, *room = lfec_arena_take(arena, 1, sizeof *room);
    listing *made = room != NULL ? room : &stand_in;
    const uint32_t size = 1U << lfec_min(format->check_bits - LIST_SAFETY, LONGEST_LIST_LOG2);
    lfec_lister_place(&made->lister, arena, &self->reg, steps, size);
    made->path = lfec_arena_take(arena, lfec_groups(steps) + 1, sizeof(uint16_t));
    return room;
}

static pinning *place_pinning(const thorough *self, const lfec_format *format, uint32_t steps,
                              lfec_arena *arena) {
    pinning stand_in, *room = lfec_arena_take(arena, 1, sizeof *room);
    pinning *made = room != NULL ? room : &stand_in;
    lfec_suspects_place(&made->suspects, arena, &self->reg, steps);
    lfec_trials_place(&made->trials, arena, format);
    return room;
}

static void *build(const lfec_reader *reader, lfec_arena *arena) {
    const lfec_format *format = &reader->line.format;
    if (format->memory == 0) {
        return NULL;
    }
    thorough *room = lfec_arena_take(arena, 1, sizeof *room), made = {.clipped = NULL};
    const uint32_t serial = format->longest.serial + lfec_reader_look_ahead(reader);
    const uint32_t steps = serial / format->code.outputs;
    lfec_register_init(&made.reg, &format->code);
    made.clipped = lfec_arena_take(arena, serial, 1);
    if (format->code.feedback == 0 && lfec_lister_check(&format->code, steps, 1) == LFEC_OK) {
        if (format->depth != 0 && !format->scrambler.self_synchronising) {
            made.pinning = place_pinning(&made, format, steps, arena);
        } else if (format->depth == 0 && format->check_bits > LIST_SAFETY) {
            made.listing = place_listing(&made, format, steps, arena);
        }
    }
    if (room != NULL) {
        *room = made;
    }
    return room;
}

/* To three quarters of the mean magnitude, which tames noise with heavy tails. */
static void clip(const lfec_reader *reader, int8_t *clipped) {
    const int8_t *soft = lfec_reader_start(reader, reader->serial);
    uint32_t sum = 0, heard = 0;
    for (uint32_t i = 0; i < reader->symbols; i++) {
        sum += (uint32_t)(soft[i] < 0 ? -soft[i] : soft[i]);
        heard += soft[i] != 0;
    }
    const int32_t limit = (int32_t)lfec_max(3 * sum / (4 * lfec_max(heard, 1)), 1);
    clipped = lfec_reader_start(reader, clipped);
    for (uint32_t i = 0; i < reader->symbols; i++) {
        clipped[i] = (int8_t)(soft[i] > limit ? limit : soft[i] < -limit ? -limit : soft[i]);
    }
}

static int32_t state_of(const thorough *self, int32_t field, int32_t by_default) {
    return field != 0 ? lfec_register_state(&self->reg, field - 1) : by_default;
}

static lfec_stretch stretch_of(const thorough *self, const lfec_reader *reader, int8_t *serial) {
    const lfec_frame *ends = &reader->ends;
    lfec_stretch stretch = {lfec_reader_start(reader, serial), NULL,
                            reader->symbols / self->reg.outputs, LFEC_ANY_STATE, LFEC_END_AT_START};
    if (ends->termination != LFEC_TAIL_BITING) {
        stretch.start = state_of(self, ends->start_state, 0);
        stretch.end = state_of(self, ends->end_state,
                               ends->termination == LFEC_ZERO_TAIL ? 0 : LFEC_ANY_STATE);
    }
    return stretch;
}

static bool list(const thorough *self, lfec_reader *reader) {
    listing *search = self->listing;
    const lfec_stretch stretch = stretch_of(self, reader, reader->serial);
    int32_t start = 0;
    uint32_t metric = 0;
    lfec_lister_start(&search->lister, &stretch);
    while (lfec_lister_next(&search->lister, search->path, &start, &metric)) {
        lfec_path_write(search->path, 0, stretch.steps, false,
                        reader->line.bits + reader->line.format.head_bytes);
        if (lfec_reader_correct(reader)) {
            return true;
        }
    }
    return false;
}

/* Each word that is solved shortens the bursts of errors in the others, so each starts a round. */
static bool pin(const thorough *self, lfec_reader *reader, int8_t *serial) {
    pinning *search = self->pinning;
    const uint32_t depth = reader->line.format.depth, all = (1U << depth) - 1;
    const lfec_stretch stretch = stretch_of(self, reader, serial);
    for (uint32_t before = UINT32_MAX; reader->solved != before && reader->solved != all;) {
        before = reader->solved;
        lfec_suspects_decode(&search->suspects, reader, &stretch);
        lfec_reader_correct(reader);
        for (uint32_t word = 0; word < depth && reader->solved == before; word++) {
            if ((before >> word & 1U) == 0) {
                lfec_suspects_list(&search->suspects, reader, word);
                lfec_trials_solve(&search->trials, reader, &search->suspects, word);
            }
        }
    }
    return lfec_reader_passes(reader);
}

static bool recover(void *state, lfec_reader *reader, bool clear_marker) {
    const thorough *self = state;
    if (self == NULL) {
        return false;
    }
    clip(reader, self->clipped);
    lfec_reader_decode(reader, self->clipped);
    if (lfec_reader_correct(reader)) {
        return true;
    }
    if (self->pinning == NULL) {
        return self->listing != NULL && list(self, reader);
    }
    /* A doubtful marker gets fewer trials, as much as it is more often false. */
    const uint32_t strength = lfec_min(reader->match.score / (2 * LFEC_SCORE_UNIT), 16);
    lfec_trials_start(&self->pinning->trials, &reader->line.format,
                      clear_marker ? UINT32_MAX : 4U << strength);
    return pin(self, reader, reader->serial) || (clear_marker && pin(self, reader, self->clipped));
}

const lfec_effort lfec_thorough = {build, recover};
