#include "convolutional/code/stretch.h"

#include "platform/bits.h"

void lfec_stretch_fit(const lfec_stretch *stretch, const lfec_register *reg, uint32_t steps,
                      lfec_fit *fit) {
    const size_t outputs = reg->outputs;
    uint32_t recent = (uint32_t)stretch->start;
    for (uint32_t first = 0; first < steps; first += LFEC_GROUP) {
        const uint32_t count = lfec_min(LFEC_GROUP, steps - first);
        uint32_t compared = 0, corrected = 0, metric = 0;
        recent = recent << LFEC_GROUP | stretch->path[first / LFEC_GROUP];
        for (uint32_t j = 0; j < outputs; j++) {
            const int8_t *symbols = stretch->symbols + first * outputs + j;
            const uint32_t sent =
                lfec_filter_group(recent, reg->taps[j]) ^ (0U - (reg->invert >> j & 1U));
            for (uint32_t i = 0; i < count; i++) {
                const int32_t sign = (int32_t)(sent >> (LFEC_GROUP - 1 - i) & 1U) * 2 - 1;
                const int32_t against = sign * symbols[i * outputs];
                compared += against != 0;
                corrected += against > 0;
                metric += against > 0 ? (uint32_t)against : 0;
            }
        }
        fit->compared += compared;
        fit->corrected += corrected;
        fit->metric += metric;
    }
}
