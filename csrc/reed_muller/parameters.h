/* What the encoder and the decoder share. */
#ifndef LFEC_REED_MULLER_PARAMETERS_H
#define LFEC_REED_MULLER_PARAMETERS_H

#include <lazyfec/reed_muller.h>

enum { LFEC_RM_LEAST_M = 2, LFEC_RM_MOST_M = 6 };

static inline lfec_status lfec_rm_check(const lfec_reed_muller_config *config) {
    if (config == NULL) {
        return LFEC_ERROR_NULL;
    }
    if ((config->q != 2 && config->q != 4) || config->m < LFEC_RM_LEAST_M ||
        config->m > LFEC_RM_MOST_M) {
        return LFEC_ERROR_REED_MULLER;
    }
    const uint32_t known = LFEC_UNPACKED | LFEC_CHIPS_INT16 | LFEC_COHERENT;
    return (config->flags & ~known) != 0 ? LFEC_ERROR_FLAGS : LFEC_OK;
}

static inline uint32_t lfec_rm_digit_bits(uint32_t q) {
    return q == 4 ? 2 : 1;
}

static inline uint32_t lfec_rm_word_bits(const lfec_reed_muller_config *config) {
    return (config->m + 1) * lfec_rm_digit_bits(config->q);
}

#endif
