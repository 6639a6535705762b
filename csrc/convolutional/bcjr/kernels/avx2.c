#include "convolutional/bcjr/bcjr_sweep.h"

#ifdef LFEC_HAVE_X86
#include "simd/avx2_pairs.h"

#include "convolutional/bcjr/kernels/x86.h"

V_TEMPLATE vec low_rows(vec a, vec b) {
    return _mm256_permute2x128_si256(a, b, 0x20);
}

V_TEMPLATE vec high_rows(vec a, vec b) {
    return _mm256_permute2x128_si256(a, b, 0x31);
}

V_TEMPLATE void zip(vec *pair, vec even, vec odd, bool wide) {
    vec rows[2];
    zip_rows(rows, even, odd, wide);
    pair[0] = low_rows(rows[0], rows[1]);
    pair[1] = high_rows(rows[0], rows[1]);
}

V_TEMPLATE void unzip(vec *pair, vec first, vec second, bool wide) {
    unzip_rows(pair, low_rows(first, second), high_rows(first, second), wide);
}

V_TEMPLATE uint32_t least(vec a, bool wide) {
    const vec high = _mm256_castsi128_si256(_mm256_extracti128_si256(a, 1));
    return least_of_row(_mm256_castsi256_si128(lesser(a, high, wide)), wide);
}

#include "convolutional/bcjr/kernels/sweeps.h"

const lfec_bcjr_sweeper lfec_bcjr_sweeper_avx2 = {sizeof(vec), forward, backward};
#endif
