#include "reed_muller/parameters.h"

#include <stdbool.h>
#include <string.h>

/* The digit that starts at bit `first`, in quarter turns. */
static uint32_t turns_at(const lfec_reed_muller_config *config, const uint8_t *data, size_t first) {
    if ((config->flags & LFEC_UNPACKED) != 0) {
        return 2U * (data[first] != 0) + (config->q == 4 && data[first + 1] != 0);
    }
    return (uint32_t)data[first / 8] << first % 8 >> 6 & (config->q == 4 ? 3U : 2U);
}

static uint8_t *put_chip(uint8_t *next, uint32_t turns, int32_t amplitude, bool wide) {
    const int32_t value = (turns & 2U) != 0 ? -amplitude : amplitude;
    int16_t samples[2] = {0, 0};
    samples[turns & 1U] = (int16_t)value;
    if (wide) {
        memcpy(next, samples, sizeof samples);
        return next + sizeof samples;
    }
    next[0] = (uint8_t)samples[0];
    next[1] = (uint8_t)samples[1];
    return next + 2;
}

lfec_status lfec_reed_muller_encode(const lfec_reed_muller_config *config, uint32_t amplitude,
                                    const uint8_t *data, size_t bits, void *chips,
                                    size_t capacity) {
    const lfec_status status = lfec_rm_check(config);
    if (status != LFEC_OK) {
        return status;
    }
    if (bits > 0 && (data == NULL || chips == NULL)) {
        return LFEC_ERROR_NULL;
    }
    const bool wide = (config->flags & LFEC_CHIPS_INT16) != 0;
    if (amplitude > (uint32_t)(wide ? INT16_MAX : INT8_MAX)) {
        return LFEC_ERROR_RANGE;
    }
    if (bits % lfec_rm_word_bits(config) != 0) {
        return LFEC_ERROR_PART_SYMBOL;
    }
    if (bits / lfec_rm_word_bits(config) > capacity >> config->m) {
        return LFEC_ERROR_OUTPUT_FULL;
    }
    uint8_t *next = chips;
    for (size_t first = 0; first < bits;) {
        uint32_t digits[LFEC_RM_MOST_M + 1] = {0};
        for (uint32_t k = 0; k <= config->m; k++, first += lfec_rm_digit_bits(config->q)) {
            digits[k] = turns_at(config, data, first);
        }
        for (uint32_t i = 0; i < 1U << config->m; i++) {
            uint32_t turns = digits[0];
            for (uint32_t axis = 0; axis < config->m; axis++) {
                turns += digits[axis + 1] * (i >> axis & 1U);
            }
            next = put_chip(next, turns, amplitude != 0 ? (int32_t)amplitude : 64, wide);
        }
    }
    return LFEC_OK;
}
