/* A code as the decoders see it: a shift register whose newest bit is the lowest. A state is the
 * register less its oldest bit. Decoders find the bits that entered the register, which are the
 * data unless the code is recursive. */
#ifndef LFEC_CODE_REGISTER_H
#define LFEC_CODE_REGISTER_H

#include <lazyfec/code.h>

/* A path holds those bits a group of steps to a word, the first step highest. */
enum { LFEC_GROUP = 16 };

typedef struct lfec_register {
    uint32_t memory; /* K-1 */
    uint32_t outputs;
    uint32_t invert;
    uint32_t feedback; /* 1 if feed-forward */
    uint16_t taps[LFEC_MAX_OUTPUTS];
} lfec_register;

void lfec_register_init(lfec_register *reg, const lfec_code *code);

/* A label has output j in bit j. This one leaves out the inversion, so it is linear. */
uint32_t lfec_register_label(const lfec_register *reg, uint32_t content);

/* labels[i] = first ^ label(i << shift), for a power-of-two count. */
void lfec_register_labels(const lfec_register *reg, uint32_t shift, uint32_t first, uint8_t *labels,
                          uint32_t count);

/* From the public numbering, whose newest bit is highest; an unknown state stays negative. */
int32_t lfec_register_state(const lfec_register *reg, int32_t public_state);

/* The state after `steps` steps of a path: a positive number of whole groups. */
static inline int32_t lfec_path_state(const lfec_register *reg, const uint16_t *path,
                                      uint32_t steps) {
    return (int32_t)(path[steps / LFEC_GROUP - 1] & ((1U << reg->memory) - 1));
}

static inline uint32_t lfec_groups(uint32_t steps) {
    return (steps + LFEC_GROUP - 1) / LFEC_GROUP;
}

/* Filters a group by a polynomial. `recent` is the group below the one before it. */
static inline uint32_t lfec_filter_group(uint32_t recent, uint32_t polynomial) {
    uint32_t sum = 0;
    for (; polynomial != 0; polynomial >>= 1, recent >>= 1) {
        sum ^= recent & (0U - (polynomial & 1U));
    }
    return sum & 0xFFFFU;
}

#endif
