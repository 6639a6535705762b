#include "convolutional/fano/metric.h"

#include "platform/bits.h"

#include <string.h>

/* A reliability is log2 of a symbol's likelihood ratio. Its cap bounds the harm of an impulse. */
enum { ONE = LFEC_FANO_BIT, HALF = ONE / 2, MOST_RELIABILITY = 16 * ONE - 1, CURVE_POINTS = 33 };
/* The scale, from a magnitude to its reliability, has this many more fraction bits. */
enum { SCALE_SHIFT = 4, HIGHEST_SCALE_BIT = 8 * ONE << SCALE_SHIFT };

/* For reliabilities r of 0, 1/2, 1 ... 16: log2(1 + 2^-r), and 2 / (2^(r/2) + 2^(-r/2)). */
static const uint16_t doubt[CURVE_POINTS] = {1024, 790, 599, 447, 330, 240, 174, 125, 90, 64, 45,
                                             32,   23,  16,  11,  8,   6,   4,   3,   2,  1,  1,
                                             1,    1,   0,   0,   0,   0,   0,   0,   0,  0,  0};
static const uint16_t bhattacharyya[CURVE_POINTS] = {
    1024, 1009, 965, 900, 819, 732, 644, 559, 482, 412, 351, 298, 252, 213, 180, 151, 128,
    107,  90,   76,  64,  54,  45,  38,  32,  27,  23,  19,  16,  13,  11,  10,  8};

static uint32_t read_curve(const uint16_t *falling, uint32_t reliability) {
    const uint16_t *point = falling + reliability / HALF;
    return point[0] - (uint32_t)(point[0] - point[1]) * (reliability % HALF) / HALF;
}

static uint32_t reliability_of(uint32_t magnitude, uint32_t scale) {
    return lfec_min(magnitude * scale >> SCALE_SHIFT, MOST_RELIABILITY);
}

/* Adds to the histogram, and returns how many of the symbols are not zero. */
static uint32_t tally(uint32_t *histogram, const int8_t *symbols, uint32_t count) {
    const uint32_t zeros = histogram[0];
    for (uint32_t i = 0; i < count; i++) {
        histogram[symbols[i] < 0 ? -symbols[i] : symbols[i]]++;
    }
    return count - (histogram[0] - zeros);
}

/* At most 1. */
static uint32_t rate_of(uint32_t bits, uint32_t symbols) {
    if (bits >= symbols) {
        return bits > 0 ? ONE : 0;
    }
    for (; symbols > UINT32_MAX / 2 / ONE; symbols /= 2) {
        bits /= 2;
    }
    return (bits * ONE + symbols / 2) / symbols;
}

/* The scale at which the symbols would come from a channel whose cutoff rate is `rate`: the worst
 * that sequential decoding can work on. There, the mean Bhattacharyya parameter is 2^(1-rate) - 1.
 * A better channel is easy with any metric, so the true noise level need not be known. */
static uint32_t scale_for(const uint32_t *histogram, uint32_t symbols, uint32_t rate) {
    const uint32_t spare = ONE - rate;
    const uint32_t mean = spare * (672 + 352 * spare / ONE) / ONE; /* a parabola, good to 0.003 */
    uint32_t scale = 0;
    for (uint32_t bit = HIGHEST_SCALE_BIT; bit > scale / 64; bit /= 2) {
        uint64_t sum = 0;
        for (uint32_t magnitude = 1; magnitude <= LFEC_FANO_LOUDEST; magnitude++) {
            if (histogram[magnitude] != 0) {
                sum += (uint64_t)histogram[magnitude] *
                       read_curve(bhattacharyya, reliability_of(magnitude, scale | bit));
            }
        }
        scale |= sum >= (uint64_t)symbols * mean ? bit : 0;
    }
    return scale;
}

void lfec_fano_metric_fit(lfec_fano_metric *metric, const int8_t *symbols, uint32_t outputs,
                          uint32_t free_steps, uint32_t steps) {
    const uint32_t split = free_steps * outputs;
    memset(metric->histogram, 0, sizeof metric->histogram);
    const uint32_t in_data = tally(metric->histogram, symbols, split);
    metric->symbols = in_data + tally(metric->histogram, symbols + split, steps * outputs - split);
    metric->bias = (int32_t)rate_of(free_steps, in_data);
    /* A tail lets a short frame work somewhat below the cutoff rate of its code. */
    const uint32_t rate =
        (rate_of(steps, metric->symbols) + rate_of(free_steps, metric->symbols)) / 2;
    const uint32_t scale = scale_for(metric->histogram, metric->symbols, rate);

    int16_t *scores = metric->scores + LFEC_FANO_LOUDEST;
    scores[0] = 0;
    for (int32_t magnitude = 1; magnitude <= LFEC_FANO_LOUDEST; magnitude++) {
        const uint32_t reliability = reliability_of((uint32_t)magnitude, scale);
        const int32_t agreeing = ONE - (int32_t)read_curve(doubt, reliability) - metric->bias;
        scores[magnitude] = (int16_t)agreeing;
        scores[-magnitude] = (int16_t)(agreeing - (int32_t)reliability);
    }
}
