/* The steps of QPSK and 8-PSK, four states at a time. Those differ only in the lowest digit, so
 * they come from four states in a row or, if that digit is new, from one. */
#include "relay/folded/step.h"

#if defined(__SSE2__)

#include "platform/compiler.h"

#include <emmintrin.h>
#include <string.h>

static inline __m128i load(const void *four) {
    return _mm_loadu_si128((const __m128i *)four);
}

static inline __m128i spread(const void *one) {
    int32_t word;
    memcpy(&word, one, sizeof word);
    return _mm_set1_epi32(word);
}

static inline __m128i magnitude(__m128i value) {
    const __m128i sign = _mm_srai_epi32(value, 31);
    return _mm_sub_epi32(_mm_xor_si128(value, sign), sign);
}

/* Lowers `least` to `other`, modulo 2^32, and returns a mask of where it did. */
static inline __m128i lower(__m128i *least, __m128i other) {
    const __m128i change = _mm_sub_epi32(other, *least), lowered = _mm_srai_epi32(change, 31);
    *least = _mm_add_epi32(*least, _mm_and_si128(change, lowered));
    return lowered;
}

/* What a cross's nearest point adds to the squared error. */
static inline __m128i cross_term(const lfec_fold_cross *cross, __m128i error) {
    return _mm_sub_epi32(spread(&cross->energy),
                         _mm_add_epi32(magnitude(_mm_madd_epi16(error, spread(cross->axes))),
                                       magnitude(_mm_madd_epi16(error, spread(cross->axes + 1)))));
}

LFEC_TEMPLATE __m128i cost_of(__m128i error, const lfec_fold_cross *crosses, uint32_t cross_count) {
    __m128i term = cross_count > 0 ? cross_term(crosses, error) : _mm_setzero_si128();
    if (cross_count == 2) {
        (void)lower(&term, cross_term(crosses + 1, error));
    }
    return _mm_srli_epi32(_mm_add_epi32(_mm_madd_epi16(error, error), term), LFEC_RELAY_COST_SHIFT);
}

LFEC_TEMPLATE void widen(const lfec_fold_step *step, const lfec_sample *sample,
                         lfec_fold_front *front, size_t order, uint32_t old_states) {
    const uint32_t *metrics = front->metrics;
    uint32_t *const next = front->spare;
    lfec_fold_turn_over(front);
    for (size_t symbol = 0; symbol < order; symbol += 4) {
        const __m128i costs =
            cost_of(_mm_sub_epi16(spread(sample), load(step->tables.kept + symbol)), NULL, 0);
        LFEC_UNROLL
        for (size_t state = 0; state < old_states; state++) {
            _mm_storeu_si128((__m128i *)(next + state * order + symbol),
                             _mm_add_epi32(spread(metrics + state), costs));
        }
    }
}

/* The best choices into the four states from `state`. */
LFEC_TEMPLATE __m128i choose(const lfec_fold_step *step, const lfec_sample *sample,
                             const lfec_fold_front *front, uint32_t state, uint32_t cross_count,
                             uint32_t choices, bool is_new) {
    const __m128i rest = _mm_sub_epi16(spread(sample), load(step->tables.kept + state));
    const uint32_t *metrics = front->metrics + step->tables.from[state];
    __m128i best = _mm_setzero_si128(), chosen = best;
    LFEC_UNROLL
    for (uint32_t choice = 0; choice < choices; choice++, metrics += step->stride) {
        const __m128i error = _mm_sub_epi16(rest, spread(step->tables.gone + choice));
        const __m128i metric = _mm_add_epi32(is_new ? spread(metrics) : load(metrics),
                                             cost_of(error, step->crosses, cross_count));
        if (choice == 0) {
            best = metric;
        } else {
            const __m128i lowered = lower(&best, metric);
            chosen = _mm_max_epi16(chosen, _mm_and_si128(lowered, _mm_set1_epi32((int)choice)));
        }
    }
    _mm_storeu_si128((__m128i *)(front->spare + state), best);
    return chosen;
}

static inline uint32_t to_bytes(__m128i chosen) {
    const __m128i halves = _mm_packs_epi32(chosen, chosen);
    return (uint32_t)_mm_cvtsi128_si32(_mm_packus_epi16(halves, halves));
}

LFEC_TEMPLATE void select_four(const lfec_fold_step *step, const lfec_sample *sample,
                               lfec_fold_front *front, uint32_t cross_count, uint32_t choices,
                               bool is_new) {
    const uint32_t bytes = to_bytes(choose(step, sample, front, 0, cross_count, choices, is_new));
    *front->decisions++ = bytes;
    lfec_fold_turn_over(front);
}

LFEC_TEMPLATE void select_any(const lfec_fold_step *step, const lfec_sample *sample,
                              lfec_fold_front *front, uint32_t cross_count, uint32_t choices) {
    const lfec_fold_step own = *step;
    const uint32_t gap = 8U - own.width;
    lfec_fold_front at = *front;
    uint32_t word = 0, filled = 0;
    for (uint32_t state = 0; state < own.states; state += 4) {
        const uint32_t bytes =
            to_bytes(choose(&own, sample, &at, state, cross_count, choices, own.entering & 1U));
        const uint32_t halves = (bytes & 0x00FF00FFU) | (bytes & 0xFF00FF00U) >> gap;
        word |= ((halves & 0xFFFFU) | (halves & 0xFFFF0000U) >> 2 * gap) << filled;
        filled += 4U * own.width;
        if (filled == 32 || state + 4 == own.states) {
            if (own.words > 0) {
                *at.decisions++ = word;
            }
            word = filled = 0;
        }
    }
    lfec_fold_turn_over(&at);
    *front = at;
}

LFEC_FOLD_KERNEL(widen_any, widen, (size_t)1 << step->symbol_bits, step->stride)
LFEC_FOLD_KERNEL(widen_four, widen, 4, 4)
LFEC_FOLD_KERNEL(select_plain, select_any, 0, step->choices)
LFEC_FOLD_KERNEL(select_plain_of_four, select_any, 0, 4)
LFEC_FOLD_KERNEL(select_sliced, select_any, step->cross_count, step->choices)
LFEC_FOLD_KERNEL(keep_one_drop_one, select_four, 1, 4, false)
LFEC_FOLD_KERNEL(take_one_drop_two, select_four, 0, 16, true)

lfec_fold_kernel *lfec_fold_sse2_kernel(const lfec_fold_step *step) {
    if (step->symbol_bits < 2 || step->digits == 0 || step->width > 8) {
        return NULL;
    }
    if (step->widens) {
        return step->states == 16 ? widen_four : widen_any;
    }
    if (step->cross_count > 0) {
        return step->states == 4 && step->choices == 4 && step->entering == 0 ? keep_one_drop_one
                                                                              : select_sliced;
    }
    if (step->states == 4 && step->choices == 16 && step->entering == 1) {
        return take_one_drop_two;
    }
    return step->choices == 4 ? select_plain_of_four : select_plain;
}

#else

lfec_fold_kernel *lfec_fold_sse2_kernel(const lfec_fold_step *step) {
    (void)step;
    return NULL;
}

#endif
