#include "../kernel.h"

#ifdef __x86_64__
#include <immintrin.h>

#define TARGET __attribute__((target("avx2,popcnt")))
#define KERNEL lfec_scale_avx2

static inline TARGET uint64_t keys_below(const int8_t *keys, int8_t limit) {
    const __m256i limits = _mm256_set1_epi8(limit);
    const __m256i low = _mm256_cmpgt_epi8(limits, _mm256_loadu_si256((const __m256i *)keys));
    const __m256i high = _mm256_cmpgt_epi8(limits, _mm256_loadu_si256((const __m256i *)keys + 1));
    return (uint32_t)_mm256_movemask_epi8(low) | (uint64_t)_mm256_movemask_epi8(high) << 32;
}

#include "precisions.h"
#endif
