/* One sample's step through the folded trellis. The branch into `state` by `choice` comes from
 * state from[state] + choice * stride, and expects kept[state] + gone[choice], with the nearest
 * point of the slicer if there is one. Metrics wrap, and are compared by their difference. */
#ifndef LFEC_RELAY_FOLDED_STEP_H
#define LFEC_RELAY_FOLDED_STEP_H

#include "relay/folded/order.h"
#include "relay/folded/pair.h"

/* The points of a tap h at right angles or opposite; 8-PSK has two such crosses. For an error e,
 * the nearest is at a squared distance of |e|^2 + energy - |e . axes[0]| - |e . axes[1]|. */
typedef struct lfec_fold_cross {
    lfec_sample axes[2]; /* h (1 + j) and h (1 - j), or h twice for BPSK */
    int32_t energy;
} lfec_fold_cross;

typedef struct lfec_fold_tables {
    lfec_sample *kept;
    lfec_sample *gone;
    uint32_t *from;
} lfec_fold_tables;

/* Where a sweep has got to. */
typedef struct lfec_fold_front {
    uint32_t *metrics;
    uint32_t *spare;
    uint32_t *decisions;
} lfec_fold_front;

typedef struct lfec_fold_step lfec_fold_step;

/* Moves the front past a sample. Of equal branches, the lowest choice wins. */
typedef void lfec_fold_kernel(const lfec_fold_step *step, const lfec_sample *sample,
                              lfec_fold_front *front);

/* Defines a kernel as a template with its further arguments fixed. */
#define LFEC_FOLD_KERNEL(name, general, ...)                                                       \
    static void name(const lfec_fold_step *step, const lfec_sample *sample,                        \
                     lfec_fold_front *front) {                                                     \
        general(step, sample, front, __VA_ARGS__);                                                 \
    }

struct lfec_fold_step {
    lfec_fold_kernel *run;
    lfec_fold_tables tables; /* NULL if they are too large to keep */
    lfec_fold_cross crosses[2];
    const lfec_relay_term *taps;
    const uint8_t *tap_of; /* these as in the shape */
    uint32_t entering;
    uint32_t states;
    uint32_t choices;
    uint32_t stride;
    uint32_t words; /* of decisions, `width` bits for each state */
    uint8_t width;
    uint8_t symbol_bits;
    uint8_t digits;
    uint8_t leaving;
    uint8_t cross_count;
    /* The sample's one symbol becomes the lowest digit, so that a few costs serve all states. */
    bool widens;
};

/* All but the arrays that it points to. */
void lfec_fold_make_step(lfec_fold_step *step, const lfec_fold_shape *shape, uint32_t symbol_bits);

/* Fills in the tables and crosses for sample `index`, leaving out the symbols that were not sent,
 * and all of them past the last sample. With no stretch, it leaves out none. */
void lfec_fold_tabulate(lfec_fold_step *step, const lfec_relay_stretch *stretch, uint32_t index);

/* The same for the crosses alone. */
void lfec_fold_make_crosses(lfec_fold_step *step, const lfec_relay_stretch *stretch,
                            uint32_t index);

/* Sample `index` less what one branch expects, before the slicer. It needs no tables. */
lfec_sample lfec_fold_error(const lfec_fold_step *step, const lfec_relay_stretch *stretch,
                            uint32_t index, uint32_t state, uint32_t choice);

lfec_fold_kernel *lfec_fold_portable_kernel(const lfec_fold_step *step);

/* NULL if it has none for this step or CPU. */
lfec_fold_kernel *lfec_fold_sse2_kernel(const lfec_fold_step *step);

/* Makes the spare metrics the current ones. */
static inline void lfec_fold_turn_over(lfec_fold_front *front) {
    uint32_t *const old = front->metrics;
    front->metrics = front->spare;
    front->spare = old;
}

/* sum - |value|, in a form that takes Arm three instructions and no branch. */
static inline uint32_t lfec_fold_less_magnitude(uint32_t sum, int32_t value) {
    return sum + (uint32_t)(value >> 31) - (uint32_t)(value ^ value >> 31);
}

/* The squared distance from an error to the nearest point of a cross. */
static inline uint32_t lfec_fold_distance(const lfec_fold_cross *cross, lfec_pair error) {
    uint32_t sum = (uint32_t)lfec_pair_dot(error, error, cross->energy);
    sum = lfec_fold_less_magnitude(sum, lfec_pair_dot(error, lfec_pair_load(cross->axes), 0));
    return lfec_fold_less_magnitude(sum, lfec_pair_dot(error, lfec_pair_load(cross->axes + 1), 0));
}

#endif
