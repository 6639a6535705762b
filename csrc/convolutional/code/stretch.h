/* The unit of work of every convolutional decoder: some steps, and what is known of their ends. */
#ifndef LFEC_CODE_STRETCH_H
#define LFEC_CODE_STRETCH_H

#include "convolutional/code/register.h"

#include <lazyfec/config.h>

/* What a stretch's ends may be besides a state. */
enum {
    LFEC_ANY_STATE = LFEC_STATE_UNKNOWN,
    LFEC_END_OPEN = -2,    /* more steps will follow */
    LFEC_END_AT_START = -3 /* tail-biting */
};

typedef struct lfec_stretch {
    const int8_t *symbols; /* n a step, zero where punctured */
    uint16_t *path;        /* receives k bits a step; all its steps may be scribbled on */
    uint32_t steps;
    int32_t start; /* a decoder that decides any step replaces an unknown start */
    int32_t end;
} lfec_stretch;

/* Endless input is decided `block` steps at a time, once `delay` more have come. Both are whole
 * groups. Fixing the blocks' places is what makes the bits independent of the chunks. */
typedef struct lfec_pace {
    uint32_t block;
    uint32_t delay;
} lfec_pace;

/* Drops the first `steps` steps, which are decided: a positive number of whole groups. */
static inline void lfec_stretch_skip(lfec_stretch *stretch, const lfec_register *reg,
                                     uint32_t steps) {
    stretch->start = lfec_path_state(reg, stretch->path, steps);
    stretch->symbols += (size_t)steps * reg->outputs;
    stretch->path += steps / LFEC_GROUP;
    stretch->steps -= steps;
}

/* The last 16 bits of the decoded path, wherever it ends in a group. */
static inline uint16_t lfec_stretch_last_group(const lfec_stretch *stretch) {
    const uint32_t last = lfec_groups(stretch->steps) - 1;
    const uint32_t before = last > 0 ? stretch->path[last - 1] : 0;
    return (uint16_t)((before << LFEC_GROUP | stretch->path[last]) >>
                      ((0U - stretch->steps) % LFEC_GROUP));
}

/* The state in which it ends, for at least K-1 steps. */
static inline int32_t lfec_stretch_end_state(const lfec_stretch *stretch,
                                             const lfec_register *reg) {
    return (int32_t)(lfec_stretch_last_group(stretch) & ((1U << reg->memory) - 1));
}

/* Adds to `fit` how the first `steps` steps of the decoded path agree with the symbols. */
void lfec_stretch_fit(const lfec_stretch *stretch, const lfec_register *reg, uint32_t steps,
                      lfec_fit *fit);

#endif
