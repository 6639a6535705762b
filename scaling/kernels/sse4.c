#include "../kernel.h"

#ifdef __x86_64__
#include <immintrin.h>

#define TARGET __attribute__((target("sse4.2,popcnt")))
#define KERNEL lfec_scale_sse4

static inline TARGET uint64_t keys_below(const int8_t *keys, int8_t limit) {
    uint64_t mask = 0;
    for (size_t first = 0; first < 64; first += 16) {
        const __m128i part = _mm_loadu_si128((const __m128i *)(keys + first));
        mask |= (uint64_t)_mm_movemask_epi8(_mm_cmpgt_epi8(_mm_set1_epi8(limit), part)) << first;
    }
    return mask;
}

#include "precisions.h"
#endif
