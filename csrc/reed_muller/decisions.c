/* Deciding one word. A correlation fits 23 bits and products are taken in 64, so nothing is
 * rounded.
 *
 * To fold by a digit is to add each odd value, turned back by that digit, to the even one before
 * it. Folding by c1 to cm in turn leaves one value: the correlation with that word. */
#include "reed_muller/word_decoder.h"

typedef struct scored_word {
    uint32_t digits; /* c1 to cm, c1 highest */
    lfec_complex sum;
} scored_word;

/* The two best decisions that a vote offers. */
typedef struct ballot {
    uint32_t digit;
    int64_t along;     /* the vote's part along that digit */
    int64_t across;    /* the size of its other part */
    int64_t runner_up; /* its largest part along any other digit */
} ballot;

LFEC_TEMPLATE uint32_t quarter_turns(uint32_t digit, uint32_t q) {
    return q == 4 ? digit : 2 * digit;
}

LFEC_TEMPLATE int64_t energy_of(lfec_complex v) {
    return (int64_t)v.re * v.re + (int64_t)v.im * v.im;
}

/* What maximum likelihood maximises. */
LFEC_TEMPLATE int64_t score_of(lfec_complex sum, uint32_t q, bool coherent) {
    if (!coherent) {
        return energy_of(sum);
    }
    return q == 4 ? lfec_larger_part(sum) : lfec_abs(sum.re);
}

/* Writes the fold just past its `count` values, and returns it. */
LFEC_TEMPLATE lfec_complex *fold(lfec_complex *values, size_t count, uint32_t turns) {
    lfec_complex *folded = values + count;
    for (size_t i = 0; i < count / 2; i++) {
        folded[i] = lfec_add_turned_back(values[2 * i], values[2 * i + 1], turns);
    }
    return folded;
}

static scored_word correlate(const lfec_reed_muller_decoder *decoder, uint32_t digits) {
    const uint32_t q = decoder->config.q;
    lfec_complex *values = decoder->chips;
    for (uint32_t left = decoder->config.m; left > 0; left--) {
        const uint32_t digit = digits >> (left - 1) * lfec_rm_digit_bits(q) & (q - 1);
        values = fold(values, (size_t)1 << left, quarter_turns(digit, q));
    }
    return (scored_word){digits, *values};
}

/* The best digits; of equals, the lowest. They are tried in order, so only the folds from the
 * first digit that changed need doing again, and the last two stay in registers. */
LFEC_TEMPLATE uint32_t search(lfec_complex *chips, uint32_t m, uint32_t q, bool coherent) {
    const uint32_t width = lfec_rm_digit_bits(q);
    lfec_complex *const end = chips + ((size_t)2 << m), *const four = end - 8;
    int64_t best_score = -1;
    uint32_t best = 0;
    for (uint32_t first = 0; first < 1U << m * width; first += q * q) {
        for (uint32_t left = m; left > 2; left--) {
            const uint32_t place = (left - 1) * width;
            if ((first & ((1U << place) - 1)) == 0) {
                (void)fold(end - ((size_t)2 << left), (size_t)1 << left,
                           quarter_turns(first >> place & (q - 1), q));
            }
        }
        LFEC_UNROLL
        for (uint32_t upper = 0; upper < q; upper++) {
            const uint32_t turns = quarter_turns(upper, q);
            const lfec_complex low = lfec_add_turned_back(four[0], four[1], turns);
            const lfec_complex high = lfec_add_turned_back(four[2], four[3], turns);
            LFEC_UNROLL
            for (uint32_t last = 0; last < q; last++) {
                const int64_t score =
                    score_of(lfec_add_turned_back(low, high, quarter_turns(last, q)), q, coherent);
                best = score > best_score ? first + upper * q + last : best;
                best_score = score > best_score ? score : best_score;
            }
        }
    }
    return best;
}

static bool is_coherent(const lfec_reed_muller_decoder *decoder) {
    return (decoder->config.flags & LFEC_COHERENT) != 0;
}

static uint32_t with_c0(const lfec_reed_muller_decoder *decoder, scored_word word) {
    const uint32_t q = decoder->config.q;
    const uint32_t c0 = q == 4 ? lfec_slice(word.sum) : word.sum.re < 0;
    return c0 << decoder->config.m * lfec_rm_digit_bits(q) | word.digits;
}

static uint32_t by_fht(lfec_reed_muller_decoder *decoder) {
    lfec_complex *chips = decoder->chips;
    const uint32_t m = decoder->config.m;
    uint32_t digits;
    if (decoder->config.q == 4) {
        digits = is_coherent(decoder) ? search(chips, m, 4, true) : search(chips, m, 4, false);
    } else {
        digits = is_coherent(decoder) ? search(chips, m, 2, true) : search(chips, m, 2, false);
    }
    return with_c0(decoder, correlate(decoder, digits));
}

static uint32_t fall_back(lfec_reed_muller_decoder *decoder) {
    decoder->fallbacks++;
    return by_fht(decoder);
}

/* The vote on digit `axis` + 1: the sum over the pairs of chips that differ in that bit alone. */
static ballot vote(const lfec_reed_muller_decoder *decoder, uint32_t axis) {
    const size_t apart = (size_t)1 << axis, pairs = (size_t)1 << (decoder->config.m - 1);
    int64_t re = 0, im = 0;
    for (size_t pair = 0; pair < pairs; pair++) {
        const lfec_complex *low = decoder->chips + pair + (pair & ~(apart - 1));
        const lfec_complex a = low[apart], b = *low;
        re += (int64_t)a.re * b.re + (int64_t)a.im * b.im;
        im += (int64_t)a.im * b.re - (int64_t)a.re * b.im;
    }
    const int64_t real = re < 0 ? -re : re, imaginary = im < 0 ? -im : im;
    if (decoder->config.q == 2) {
        return (ballot){re < 0, real, imaginary, -real};
    }
    return real >= imaginary ? (ballot){2U * (re < 0), real, imaginary, imaginary}
                             : (ballot){1U + 2U * (im < 0), imaginary, real, real};
}

static uint32_t by_majority(lfec_reed_muller_decoder *decoder) {
    uint32_t digits = 0;
    for (uint32_t axis = 0; axis < decoder->config.m; axis++) {
        digits = digits * decoder->config.q + vote(decoder, axis).digit;
    }
    return with_c0(decoder, correlate(decoder, digits));
}

static uint32_t by_hybrid(lfec_reed_muller_decoder *decoder) {
    const lfec_reed_muller_config *config = &decoder->config;
    uint32_t digits = 0;
    for (uint32_t axis = 0; axis < config->m; axis++) {
        const ballot cast = vote(decoder, axis);
        if (cast.across * config->tangent_denominator > cast.along * config->tangent_numerator) {
            return fall_back(decoder);
        }
        digits = digits * config->q + cast.digit;
    }
    return with_c0(decoder, correlate(decoder, digits));
}

/* By Cauchy-Schwarz, no rival's correlation squared exceeds 2^(m-1) (energy + 2 doubt), where the
 * doubt is the best runner-up of any vote. So a word that beats this is the only best one. */
static uint32_t by_exact(lfec_reed_muller_decoder *decoder) {
    const uint32_t q = decoder->config.q, count = 1U << decoder->config.m;
    const bool coherent = is_coherent(decoder);
    int64_t energy = 0, doubt = INT64_MIN;
    for (uint32_t i = 0; i < count; i++) {
        /* Here Q cannot change the answer, and its noise would only loosen the bound. */
        if (coherent && q == 2) {
            decoder->chips[i].im = 0;
        }
        energy += energy_of(decoder->chips[i]);
    }
    uint32_t digits = 0;
    for (uint32_t axis = 0; axis < decoder->config.m; axis++) {
        const ballot cast = vote(decoder, axis);
        digits = digits * q + cast.digit;
        doubt = cast.runner_up > doubt ? cast.runner_up : doubt;
    }
    const scored_word word = correlate(decoder, digits);
    const int64_t score = score_of(word.sum, q, coherent);
    return (coherent ? score * score : score) > (energy + 2 * doubt) * (count / 2)
               ? with_c0(decoder, word)
               : fall_back(decoder);
}

const lfec_reed_muller_algorithm lfec_reed_muller_fht = {.decide = by_fht};
const lfec_reed_muller_algorithm lfec_reed_muller_majority = {.decide = by_majority};
const lfec_reed_muller_algorithm lfec_reed_muller_hybrid = {.decide = by_hybrid};
const lfec_reed_muller_algorithm lfec_reed_muller_exact = {.decide = by_exact};
