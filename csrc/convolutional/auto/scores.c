#include "convolutional/auto/scores.h"

#include "platform/bits.h"
#include "platform/compiler.h"

enum {
    SAMPLE = 32, /* steps; more tell the level no better, as it may change */
    LOWEST_RATE = 3,
    NAT = 256,
    BEST_SCORE = 172, /* of a symbol: about ln 2 */
    HARD_ERROR = 256  /* a whole number of the search's buckets */
};

/* For each rate, the search reckons as if the channel were at its cutoff rate. A level is the sum
 * of the magnitudes of a step's log-likelihood ratios there. A bias lies 0.72 of the way from
 * Fano's, which is a bit a step, to the channel's capacity. A lower one is faster, and loses more
 * frames. */
static const uint16_t levels[] = {2299, 2130, 2022, 1948, 1898, 1879, 1878, 1885, 1899, 1920,
                                  1953, 2001, 2057, 2124, 2204, 2306, 2435, 2600, 2823};
static const uint16_t biases[] = {277, 270, 262, 256, 250, 244, 238, 233, 228, 223,
                                  219, 214, 210, 206, 202, 198, 195, 191, 188};

static uint32_t magnitude(int32_t symbol) {
    return (uint32_t)(symbol < 0 ? -symbol : symbol);
}

/* The one magnitude that all but the zeros have, or 0 if there is none. */
static uint32_t hard_magnitude(const int8_t *symbols, uint32_t count) {
    uint32_t common = 0;
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t size = lfec_min(magnitude(symbols[i]), INT8_MAX);
        if (size != common && size != 0) {
            if (common != 0) {
                return 0;
            }
            common = size;
        }
    }
    return common;
}

/* For a log-likelihood ratio of x in a path's favour, the score is about ln(2 / (1 + exp(-x))). */
static void tabulate(lfec_scores *scores, uint32_t outputs, uint32_t bias) {
    const uint32_t weight = magnitude(scores->weight), offset = 0x8000U / outputs;
    const uint32_t curved = scores->weight > 0 ? 660 : 0;
    const uint32_t best = scores->weight > 0 ? BEST_SCORE - (bias + outputs / 2) / outputs : 0;
    uint32_t *plus = scores->table + LFEC_SYMBOL_VALUES / 2, *minus = plus;
    for (uint32_t size = 0; size <= INT8_MAX; size++) {
        const uint32_t x = lfec_min(size * weight >> 8, offset - NAT);
        const uint32_t score =
            x >= curved ? best : best - BEST_SCORE + (x < 248 ? x * 13 / 32 : 58 + x * 11 / 64);
        *plus++ = (score << 16) + offset + x;
        *minus-- = ((score - x) << 16) + offset - x;
    }
    *plus = plus[-1];
    *minus = minus[1];
    scores->offset = offset;
    scores->tabulated = scores->weight;
}

bool lfec_scores_fit(lfec_scores *scores, const lfec_stretch *stretch, uint32_t outputs) {
    const uint32_t steps = lfec_min(stretch->steps, SAMPLE), count = steps * outputs;
    const uint32_t hard = hard_magnitude(stretch->symbols, count);
    const uint32_t row = lfec_max(scores->rate, LOWEST_RATE) - LOWEST_RATE;
    if (hard != 0) {
        /* A bias could hide fewer hard errors than half the free distance. */
        scores->weight = -(int32_t)((HARD_ERROR << 8) / hard + 1);
    } else {
        uint32_t sum = 0;
        LFEC_UNROLL
        for (uint32_t i = 0; i < count; i++) {
            sum += magnitude(stretch->symbols[i]);
        }
        if (sum == 0) {
            return false;
        }
        const int32_t weight = (int32_t)((levels[row] * steps << 8) / sum);
        if (4 * weight <= 3 * scores->weight || 3 * weight >= 4 * scores->weight) {
            scores->weight = weight;
        }
    }
    if (scores->tabulated != scores->weight) {
        tabulate(scores, outputs, biases[row]);
    }
    return true;
}
