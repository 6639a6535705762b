/* The arithmetic of one symbol, which every kernel must match.
 *
 * With the cover signs removed and in reverse of the order on air, chip i is
 * j^(c0 + c1 i0 + c2 i1 + c3 i2), where i0 is the lowest bit of i. A triple is c1, c2, c3 in two
 * bits each, c1 highest: at 11 Mb/s, the bits d2 to d7. Samples are within 12 bits, so a
 * correlation fits 16 bits and everything else fits 32. */
#ifndef LFEC_CCK_SYMBOL_H
#define LFEC_CCK_SYMBOL_H

#include "cck/cck_kernel.h"
#include "platform/compiler.h"

#include <string.h>

enum { LFEC_CCK_NEGATED = 0x12 /* chips 1 and 4 */, LFEC_CCK_LARGEST = 2047 };

typedef struct lfec_complex {
    int32_t re;
    int32_t im;
} lfec_complex;

typedef struct lfec_cck_word {
    uint32_t triple;
    lfec_complex sum; /* the chips' correlation with it, at c0 = 0 */
} lfec_cck_word;

LFEC_TEMPLATE int32_t lfec_abs(int32_t x) {
    return x < 0 ? -x : x;
}

LFEC_TEMPLATE int32_t lfec_larger_part(lfec_complex v) {
    return lfec_abs(v.re) > lfec_abs(v.im) ? lfec_abs(v.re) : lfec_abs(v.im);
}

LFEC_TEMPLATE int32_t lfec_smaller_part(lfec_complex v) {
    return lfec_abs(v.re) < lfec_abs(v.im) ? lfec_abs(v.re) : lfec_abs(v.im);
}

/* The nearest quarter turn; a tie goes to the real axis. */
LFEC_TEMPLATE uint32_t lfec_slice(lfec_complex v) {
    return lfec_abs(v.re) >= lfec_abs(v.im) ? 2U * (v.re < 0) : 1U + 2U * (v.im < 0);
}

LFEC_TEMPLATE lfec_complex lfec_times_conjugate(lfec_complex a, lfec_complex b) {
    return (lfec_complex){a.re * b.re + a.im * b.im, a.im * b.re - a.re * b.im};
}

/* a + b j^-turns */
LFEC_TEMPLATE lfec_complex lfec_add_turned_back(lfec_complex a, lfec_complex b, uint32_t turns) {
    const int32_t re = (turns & 1U) != 0 ? b.im : b.re, im = (turns & 1U) != 0 ? -b.re : b.im;
    const int32_t sign = 1 - (int32_t)(turns & 2U);
    return (lfec_complex){a.re + sign * re, a.im + sign * im};
}

/* What maximum likelihood maximises. */
LFEC_TEMPLATE int32_t lfec_cck_score(lfec_complex sum, bool coherent) {
    return coherent ? lfec_larger_part(sum) : sum.re * sum.re + sum.im * sum.im;
}

static inline size_t lfec_cck_chip_size(const lfec_cck_state *state) {
    return state->wide ? 2 * sizeof(int16_t) : 2;
}

/* Halves a wide symbol, rounding down, until it lies within -2048 to 2047. */
LFEC_TEMPLATE void lfec_cck_read(const uint8_t *bytes, bool wide, bool on_air, lfec_complex *z) {
    int32_t samples[2 * LFEC_CCK_CHIPS], spread = 0, shift = 0;
    LFEC_UNROLL
    for (size_t i = 0; i < (size_t)2 * LFEC_CCK_CHIPS; i++) {
        int16_t sample = (int16_t)((const int8_t *)bytes)[i];
        if (wide) {
            memcpy(&sample, bytes + 2 * i, sizeof sample);
            spread |= sample < 0 ? ~sample : sample;
        }
        samples[i] = sample;
    }
    while (spread >> shift > LFEC_CCK_LARGEST) {
        shift++;
    }
    LFEC_UNROLL
    for (size_t i = 0; i < LFEC_CCK_CHIPS; i++) {
        const int32_t *chip = samples + 2 * (on_air ? LFEC_CCK_CHIPS - 1 - i : i);
        const int32_t sign = (LFEC_CCK_NEGATED >> i & 1) != 0 ? -1 : 1;
        z[i] = (lfec_complex){sign * (chip[0] >> shift), sign * (chip[1] >> shift)};
    }
}

/* The vote on c1, c2 or c3: the sum over the four pairs of chips that are `apart` 1, 2 or 4. */
LFEC_TEMPLATE lfec_complex lfec_cck_vote(const lfec_complex *z, size_t apart) {
    lfec_complex vote = {0, 0};
    LFEC_UNROLL
    for (size_t i = 0; i < LFEC_CCK_CHIPS; i++) {
        if ((i & apart) == 0) {
            const lfec_complex product = lfec_times_conjugate(z[i + apart], z[i]);
            vote = (lfec_complex){vote.re + product.re, vote.im + product.im};
        }
    }
    return vote;
}

LFEC_TEMPLATE lfec_cck_word lfec_cck_correlate(const lfec_complex *z, uint32_t triple) {
    const uint32_t c1 = triple >> 4, c2 = triple >> 2 & 3U;
    const lfec_complex low = lfec_add_turned_back(lfec_add_turned_back(z[0], z[1], c1),
                                                  lfec_add_turned_back(z[2], z[3], c1), c2);
    const lfec_complex high = lfec_add_turned_back(lfec_add_turned_back(z[4], z[5], c1),
                                                   lfec_add_turned_back(z[6], z[7], c1), c2);
    return (lfec_cck_word){triple, lfec_add_turned_back(low, high, triple & 3U)};
}

/* The best of the 64 triples; of equals, the lowest. */
LFEC_TEMPLATE lfec_cck_word lfec_cck_transform(const lfec_complex *z, bool coherent) {
    int32_t best = -1;
    uint32_t triple = 0;
    for (uint32_t c1 = 0; c1 < 4; c1++) {
        lfec_complex pairs[4];
        LFEC_UNROLL
        for (size_t i = 0; i < 4; i++) {
            pairs[i] = lfec_add_turned_back(z[2 * i], z[2 * i + 1], c1);
        }
        LFEC_UNROLL
        for (uint32_t c2 = 0; c2 < 4; c2++) {
            const lfec_complex low = lfec_add_turned_back(pairs[0], pairs[1], c2);
            const lfec_complex high = lfec_add_turned_back(pairs[2], pairs[3], c2);
            LFEC_UNROLL
            for (uint32_t c3 = 0; c3 < 4; c3++) {
                const int32_t score = lfec_cck_score(lfec_add_turned_back(low, high, c3), coherent);
                triple = score > best ? c1 << 4 | c2 << 2 | c3 : triple;
                best = score > best ? score : best;
            }
        }
    }
    return lfec_cck_correlate(z, triple);
}

LFEC_TEMPLATE bool lfec_cck_within_angle(const lfec_cck_state *state, lfec_complex vote) {
    return state->tangent_denominator * lfec_smaller_part(vote) <=
           state->tangent_numerator * lfec_larger_part(vote);
}

/* By Cauchy-Schwarz, no rival's correlation squared exceeds 4 (energy + 2 doubt), where the doubt
 * is the largest of the votes' smaller parts. So a word that beats this is the only best one. */
LFEC_TEMPLATE bool lfec_cck_is_proven(const lfec_complex *z, const lfec_complex *votes,
                                      lfec_complex sum, bool coherent) {
    int32_t energy = 0, doubt = 0;
    LFEC_UNROLL
    for (size_t i = 0; i < LFEC_CCK_CHIPS; i++) {
        energy += z[i].re * z[i].re + z[i].im * z[i].im;
    }
    LFEC_UNROLL
    for (size_t k = 0; k < 3; k++) {
        doubt = lfec_smaller_part(votes[k]) > doubt ? lfec_smaller_part(votes[k]) : doubt;
    }
    const int32_t score = lfec_cck_score(sum, coherent);
    return (coherent ? score * score : score) > 4 * (energy + 2 * doubt);
}

/* The bits d0 and d1, d0 highest, from the winning correlation. Moves the state on. */
LFEC_TEMPLATE uint32_t lfec_cck_first_bits(lfec_cck_state *state, lfec_complex sum) {
    if (state->coherent) {
        sum =
            lfec_add_turned_back((lfec_complex){0, 0}, (lfec_complex){1, 0}, 0U - lfec_slice(sum));
    }
    const lfec_complex last = {state->last_re, state->last_im};
    const uint32_t turns = lfec_slice(lfec_times_conjugate(sum, last)) ^ state->odd << 1;
    state->last_re = sum.re;
    state->last_im = sum.im;
    state->odd ^= 1U;
    return turns ^ turns >> 1;
}

#endif
