#include "../kernel.h"

#ifdef __x86_64__
#include <immintrin.h>

#define TARGET __attribute__((target("avx512bw,avx512vl,popcnt")))
#define KERNEL lfec_scale_avx512

static inline TARGET uint64_t keys_below(const int8_t *keys, int8_t limit) {
    return _mm512_cmplt_epi8_mask(_mm512_loadu_si512(keys), _mm512_set1_epi8(limit));
}

#include "precisions.h"
#endif
