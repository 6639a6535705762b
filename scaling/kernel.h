/* What each instruction set provides: the functions of scaling.h, for floats and for doubles. */
#ifndef LFEC_SCALE_KERNEL_H
#define LFEC_SCALE_KERNEL_H

/* The kernels are plain loops, which GCC vectorises in full only at this level. */
#if defined(__OPTIMIZE__) && !defined(__clang__)
#pragma GCC optimize("O3")
#endif

#pragma GCC visibility push(default)
#include "include/lazyfec/scaling.h"
#pragma GCC visibility pop

typedef struct lfec_scale_kernel {
    int (*frames)(int type, const void *values, size_t length, size_t frames, int8_t *symbols);
    int (*chunk)(int type, const void *values, size_t count, lfec_scale_stream *stream,
                 int8_t *symbols);
    int (*by)(int type, const void *values, size_t count, double factor, int8_t *symbols);
} lfec_scale_kernel;

extern const lfec_scale_kernel lfec_scale_portable[2], lfec_scale_sse4[2], lfec_scale_avx2[2],
    lfec_scale_avx512[2];

#endif
