#include "convolutional/sync/pairs.h"

#include "platform/compiler.h"

#include <string.h>

/* A block of pairs. Negation is inverting the bits and taking away -1, with saturation. */
#if defined(__SSE2__)
#include <emmintrin.h>

typedef __m128i block;

LFEC_TEMPLATE block swap_pairs(block pairs) {
    return _mm_or_si128(_mm_slli_epi16(pairs, 8), _mm_srli_epi16(pairs, 8));
}

LFEC_TEMPLATE block negate_where(block pairs, block mask) {
    return _mm_subs_epi8(_mm_xor_si128(pairs, mask), mask);
}

LFEC_TEMPLATE block choose(block mask, block where_set, block elsewhere) {
    return _mm_or_si128(_mm_and_si128(mask, where_set), _mm_andnot_si128(mask, elsewhere));
}
#else
#ifdef LFEC_HAVE_DSP
#include <arm_acle.h>
#endif

typedef uint32_t block;

LFEC_TEMPLATE block swap_pairs(block pairs) {
#ifdef LFEC_HAVE_DSP
    __asm__("rev16 %0, %0" : "+l"(pairs)); /* GCC does not find it */
    return pairs;
#else
    return (pairs << 8 & 0xFF00FF00U) | (pairs >> 8 & 0x00FF00FFU);
#endif
}

LFEC_TEMPLATE block negate_where(block pairs, block mask) {
    pairs ^= mask;
#ifdef LFEC_HAVE_DSP
    return (block)__qsub8((int8x4_t)pairs, (int8x4_t)mask);
#else
    const block tops = 0x80808080U, low = (pairs & ~tops) + (mask & 0x01010101U);
    return (low ^ (pairs & tops)) - ((low & ~pairs & tops) >> 7);
#endif
}

LFEC_TEMPLATE block choose(block mask, block where_set, block elsewhere) {
    return (mask & where_set) | (~mask & elsewhere);
}
#endif

LFEC_TEMPLATE block load(const int8_t *symbols) {
    block loaded;
    memcpy(&loaded, symbols, sizeof loaded);
    return loaded;
}

LFEC_TEMPLATE void restore_blocks(bool swapped, bool negated, block mask, const int8_t *received,
                                  size_t count, int8_t *sent) {
    LFEC_UNROLL
    for (const int8_t *end = received + count; received != end;
         received += sizeof(block), sent += sizeof(block)) {
        block pairs = load(received);
        pairs = swapped ? swap_pairs(pairs) : pairs;
        pairs = negated ? negate_where(pairs, mask) : pairs;
        memcpy(sent, &pairs, sizeof pairs);
    }
}

#ifdef LFEC_HAVE_X86
#include <immintrin.h>

static __m128i pair_order(bool swapped) {
    const __m128i places = _mm_setr_epi8(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
    return swapped ? swap_pairs(places) : places;
}

/* Each of these returns how many symbols it did. */
static __attribute__((target("avx2"))) size_t restore_avx2(bool swapped, block lanes,
                                                           const int8_t *received, size_t count,
                                                           int8_t *sent) {
    const __m256i order = _mm256_broadcastsi128_si256(pair_order(swapped));
    const __m256i mask = _mm256_broadcastsi128_si256(lanes);
    const size_t whole = count - count % sizeof mask;
    LFEC_UNROLL
    for (size_t i = 0; i < whole; i += sizeof mask) {
        const __m256i pairs =
            _mm256_shuffle_epi8(_mm256_loadu_si256((const void *)(received + i)), order);
        _mm256_storeu_si256((void *)(sent + i),
                            _mm256_subs_epi8(_mm256_xor_si256(pairs, mask), mask));
    }
    return whole;
}

static __attribute__((target("avx512bw"))) size_t restore_avx512(bool swapped, block lanes,
                                                                 const int8_t *received,
                                                                 size_t count, int8_t *sent) {
    const __m512i order = _mm512_broadcast_i32x4(pair_order(swapped));
    const __m512i mask = _mm512_broadcast_i32x4(lanes);
    const size_t whole = count - count % sizeof mask;
    LFEC_UNROLL
    for (size_t i = 0; i < whole; i += sizeof mask) {
        const __m512i pairs = _mm512_shuffle_epi8(_mm512_loadu_si512(received + i), order);
        _mm512_storeu_si512(sent + i, _mm512_subs_epi8(_mm512_xor_si512(pairs, mask), mask));
    }
    return whole;
}

static size_t restore_by_vectors(lfec_isa isa, bool swapped, block mask, const int8_t *received,
                                 size_t count, int8_t *sent) {
    if (isa >= LFEC_ISA_AVX512) {
        return restore_avx512(swapped, mask, received, count, sent);
    }
    return isa >= LFEC_ISA_AVX2 ? restore_avx2(swapped, mask, received, count, sent) : 0;
}
#elif defined(LFEC_HAVE_DSP)
/* GCC moves a word at a time. This leaves alone the registers that an ABI or a frame may claim. */
#define WORDS "{r2, r3, r4, r5, r6, r8, r10, r12}"
/* Compilers judge the reach of branches and constants by counting lines, so no .rept or .irp. */
#define EACH_WORD(work)                                                                            \
    work("r2") work("r3") work("r4") work("r5") work("r6") work("r8") work("r10") work("r12")
#define NEGATE(word) "eor " word ", " word ", %[mask]\n qsub8 " word ", " word ", %[mask]\n"
#define SWAP_AND_NEGATE(word) "rev16 " word ", " word "\n" NEGATE(word)
#define EIGHT_WORDS(work) "ldmia %[from]!, " WORDS "\n" EACH_WORD(work) "stmia %[to]!, " WORDS "\n"
#define RESTORE_WORDS(work)                                                                        \
    __asm__ volatile(EIGHT_WORDS(work) EIGHT_WORDS(work) EIGHT_WORDS(work) EIGHT_WORDS(work)       \
                     : [from] "+r"(from), [to] "+r"(to)                                            \
                     : [mask] "r"(mask)                                                            \
                     : "r2", "r3", "r4", "r5", "r6", "r8", "r10", "r12", "memory")

/* Returns how many symbols it did. */
LFEC_TEMPLATE size_t restore_by_vectors(lfec_isa isa, bool swapped, block mask,
                                        const int8_t *received, size_t count, int8_t *sent) {
    (void)isa;
    const size_t whole = count - count % (sizeof mask * 8 * 4);
    if (whole == 0 || ((uintptr_t)received | (uintptr_t)sent) % sizeof mask != 0) {
        return 0;
    }
    const int8_t *const end = received + whole;
    /* So few registers are left that a compiler which barely optimises must be told which. */
    register const int8_t *from __asm__("r0") = received;
    register int8_t *to __asm__("r1") = sent;
    if (swapped) {
        do {
            RESTORE_WORDS(SWAP_AND_NEGATE);
        } while (from != end);
    } else {
        do {
            RESTORE_WORDS(NEGATE);
        } while (from != end);
    }
    return whole;
}
#endif

static block sign_mask(uint32_t variant) {
    static const int8_t lanes[LFEC_BOTH_NEGATED + 1][16] = {
        [LFEC_NEGATED_FIRST] = {-1, 0, -1, 0, -1, 0, -1, 0, -1, 0, -1, 0, -1, 0, -1, 0},
        [LFEC_NEGATED_SECOND] = {0, -1, 0, -1, 0, -1, 0, -1, 0, -1, 0, -1, 0, -1, 0, -1},
        [LFEC_BOTH_NEGATED] = {-1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1}};
    return load(lanes[variant & LFEC_BOTH_NEGATED]);
}

static LFEC_NOINLINE void restore_by_blocks(uint32_t variant, const int8_t *received, size_t count,
                                            int8_t *sent) {
    const bool first = (variant & LFEC_NEGATED_FIRST) != 0,
               second = (variant & LFEC_NEGATED_SECOND) != 0;
    const bool swapped = (variant & LFEC_SWAPPED) != 0;
    const block mask = sign_mask(variant);
    const size_t whole = count - count % sizeof(block);
    if (!swapped) {
        restore_blocks(false, true, mask, received, whole, sent);
    } else if (first || second) {
        restore_blocks(true, true, mask, received, whole, sent);
    } else {
        restore_blocks(true, false, mask, received, whole, sent);
    }
    for (size_t i = whole; i < count; i += 2) {
        sent[i] = lfec_negate_if(first, received[i + swapped]);
        sent[i + 1] = lfec_negate_if(second, received[i + !swapped]);
    }
}

void lfec_restore_pairs(lfec_isa isa, uint32_t variant, const int8_t *received, size_t count,
                        int8_t *sent) {
#if defined(LFEC_HAVE_X86) || defined(LFEC_HAVE_DSP)
    const size_t done = restore_by_vectors(isa, (variant & LFEC_SWAPPED) != 0, sign_mask(variant),
                                           received, count, sent);
#else
    const size_t done = 0;
    (void)isa;
#endif
    if (done < count) {
        restore_by_blocks(variant, received + done, count - done, sent + done);
    }
}

void lfec_restore_outputs(const lfec_cycle *cycle, uint32_t variant, uint32_t slot,
                          const int8_t *received, size_t count, int8_t *sent) {
    /* Masks by slot, which run on for a block. `seconds` marks the later of two that are swapped.
     */
    enum { MOST = LFEC_LONGEST_CYCLE + sizeof(block) + 1 };
    int8_t seconds[MOST] = {0}, negated[MOST] = {0};
    const uint32_t symbols = cycle->symbols;
    const bool swapped = (variant & LFEC_SWAPPED) != 0;
    for (uint32_t i = 0; i < symbols; i++) {
        const uint32_t serial = cycle->serial[i];
        const uint32_t sign = serial % 2 != 0 ? LFEC_NEGATED_SECOND : LFEC_NEGATED_FIRST;
        seconds[i] = (int8_t)-(swapped && i > 0 && cycle->serial[i - 1] == (serial ^ 1U));
        negated[i] = (int8_t)-((variant & sign) != 0);
    }
    for (size_t i = 0; i <= sizeof(block); i++) {
        seconds[symbols + i] = seconds[i];
        negated[symbols + i] = negated[i];
    }
    const uint32_t advance = sizeof(block) % symbols;
    for (size_t i = 0; i < count; i += sizeof(block)) {
        block some = load(received + i);
        some = choose(load(seconds + slot), load(received + i - 1), some);
        some = choose(load(seconds + slot + 1), load(received + i + 1), some);
        some = negate_where(some, load(negated + slot));
        memcpy(sent + i, &some, sizeof some);
        slot += advance;
        slot -= slot >= symbols ? symbols : 0;
    }
}
