/* Picks the kernel for the CPU and the type. */
#include "kernel.h"

static const lfec_scale_kernel *best_kernel(int limit, int type) {
    const int wide = type >= LFEC_SCALE_DOUBLE;
#ifdef __x86_64__
    if (limit >= LFEC_SCALE_AVX512 && __builtin_cpu_supports("avx512bw") &&
        __builtin_cpu_supports("avx512vl")) {
        return &lfec_scale_avx512[wide];
    }
    if (limit >= LFEC_SCALE_AVX2 && __builtin_cpu_supports("avx2")) {
        return &lfec_scale_avx2[wide];
    }
    if (limit >= LFEC_SCALE_SSE4 && __builtin_cpu_supports("sse4.2") &&
        __builtin_cpu_supports("popcnt")) {
        return &lfec_scale_sse4[wide];
    }
#endif
    (void)limit;
    return &lfec_scale_portable[wide];
}

int lfec_scale_frames(int kernel, int type, const void *values, size_t length, size_t frames,
                      int8_t *symbols) {
    return best_kernel(kernel, type)->frames(type, values, length, frames, symbols);
}

int lfec_scale_chunk(int kernel, int type, const void *values, size_t count,
                     lfec_scale_stream *stream, int8_t *symbols) {
    lfec_scale_stream next = *stream;
    const int status = best_kernel(kernel, type)->chunk(type, values, count, &next, symbols);
    if (status == LFEC_SCALE_OK) {
        *stream = next;
    }
    return status;
}

int lfec_scale_by(int kernel, int type, const void *values, size_t count, double factor,
                  int8_t *symbols) {
    return best_kernel(kernel, type)->by(type, values, count, factor, symbols);
}
