#include "convolutional/code/stretch.h"

#include "platform/bits.h"
#include "platform/compiler.h"

/* The sums of a group share a word, as they are under 2^8, 2^8 and 2^16. */
enum { COMPARED = 16, CORRECTED = 24 };

/* Of one output, whose bits are in `sent` from the top. Apart, so that all fits in registers. */
static LFEC_NOINLINE uint32_t sums_of(const int8_t *symbols, size_t stride, uint32_t count,
                                      uint32_t sent) {
    uint32_t sums = 0;
    for (size_t at = 0; at != count * stride; at += stride, sent <<= 1) {
        if (symbols[at] != 0) {
            const int32_t one = -(int32_t)(sent >> 31), against = one - (symbols[at] ^ one);
            const uint32_t right = 0U - ((uint32_t)against >> 31);
            sums += (~right & ((uint32_t)against + (1U << CORRECTED))) + (1U << COMPARED);
        }
    }
    return sums;
}

void lfec_stretch_fit(const lfec_stretch *stretch, const lfec_register *reg, uint32_t steps,
                      lfec_fit *fit) {
    const size_t outputs = reg->outputs;
    uint32_t recent = (uint32_t)stretch->start;
    for (uint32_t first = 0; first < steps; first += LFEC_GROUP) {
        const uint32_t count = lfec_min(LFEC_GROUP, steps - first);
        uint32_t sums = 0;
        recent = recent << LFEC_GROUP | stretch->path[first / LFEC_GROUP];
        for (uint32_t j = 0; j < outputs; j++) {
            const uint32_t sent =
                lfec_filter_group(recent, reg->taps[j]) ^ (0U - (reg->invert >> j & 1U));
            sums +=
                sums_of(stretch->symbols + first * outputs + j, outputs, count, sent << LFEC_GROUP);
        }
        fit->compared += sums >> COMPARED & 0xFFU;
        fit->corrected += sums >> CORRECTED;
        fit->metric += sums & 0xFFFFU;
    }
}
