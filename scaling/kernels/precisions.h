/* Makes KERNEL from ranks.h, level.h and convert.h, once for floats and once for doubles.
 *
 * The file that includes this defines KERNEL, TARGET and keys_below, which gives a bit, the first
 * lowest, for each of 64 keys that is less than a limit. */
#include <math.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#define INLINE static inline TARGET __attribute__((always_inline))
#define APART static TARGET __attribute__((noinline))

enum {
    GROUP = 64, /* keys */
    OCTAVE_BITS = 5,
    OCTAVE = 1 << OCTAVE_BITS, /* keys from a magnitude to its double */
    LEAST_KEY = -128,
    GREATEST_KEY = 126,
    NO_KEY = 127, /* fills the last group */
    GUESS_SAMPLES = 16,
    CACHE_LINE = 64,

    /* Ranks, in sixteenths of the way up: the strong magnitude has a neighbour on each side. */
    MEDIAN = 8,
    STRONG = 13,
    FAR = 4,
    /* Symbols that a receiver has clipped are alike too, but others come close to them. */
    MARKS_FOR_EACH_NEAR = 64,
    FEWEST_UNMARKED = 8,
    /* Should the rest be only faded noise, the marks must still outweigh several of them. */
    MARK_HEADROOM = 2,

    FULL_SCALE = 127,
    FIRST_BLOCK_STRIDE = 8,
    PIECE = 1024 /* values that are converted or counted at a time */
};

/* A little off 32, so that no ratio of small integers lands half-way between two steps, where the
 * last bit of a float, and so the input's scale, would decide the rounding. */
#define TARGET_LEVEL 32.002
#define ALIKE (31.0 / 32)
#define BELOW_MARKS (7.0 / 8)

static inline size_t least(size_t a, size_t b) {
    return a < b ? a : b;
}

#define REAL float
#define WORD int32_t
#define WORD_MAX INT32_MAX
#define FRACTION_BITS 23
#define OWN(name) name##_float
#include "convert.h"
#undef REAL
#undef WORD
#undef WORD_MAX
#undef FRACTION_BITS
#undef OWN

#define REAL double
#define WORD int64_t
#define WORD_MAX INT64_MAX
#define FRACTION_BITS 52
#define OWN(name) name##_double
#include "convert.h"

const lfec_scale_kernel KERNEL[2] = {{frames_float, chunk_float, by_float},
                                     {frames_double, chunk_double, by_double}};
