/* sweep_scalar.c with a butterfly in each vector. */
#include "convolutional/minimal/sweep.h"

#ifdef LFEC_HAVE_X86
#include <immintrin.h>
#include <string.h>

#define SSE4 __attribute__((target("sse4.1")))

static inline SSE4 __m128i load(const void *from) {
    return _mm_loadu_si128((const __m128i *)from);
}

/* Metrics are loaded as they were stored, two at a time, so that the CPU can forward them. */
static inline SSE4 __m128i load_two(const uint32_t *from) {
    return _mm_loadl_epi64((const __m128i *)from);
}

static inline SSE4 __m128i load_twice(const uint32_t *from) {
    return _mm_shuffle_epi32(load_two(from), 0x44);
}

/* Byte shuffles, by whether the first target is odd and whether the second is. */
#define LANE(i) (0x03020100U + 0x04040404U * (i))
static const uint32_t turns[4][4] = {{LANE(0), LANE(1), LANE(2), LANE(3)},
                                     {LANE(1), LANE(0), LANE(2), LANE(3)},
                                     {LANE(0), LANE(1), LANE(3), LANE(2)},
                                     {LANE(1), LANE(0), LANE(3), LANE(2)}};

static inline SSE4 void take_passes(const uint32_t *at, uint32_t *metrics, const int8_t *symbols,
                                    __m128i shift) {
    const uint32_t *from = metrics;
    for (uint32_t count = 0; count % 2 == 0;) {
        count = at[LFEC_RUN_COUNT];
        const uint32_t *end = from + (size_t)count / 2 * 4;
        const __m128i tag = _mm_set1_epi32((int)(at[LFEC_RUN_TAG] & 0xFFU));
        __m128i sums = _mm_setzero_si128();
        at += LFEC_RUN_HEAD;
        for (uint32_t more = 1; more != 0; at += LFEC_TERM_WORDS) {
            const __m128i symbol = _mm_set1_epi16(symbols[at[LFEC_TERM_COLUMN]]);
            sums = _mm_add_epi16(sums, _mm_sign_epi16(symbol, load(at)));
            more = at[LFEC_TERM_MORE];
        }
        const __m128i kept = _mm_sll_epi32(_mm_cvtepi16_epi32(sums), shift);
        const __m128i flipped =
            _mm_or_si128(_mm_sll_epi32(_mm_cvtepi16_epi32(_mm_srli_si128(sums, 8)), shift), tag);
        for (; from != end; from += 4, at += 2) {
            const uint32_t first = at[0], second = at[1];
            const __m128i best = _mm_min_epu32(_mm_add_epi32(load_twice(from), kept),
                                               _mm_add_epi32(load_twice(from + 2), flipped));
            const __m128i turned = _mm_shuffle_epi8(best, load(turns[first % 2 + second % 2 * 2]));
            _mm_storel_epi64((__m128i *)(metrics + (first & ~1U)), turned);
            _mm_storeh_pi((__m64 *)(metrics + (second & ~1U)), _mm_castsi128_ps(turned));
        }
    }
}

SSE4 void lfec_sweep_sse4(const lfec_sweep *sweep, const int8_t *symbols, uint32_t first,
                          uint32_t last) {
    const uint32_t slots = 1U << sweep->width, unit = 1U << sweep->inputs;
    const __m128i tags = _mm_set1_epi32((int)unit - 1), places = _mm_cvtsi32_si128(0x0C040800);
    uint32_t *metrics = sweep->metrics;
    const uint32_t *result = metrics + (size_t)sweep->inputs * slots;
    for (uint32_t step = first; step < last; step++) {
        take_passes(sweep->program, metrics, symbols + (size_t)step * sweep->outputs,
                    _mm_cvtsi32_si128(sweep->inputs));
        const uint32_t scale = (step & ((1U << sweep->group_bits) - 1)) != 0 ? unit : 0;
        const __m128i change = _mm_set1_epi32((int)(LFEC_WORD_ZERO - (result[0] & (0U - unit))));
        uint8_t *history = lfec_sweep_history(sweep, step);
        for (uint32_t slot = 0; slot < slots; slot += 4) {
            const __m128i four =
                _mm_unpacklo_epi64(load_two(result + slot), load_two(result + slot + 2));
            uint32_t word = 0;
            memcpy(&word, history + slot, sizeof word);
            word = word * scale +
                   (uint32_t)_mm_cvtsi128_si32(_mm_shuffle_epi8(_mm_and_si128(four, tags), places));
            memcpy(history + slot, &word, sizeof word);
            _mm_storeu_si128((__m128i *)(metrics + slot),
                             _mm_add_epi32(_mm_andnot_si128(tags, four), change));
        }
    }
}
#endif
