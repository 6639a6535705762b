/* Reduces an encoder to minimal-span form, keeping each row's degree, and so its states.
 *
 * A step has 2k + n slots. The outputs are in the middle. A row whose oldest coefficients cancel
 * leaves in a silent slot of its own before them; one whose newest cancel enters in one after. */
#include "convolutional/trellis/linear.h"
#include "convolutional/trellis/table.h"

#include <string.h>

typedef struct reduction {
    const lfec_generator *generator;
    uint32_t slots;
    /* For each row and delay, the label, and above it the user's input that makes it. The rows lie
     * end to end. */
    uint32_t blocks[LFEC_MAX_EDGE_BITS];
    uint8_t offsets[LFEC_MAX_MATRIX_INPUTS];
    uint16_t first[LFEC_MAX_MATRIX_INPUTS], last[LFEC_MAX_MATRIX_INPUTS]; /* slots of each span */
} reduction;

static void find_span(reduction *work, uint32_t row) {
    const lfec_generator *generator = work->generator;
    const uint32_t inputs = generator->inputs, degree = generator->degrees[row];
    const uint32_t newest = work->blocks[work->offsets[row]] & 0xFFFFU;
    const uint32_t oldest = work->blocks[work->offsets[row] + degree] & 0xFFFFU;
    work->first[row] =
        (uint16_t)(inputs + (newest != 0 ? lfec_lowest_bit(newest) : generator->outputs + row));
    work->last[row] =
        (uint16_t)(degree * work->slots +
                   (oldest != 0 ? inputs + 15 - lfec_lowest_bit(lfec_mirror(oldest, 16)) : row));
}

/* Adds `other` to `row` if it is no longer and they begin or end together. */
static bool shorten(reduction *work, uint32_t row, uint32_t other) {
    const uint8_t *degrees = work->generator->degrees;
    if (work->last[other] - work->first[other] > work->last[row] - work->first[row]) {
        return false;
    }
    uint32_t shift = 0;
    if (work->first[row] != work->first[other]) {
        shift = (uint32_t)degrees[row] - degrees[other];
        if (work->last[row] != work->last[other] + shift * work->slots) {
            return false;
        }
    }
    for (uint32_t delay = 0; delay <= degrees[other]; delay++) {
        work->blocks[work->offsets[row] + shift + delay] ^=
            work->blocks[work->offsets[other] + delay];
    }
    find_span(work, row);
    return true;
}

static void reduce(reduction *work, const lfec_generator *generator) {
    const uint32_t inputs = generator->inputs;
    memset(work, 0, sizeof *work);
    work->generator = generator;
    work->slots = 2 * inputs + generator->outputs;
    for (uint32_t row = 0, used = 0; row < inputs; row++) {
        work->offsets[row] = (uint8_t)used;
        for (uint32_t delay = 0; delay <= generator->degrees[row]; delay++) {
            work->blocks[used++] = lfec_generator_response(generator, row, delay);
        }
        work->blocks[work->offsets[row]] |= 1U << (16 + inputs - 1 - row);
        find_span(work, row);
    }
    for (bool changed = true; changed;) {
        changed = false;
        for (uint32_t row = 0; row < inputs; row++) {
            for (uint32_t other = 0; other < inputs; other++) {
                changed |= other != row && shorten(work, row, other);
            }
        }
    }
}

static bool holds(const reduction *work, uint32_t slot, uint32_t row, uint32_t age) {
    const uint32_t time = slot + age * work->slots;
    return work->first[row] <= time && time <= work->last[row];
}

/* Where a slot's edges hold the bit of `row` that is `age` steps old: above all that leave sooner.
 * At slot 0 that is its place in the state between modules. */
static uint32_t position_of(const reduction *work, uint32_t slot, uint32_t row, uint32_t age) {
    uint32_t position = 0;
    for (uint32_t other = 0; other < work->generator->inputs; other++) {
        for (uint32_t older = 0; older <= work->generator->degrees[other]; older++) {
            position +=
                holds(work, slot, other, older) &&
                work->last[other] + age * work->slots < work->last[row] + older * work->slots;
        }
    }
    return position;
}

static lfec_section section_at(const reduction *work, uint32_t slot) {
    const lfec_generator *generator = work->generator;
    const uint32_t column = slot - generator->inputs;
    lfec_section section = {.silent = column >= generator->outputs};
    for (uint32_t row = 0; row < generator->inputs; row++) {
        for (uint32_t age = 0; age <= generator->degrees[row]; age++) {
            if (!holds(work, slot, row, age)) {
                continue;
            }
            const uint32_t position = position_of(work, slot, row, age);
            if (!section.silent) {
                section.label_mask |= (work->blocks[work->offsets[row] + age] >> column & 1U)
                                      << position;
            }
            section.leaves |= slot + age * work->slots == work->last[row];
            if (age == 0 && slot == work->first[row]) {
                section.enters = 1;
                section.position = position;
                section.row = row;
            } else {
                section.state_bits++;
            }
        }
    }
    return section;
}

/* Follows one reduced bit through its life, in the user's encoder and in the module. */
static void write_edges(const reduction *work, uint32_t *table) {
    const lfec_generator *generator = work->generator;
    const uint32_t bits = lfec_edge_bits(generator);
    uint32_t to_user[LFEC_MAX_EDGE_BITS] = {0}, from_user[LFEC_MAX_EDGE_BITS];
    for (uint32_t row = 0; row < generator->inputs; row++) {
        uint32_t bit = bits - 1 - row, state = 0;
        for (uint32_t age = 0; age <= generator->degrees[row]; age++) {
            const uint32_t input = work->blocks[work->offsets[row] + age] >> 16;
            const uint32_t next = position_of(work, 0, row, age + 1);
            to_user[bit] = input << generator->memory | state;
            table[LFEC_AT_EDGES + bits + bit] =
                to_user[bit] | (age < generator->degrees[row] ? 0x10000U << next : 0);
            state = lfec_generator_next(generator, state, input);
            bit = next;
        }
    }
    lfec_linear_invert(to_user, bits, from_user);
    for (uint32_t bit = 0; bit < bits; bit++) {
        table[LFEC_AT_EDGES + bit] = generator->responses[bit] | from_user[bit] << 16;
    }
}

uint32_t lfec_table_build(uint32_t *table, const lfec_generator *generator) {
    reduction work;
    uint32_t count = 0;
    reduce(&work, generator);
    write_edges(&work, table);
    for (uint32_t slot = 0; slot < work.slots; slot++) {
        const lfec_section section = section_at(&work, slot);
        if (!section.silent || section.enters || section.leaves) {
            table[lfec_table_sections_at(generator) + count++] = lfec_section_pack(&section);
        }
    }
    return lfec_table_seal(table, generator, count);
}
