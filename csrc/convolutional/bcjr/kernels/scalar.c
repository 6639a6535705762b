/* Plain C: a vector is one wide metric. */
#include "convolutional/bcjr/bcjr_sweep.h"
#include "simd/operations.h"

typedef uint32_t vec;
enum { MENU_VECTORS = LFEC_MENU_BYTES / sizeof(vec) };
#define V_FUNCTION static
#define V_TEMPLATE LFEC_TEMPLATE

V_BINARY(v_and, (a & b))
V_BINARY(v_or, a | b)
V_BINARY(v_xor, a ^ b)
V_BINARY(smaller, a < b ? a : b)

#define is_wide(wanted) true
#define splat(metric, wide) ((vec)(metric))
#define plus(a, b, wide) ((a) + (b))
#define lesser(a, b, wide) smaller(a, b)
#define least(a, wide) ((void)(wide), (a))
#define pick(menu, bytes) ((menu)[((bytes) & 0xFFU) / sizeof(vec)])
#define zip(pair, even, odd, wide) ((pair)[0] = (even), (pair)[1] = (odd))
#define unzip zip

#include "convolutional/bcjr/kernels/sweeps.h"

const lfec_bcjr_sweeper lfec_bcjr_sweeper_scalar = {sizeof(vec), forward, backward};
