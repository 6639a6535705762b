/* The module on which decoders run: one step of the unpunctured code, cut into sections.
 *
 * Between modules its states match the encoder's one to one, so every code is served, with any ends
 * but a tail-biting one's. For a minimal encoder it is the minimal trellis, and has n sections. Any
 * other has up to 2k silent ones as well, first and last, for bits that it holds longer than the
 * code needs.
 *
 * The bits that enter in a module are the reduced input: k bits, row 0 highest. */
#ifndef LFEC_TRELLIS_MODULE_H
#define LFEC_TRELLIS_MODULE_H

#include "convolutional/code/generator.h"
#include "convolutional/decoder/algorithm.h"
#include "platform/bits.h"

#include <lazyfec/trellis.h>

enum { LFEC_MAX_SECTIONS = LFEC_MAX_MATRIX_OUTPUTS + 2 * LFEC_MAX_MATRIX_INPUTS };

/* An edge is a state, with the entering bit put in if there is one: at most 16 bits, in the order
 * in which they leave, lowest first. It ends in the state `edge >> leaves`. */
typedef struct lfec_section {
    uint32_t label_mask;             /* 0 if silent */
    uint32_t state_bits;             /* before the section */
    uint32_t position;               /* of the entering bit in an edge */
    uint32_t row;                    /* of the entering bit */
    uint32_t column;                 /* the output that it sends; if silent, the nearest one */
    uint32_t enters, leaves, silent; /* 0 or 1 */
} lfec_section;

typedef struct lfec_module {
    lfec_generator generator;
    const uint32_t *table; /* as exported */
    const uint32_t *sections;
    uint8_t count;  /* of sections */
    uint8_t widest; /* the most bits of an edge */
    bool plain;     /* the reduced input is the user's input */
    bool even;      /* all rows have one degree, so that to reach a known end is to send its tail */
} lfec_module;

/* A `choose`: LFEC_ERROR_TRELLIS if the config has a table that is damaged or another code's. */
lfec_status lfec_module_check(const lfec_plan *plan, const lfec_layout *ends,
                              const lfec_algorithm **algorithm);

/* For `place`: borrows the config's table, or builds one in the arena. `spare` is a local array of
 * LFEC_MAX_TRELLIS_WORDS, which holds it while measuring, so the module can always be read. */
void lfec_module_place(lfec_module *module, const lfec_plan *plan, lfec_arena *arena,
                       uint32_t *spare);

static inline lfec_section lfec_section_unpack(uint32_t word) {
    return (lfec_section){word & 0xFFFFU,  word >> 16 & 31U, word >> 21 & 15U, word >> 25 & 7U, 0,
                          word >> 28 & 1U, word >> 29 & 1U,  word >> 30 & 1U};
}

lfec_section lfec_module_section(const lfec_module *module, uint32_t index);

/* Where a bit enters: the edge from `state` for a 0. The other is `| 1 << position`. */
static inline uint32_t lfec_edge_from(uint32_t state, uint32_t position) {
    return state + (state >> position << position);
}

static inline uint32_t lfec_edge_start(uint32_t edge, uint32_t position) {
    return (edge >> (position + 1) << position) | (edge & ((1U << position) - 1));
}

/* Without the inversion, which is bit `column` of generator.invert. */
static inline uint32_t lfec_edge_label(uint32_t edge, uint32_t label_mask) {
    return lfec_parity(edge & label_mask);
}

/* Linear maps between the user's `input << memory | state` and the module's `reduced input <<
 * memory | state`. The state of either depends only on the state of the other. */
uint32_t lfec_module_from_user(const lfec_module *module, uint32_t edge);
uint32_t lfec_module_to_user(const lfec_module *module, uint32_t edge);

static inline uint32_t lfec_module_state(const lfec_module *module, uint32_t user_state) {
    return lfec_module_from_user(module, user_state) & ((1U << module->generator.memory) - 1);
}

static inline uint32_t lfec_module_user_state(const lfec_module *module, uint32_t state) {
    return lfec_module_to_user(module, state) & ((1U << module->generator.memory) - 1);
}

/* Turns the reduced inputs in the path's first `steps` steps into the user's, and sets an unknown
 * start. `start` is the module's state in which the traceback arrived; nothing else is remembered,
 * so an error cannot spread from one block of a stream to the next. */
void lfec_module_translate(const lfec_module *module, lfec_stretch *stretch, uint32_t steps,
                           uint32_t start);

/* Ends. An unknown end leaves the tail free. For a known one, the last min(plan->call->tail, steps)
 * steps have the inputs of lfec_generator_tail. If the module is `plain`, these can be forced
 * section by section. In any case, a search can stop before those `steps`, add this cost to each
 * state, and write the tail after translating. The cost is the sum of the symbols where a 1 is
 * sent. */
int32_t lfec_module_tail_cost(const lfec_module *module, uint32_t state,
                              const lfec_stretch *stretch, uint32_t steps);
void lfec_module_write_tail(const lfec_module *module, lfec_stretch *stretch, uint32_t steps);

#endif
