#include "convolutional/sync/word.h"

#include "platform/bits.h"
#include "platform/compiler.h"
#include "platform/cpu.h"

#include <stddef.h>

#if defined(__SSE2__)
#include <emmintrin.h>

lfec_word lfec_word_read(const int8_t *soft, uint32_t shift) {
    const __m128i zero = _mm_setzero_si128();
    __m128i sizes[4], sums = zero;
    lfec_word word = {0, 0};
    LFEC_UNROLL
    for (size_t i = 0; i < 4; i++) {
        const __m128i symbols = _mm_loadu_si128((const void *)(soft + 16 * i));
        word.signs |= (uint64_t)_mm_movemask_epi8(symbols) << 16 * i;
        sizes[i] = _mm_min_epu8(symbols, _mm_sub_epi8(zero, symbols));
        sums = _mm_add_epi32(sums, _mm_sad_epu8(sizes[i], zero));
    }
    const int sum = _mm_cvtsi128_si32(_mm_add_epi32(sums, _mm_srli_si128(sums, 8)));
    const __m128i limit = _mm_set1_epi8((char)(sum >> shift));
    LFEC_UNROLL
    for (size_t i = 0; i < 4; i++) {
        const __m128i faint = _mm_cmpeq_epi8(_mm_subs_epu8(sizes[i], limit), zero);
        word.faint |= (uint64_t)_mm_movemask_epi8(faint) << 16 * i;
    }
    return word;
}

/* In halves, as it was just stored so. */
LFEC_TEMPLATE __m128i load_word(const lfec_word *word) {
    return _mm_unpacklo_epi64(_mm_loadl_epi64((const void *)&word->signs),
                              _mm_loadl_epi64((const void *)&word->faint));
}

lfec_word lfec_word_filter(const lfec_word *two_words, uint64_t taps) {
    const __m128i before = _mm_srli_epi64(load_word(two_words), 1);
    const __m128i now = load_word(two_words + 1), most = _mm_cvtsi32_si128(63);
    __m128i parities = _mm_setzero_si128(), any = parities;
    for (; taps != 0; taps &= taps - 1) {
        const __m128i last = _mm_cvtsi32_si128(__builtin_ctzll(taps));
        const __m128i both = _mm_or_si128(_mm_sll_epi64(now, _mm_xor_si128(last, most)),
                                          _mm_srl_epi64(before, last));
        parities = _mm_xor_si128(parities, both);
        any = _mm_or_si128(any, both);
    }
    uint64_t lanes[4];
    _mm_storeu_si128((void *)lanes, parities);
    _mm_storeu_si128((void *)(lanes + 2), any);
    return (lfec_word){lanes[0], lanes[3]};
}
#else
#ifdef LFEC_HAVE_DSP
#include <arm_acle.h>
#endif

static const uint32_t each_byte = 0x01010101U;

/* Shifts in at the top the low bits of eight bytes, four from each word. */
LFEC_TEMPLATE uint64_t shift_in(uint64_t bits, uint32_t early, uint32_t late) {
    return bits >> 8 | (uint64_t)((early | late << 4) * 0x01020408U & 0xFF000000U) << 32;
}

/* Returns the signs of four symbols, each in its byte, and adds their sizes to two 16-bit sums. */
LFEC_TEMPLATE uint32_t measure(const int8_t *soft, uint32_t *sizes, uint32_t *sums) {
    const uint8_t *bytes = (const uint8_t *)soft;
    const uint32_t four =
        bytes[0] | (uint32_t)bytes[1] << 8 | (uint32_t)bytes[2] << 16 | (uint32_t)bytes[3] << 24;
    const uint32_t signs = four >> 7 & each_byte;
    *sizes = (four ^ signs * 0xFFU) + signs;
#ifdef LFEC_HAVE_DSP
    *sums = __usada8(*sizes, 0, *sums);
#else
    *sums += (*sizes & 0x00FF00FFU) + (*sizes >> 8 & 0x00FF00FFU);
#endif
    return signs;
}

lfec_word lfec_word_read(const int8_t *soft, uint32_t shift) {
    uint32_t sizes[LFEC_WORD / 4], sums = 0;
    lfec_word word = {0, 0};
    LFEC_UNROLL
    for (size_t i = 0; i < LFEC_WORD / 4; i += 2) {
        const uint32_t early = measure(soft + 4 * i, sizes + i, &sums);
        word.signs = shift_in(word.signs, early, measure(soft + 4 * i + 4, sizes + i + 1, &sums));
    }
    const uint32_t limits = (0x80U + (((sums & 0xFFFFU) + (sums >> 16)) >> shift)) * each_byte;
    LFEC_UNROLL
    for (size_t i = 0; i < LFEC_WORD / 4; i += 2) {
        word.faint = shift_in(word.faint, (limits - sizes[i]) >> 7 & each_byte,
                              (limits - sizes[i + 1]) >> 7 & each_byte);
    }
    return word;
}

/* The same as lfec_ending_at for the last 32 taps, in pieces that suit a 32-bit CPU. */
LFEC_TEMPLATE uint64_t ending_late(uint32_t before, uint64_t now, uint32_t last) {
    const uint32_t low = (uint32_t)now, high = (uint32_t)(now >> 32);
    return (low << (31 - last) | before >> 1 >> last) |
           (uint64_t)(high << (31 - last) | low >> 1 >> last) << 32;
}

lfec_word lfec_word_filter(const lfec_word *two_words, uint64_t taps) {
    const lfec_word before = two_words[0], now = two_words[1];
    lfec_word sum = {0, 0};
    for (uint32_t rest = (uint32_t)(taps >> 32); rest != 0; rest &= rest - 1) {
        sum.signs ^= ending_late((uint32_t)(before.signs >> 32), now.signs, lfec_lowest_bit(rest));
        sum.faint |= ending_late((uint32_t)(before.faint >> 32), now.faint, lfec_lowest_bit(rest));
    }
    for (uint32_t rest = (uint32_t)taps; rest != 0; rest &= rest - 1) {
        sum.signs ^= lfec_ending_at(before.signs, now.signs, lfec_lowest_bit(rest));
        sum.faint |= lfec_ending_at(before.faint, now.faint, lfec_lowest_bit(rest));
    }
    return sum;
}
#endif
