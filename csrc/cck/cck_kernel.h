/* Demodulating whole symbols: all that differs between instruction sets.
 *
 * Every kernel gives the bits and the fallback count of symbol.h, which defines the arithmetic. */
#ifndef LFEC_CCK_KERNEL_H
#define LFEC_CCK_KERNEL_H

#include "platform/cpu.h"

#include <lazyfec/cck.h>
#include <stdbool.h>

typedef enum lfec_cck_method {
    LFEC_CCK_BY_FHT,
    LFEC_CCK_BY_MAJORITY,
    LFEC_CCK_BY_HYBRID,
    LFEC_CCK_BY_EXACT
} lfec_cck_method;

/* Bytes that a kernel may use during a call, aligned to 64. */
#if defined(LFEC_HAVE_X86) || defined(LFEC_HAVE_NEON)
enum { LFEC_CCK_SCRATCH = 16000 };
#else
enum { LFEC_CCK_SCRATCH = 0 };
#endif

typedef struct lfec_cck_state {
    uint32_t rate;
    bool wide; /* int16_t samples */
    bool coherent;
    int32_t tangent_numerator;
    int32_t tangent_denominator;
    /* The last symbol's winning correlation; if coherent, the unit vector that it was sliced to.
     * Each part is within +-2^14. */
    int32_t last_re;
    int32_t last_im;
    uint32_t odd; /* 1 if the next symbol is odd */
    uint64_t fallbacks;
    void *scratch;
} lfec_cck_state;

/* Demodulates the first of `symbols` symbols to a byte each, d0 highest, and moves the state on.
 * Returns how many it did: it may leave any that do not suit it to the scalar kernel. */
typedef size_t lfec_cck_kernel(lfec_cck_state *state, const void *chips, size_t symbols,
                               uint8_t *octets);

/* An instruction set has a function for each method, so that a program links only the methods that
 * it names. Its file writes one `run`, which takes the method last, and then defines them. */
#define LFEC_CCK_DECLARE_KERNELS(isa)                                                              \
    lfec_cck_kernel lfec_cck_##isa##_fht, lfec_cck_##isa##_majority, lfec_cck_##isa##_hybrid,      \
        lfec_cck_##isa##_exact
#define LFEC_CCK_DEFINE_KERNELS(result, isa)                                                       \
    LFEC_CCK_DEFINE(result, lfec_cck_##isa##_fht, LFEC_CCK_BY_FHT)                                 \
    LFEC_CCK_DEFINE(result, lfec_cck_##isa##_majority, LFEC_CCK_BY_MAJORITY)                       \
    LFEC_CCK_DEFINE(result, lfec_cck_##isa##_hybrid, LFEC_CCK_BY_HYBRID)                           \
    LFEC_CCK_DEFINE(result, lfec_cck_##isa##_exact, LFEC_CCK_BY_EXACT)
#define LFEC_CCK_DEFINE(result, name, method)                                                      \
    result name(lfec_cck_state *state, const void *chips, size_t symbols, uint8_t *octets) {       \
        return run(state, chips, symbols, octets, method);                                         \
    }

LFEC_CCK_DECLARE_KERNELS(scalar);

/* The kernels of each instruction set, which serve LFEC_CCK_11; NULL where scalar does it all. */
#if defined(LFEC_HAVE_X86)
LFEC_CCK_DECLARE_KERNELS(sse4);
LFEC_CCK_DECLARE_KERNELS(avx2);
LFEC_CCK_DECLARE_KERNELS(avx512);
#define LFEC_CCK_KERNELS(method)                                                                   \
    [LFEC_ISA_SSE4] = lfec_cck_sse4_##method, [LFEC_ISA_AVX2] = lfec_cck_avx2_##method,            \
    [LFEC_ISA_AVX512] = lfec_cck_avx512_##method
#elif defined(LFEC_HAVE_NEON)
LFEC_CCK_DECLARE_KERNELS(neon);
#define LFEC_CCK_KERNELS(method) [LFEC_ISA_NEON] = lfec_cck_neon_##method
#elif defined(LFEC_HAVE_DSP) || (defined(LFEC_HAVE_HELIUM) && defined(__ARM_FEATURE_SIMD32))
#define LFEC_CCK_HAVE_PACKED
LFEC_CCK_DECLARE_KERNELS(packed);
#ifdef LFEC_HAVE_HELIUM
#define LFEC_CCK_KERNELS(method) [LFEC_ISA_HELIUM] = lfec_cck_packed_##method
#else
#define LFEC_CCK_KERNELS(method) [LFEC_ISA_DSP] = lfec_cck_packed_##method
#endif
#else
#define LFEC_CCK_KERNELS(method) [LFEC_ISA_SCALAR] = NULL
#endif

struct lfec_cck_algorithm {
    lfec_cck_kernel *scalar;
    lfec_cck_kernel *kernels[LFEC_ISA_COUNT];
};

#endif
