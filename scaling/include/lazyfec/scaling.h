/* Scales floats and wide integers to int8 for the Python package. This is private, for the host
 * alone, and no part of liblazyfec. Every CPU and kernel gives the same symbols. */
#ifndef LAZYFEC_SCALING_H
#define LAZYFEC_SCALING_H

#include <stddef.h>
#include <stdint.h>

enum { LFEC_SCALE_PORTABLE, LFEC_SCALE_SSE4, LFEC_SCALE_AVX2, LFEC_SCALE_AVX512 };

/* The first two are scaled as floats, and the others as doubles. */
enum { LFEC_SCALE_FLOAT, LFEC_SCALE_INT16, LFEC_SCALE_DOUBLE, LFEC_SCALE_INT32, LFEC_SCALE_INT64 };

enum { LFEC_SCALE_OK, LFEC_SCALE_NAN, LFEC_SCALE_NO_MEMORY };

/* Short enough to follow a fade, long enough that the estimate's own noise costs nothing. */
enum { LFEC_SCALE_BLOCK = 128 };

/* A stream starts with all of this zero. */
typedef struct lfec_scale_stream {
    double level;
    double unmarked_level; /* of the last block that held more than marks */
    uint32_t past_first_block;
    uint32_t held;
    double open_block[LFEC_SCALE_BLOCK];
} lfec_scale_stream;

/* In each function, `kernel` is the best that may be used, if the CPU has it. */

/* Scales each frame by its own level, but copies a frame of integers that all fit int8. */
int lfec_scale_frames(int kernel, int type, const void *values, size_t length, size_t frames,
                      int8_t *symbols);

/* Scales each block of finite, non-zero values by the level of the block before, and the first by
 * the level so far. A chunk that is refused leaves the stream as it was. */
int lfec_scale_chunk(int kernel, int type, const void *values, size_t count,
                     lfec_scale_stream *stream, int8_t *symbols);

/* Multiplies as doubles, rounds and saturates. */
int lfec_scale_by(int kernel, int type, const void *values, size_t count, double factor,
                  int8_t *symbols);

#endif
