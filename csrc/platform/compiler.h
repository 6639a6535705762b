/* Hints for the compilers that take them. LFEC_NO_HINTS gives small, slow code that compiles
 * quickly, even under sanitizers. So does a build without optimisation. */
#ifndef LFEC_PLATFORM_COMPILER_H
#define LFEC_PLATFORM_COMPILER_H

#if defined(__GNUC__) && defined(__OPTIMIZE__) && !defined(LFEC_NO_HINTS)
/* For a function written once and specialised by the constants that its callers pass. */
#define LFEC_TEMPLATE static inline __attribute__((always_inline))
#define LFEC_NOINLINE __attribute__((noinline))
/* For a function that only sets a decoder up, and is better small than fast. */
#define LFEC_COLD __attribute__((cold))
#define LFEC_UNROLL _Pragma("GCC unroll 8")
#define LFEC_RARELY(condition) __builtin_expect((condition), 0)
#define LFEC_PREFETCH(address) __builtin_prefetch(address)
#if defined(__clang__)
#pragma clang diagnostic ignored "-Wpass-failed" /* it may decline to unroll */
#endif
#else
#define LFEC_TEMPLATE static inline
#define LFEC_NOINLINE
#define LFEC_COLD
#define LFEC_UNROLL
#define LFEC_RARELY(condition) (condition)
#define LFEC_PREFETCH(address) (void)(address)
#endif

/* Counts to a multiple of the constant `unrolled`. LFEC_UNROLL alone would make over a dozen copies
 * of a loop whose length is not known. */
#define LFEC_FOR_EACH(index, count, unrolled)                                                      \
    for (size_t turn_ = 0; turn_ < (count); turn_ += (unrolled))                                   \
    LFEC_UNROLL for (size_t index = turn_; (index) != turn_ + (unrolled); (index)++)

#endif
