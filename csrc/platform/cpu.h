/* Which instruction sets this build holds, and which of them this CPU has. */
#ifndef LFEC_PLATFORM_CPU_H
#define LFEC_PLATFORM_CPU_H

#include <lazyfec/status.h>

#if defined(__x86_64__) && defined(__GNUC__)
#define LFEC_HAVE_X86
#elif defined(__ARM_NEON) && defined(__GNUC__) && !defined(__ARM_BIG_ENDIAN)
#define LFEC_HAVE_NEON
#elif defined(__ARM_FEATURE_MVE) && defined(__GNUC__) && !defined(__ARM_BIG_ENDIAN)
#define LFEC_HAVE_HELIUM
#elif defined(__ARM_FEATURE_SIMD32) && defined(__GNUC__) && !defined(__ARM_BIG_ENDIAN) &&          \
    (defined(__thumb2__) || !defined(__thumb__))
#define LFEC_HAVE_DSP
#endif

/* The unrelated frames that the widest vectors of this build can decode side by side: one in each
 * 16-bit element. LFEC_FEW_LANES is one in each 128 bits, which serves where there are too few. */
#ifdef LFEC_HAVE_X86
enum { LFEC_MAX_LANES = 32, LFEC_FEW_LANES = 4 };
#elif defined(LFEC_HAVE_NEON)
enum { LFEC_MAX_LANES = 8, LFEC_FEW_LANES = 1 };
#else
enum { LFEC_MAX_LANES = 1, LFEC_FEW_LANES = 1 };
#endif

/* From the least to the best; a CPU that has one has all before it. */
typedef enum lfec_isa {
    LFEC_ISA_SCALAR,
#ifdef LFEC_HAVE_X86
    LFEC_ISA_SSE4,
    LFEC_ISA_AVX2,
    LFEC_ISA_AVX512,
#elif defined(LFEC_HAVE_NEON)
    LFEC_ISA_NEON,
#elif defined(LFEC_HAVE_HELIUM)
    LFEC_ISA_HELIUM,
#elif defined(LFEC_HAVE_DSP)
    LFEC_ISA_DSP,
#endif
    LFEC_ISA_COUNT
} lfec_isa;

/* The instruction set of that name, or the best one for NULL. */
lfec_status lfec_isa_named(const char *name, lfec_isa *isa);

const char *lfec_isa_name(lfec_isa isa);

#endif
