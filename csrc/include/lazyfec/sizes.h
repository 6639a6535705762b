/* Constant bounds on workspace, for static buffers. They may grow in a later release. */
#ifndef LAZYFEC_SIZES_H
#define LAZYFEC_SIZES_H

#include <stdint.h>

/* static LFEC_WORKSPACE(memory, LFEC_DECODER_SIZE(lfec_lazy, 7, 2, 2048)); */
#define LFEC_WORKSPACE(name, size) uint64_t name[((size) + 7) / 8]

/* `algorithm` is the bare symbol: lfec_viterbi, lfec_lazy, lfec_auto or, here only, lfec_fano. */
#define LFEC_DECODER_SIZE(algorithm, constraint_length, outputs, max_bits)                         \
    LFEC_FRAMES_##algorithm##_(constraint_length, outputs,                                         \
                               ((max_bits) + (constraint_length) + 14ULL))

/* Frames of lfec_viterbi, for a matrix whose overall constraint length is `memory`. */
#define LFEC_MATRIX_SIZE(k, n, memory, max_bits)                                                   \
    (LFEC_CORE_(n, (max_bits) / (k) + 32ULL) +                                                     \
     ((max_bits) / (k) + 32ULL) * (((2ULL * (k)) << (memory)) / 8 + 5) +                           \
     (4ULL << ((k) + (memory))) + (8ULL << (memory)) + (5 << (k)) + (4 << LFEC_MIN_(n, 9)) +       \
     LFEC_MATRIX_MORE_)

/* lfec_astar's, for a `max_nodes` that is not 0. For a matrix, give its highest degree plus 1 as
 * the constraint length. */
#define LFEC_ASTAR_SIZE(constraint_length, outputs, max_bits, max_nodes)                           \
    (LFEC_CORE_(outputs, (max_bits) + (constraint_length) + 14ULL) +                               \
     LFEC_ASTAR_NODE_ * (max_nodes) + LFEC_ASTAR_MORE_)

/* Frames of lfec_ma, lfec_mma, lfec_pma and lfec_fma, for a code of rate k/n with any memory. */
#define LFEC_PRUNED_SIZE(k, n, max_bits, m)                                                        \
    (LFEC_CORE_(n, (max_bits) / (k) + 32ULL) + ((max_bits) / (k) + 32ULL) * (2ULL * (m) + 1) +     \
     ((LFEC_PRUNED_NODE_ * (m) + 4) << (k)) + (8 << LFEC_MIN_(n, 8)) + LFEC_PRUNED_BINS_ +         \
     LFEC_PRUNED_MORE_)

/* lfec_minimal's, for frames. `edge_bits` can always be k plus the overall constraint length. For a
 * minimal encoder, it is enough that no unpunctured section has more than 2^edge_bits edges. */
#define LFEC_MINIMAL_SIZE(inputs, outputs, edge_bits, max_bits)                                    \
    LFEC_MINIMAL_(inputs, outputs, (1ULL << LFEC_MAX_(edge_bits, 2)),                              \
                  ((max_bits) / (inputs) + 32ULL))

/* `algorithm` may be lfec_bounded too. `delay` is the config's. For its default, give 0 if the code
 * is not punctured, and LFEC_PUNCTURED_DELAY if it is. */
#define LFEC_STREAM_SIZE(algorithm, constraint_length, outputs, delay)                             \
    LFEC_STREAM_##algorithm##_(                                                                    \
        constraint_length, outputs,                                                                \
        (LFEC_PAD_((delay) ? (delay) : LFEC_USUAL_DELAY_(constraint_length)) +                     \
         LFEC_STREAM_BLOCK_),                                                                      \
        (delay) != 0)

/* A bound on the default delay of a code punctured to rate k/n by a pattern of k steps. */
#define LFEC_PUNCTURED_DELAY(constraint_length, k, n)                                              \
    (((constraint_length) - 1) * (6 + (n) / (k)) * (k) / ((n) - (k)) + (k) +                       \
     8 * (constraint_length) + 16)

/* The rest is private. K is the constraint length, n the outputs, and w a window of steps. A
 * frame's window has 14 or 32 spare steps above, for its tail and to make whole groups of 16.
 *
 * A workspace holds the front (a frame or stream decoder), the algorithm's engine, and arrays. The
 * library checks the next bounds as it compiles, beside the structs. Each _MORE_ is the bytes that
 * an engine and its small tables take beyond Viterbi's. tests/c/test_sizes.c checks the sums. */
#define LFEC_FRONT_ (296 + 32 * sizeof(void *) + 32 * LFEC_LANES_)
#define LFEC_ENGINE_ (48 + 10 * sizeof(void *))
#define LFEC_SEARCH_MORE_ (176 + 6 * sizeof(void *))
#define LFEC_AUTO_MORE_ (LFEC_LANES_ > 1 ? 520 + 160 * LFEC_LANES_ : 192) /* and the search's */
#define LFEC_BOUNDED_MORE_ 24
#define LFEC_ASTAR_MORE_ 1280
#define LFEC_FANO_MORE_ 1120
#define LFEC_MATRIX_MORE_ 256
#define LFEC_MINIMAL_MORE_ 512
#define LFEC_PRUNED_MORE_ 1152
#define LFEC_PRUNED_BINS_ 1024  /* the histogram that picks the best m */
#define LFEC_PRUNED_NODE_ 50ULL /* in two lists and a hash table */
#define LFEC_ASTAR_NODE_ 28ULL  /* in the graph, the heap and a hash table */
#define LFEC_SEARCH_NODE_ 10
#define LFEC_STACK_TABLES_ 1288                      /* the queue and the scores of auto's search */
#define LFEC_VECTOR_HEAD_ (152 + 6 * sizeof(void *)) /* the struct that leads a kernel's tables */
#define LFEC_SCALAR_HEAD_ 16

/* Counts of steps and nodes, which the library takes from here. */
#define LFEC_STREAM_BLOCK_ 128 /* the most that a stream decides at once */
/* For a lane of a stream: enough to pay for the seam. Lanes a power of two apart share cache sets.
 */
#define LFEC_SLICE_STEPS_ 1920
#define LFEC_UNROLLED_STEPS_ 512 /* for a lane of auto: a tail-biting frame and its two wraps */
#define LFEC_LANE_STEPS_ 4096    /* longer frames do as well in slices as side by side */
#define LFEC_AHEAD_DECISIONS_ 268435456 /* the most history that is held to fill the lanes */
/* Of auto's search. A stream has fewer, to fit the smallest boards. */
#define LFEC_STACK_NODES_(K, frames) LFEC_MIN_(LFEC_MAX_(2ULL << ((K) + (frames)), 256), 2048)
#define LFEC_SPAN_(K) ((K) <= 4 ? 128ULL : (K) <= 7 ? 256ULL : (K) <= 13 ? 512ULL : 1024ULL)

/* A Viterbi kernel's TABLES have entries for each state and each of the 2^n labels. The whole
 * KERNEL adds scratch: sets of metrics, the labels' costs, and room to align them. Vector kernels
 * pad a code to 16 states. They run FEW frames side by side, or up to K=10, transposed, LANES. */
#if defined(__x86_64__)
#define LFEC_LANES_ 32
#define LFEC_FEW_ 4
#define LFEC_STATES_(K) (1ULL << LFEC_MAX_((K) - 1, 4))
#define LFEC_KERNEL_(K, n) (38 * LFEC_STATES_(K) + (65 << (n)) + 64 * (n) + LFEC_VECTOR_HEAD_ + 168)
#define LFEC_TABLES_(K, n) LFEC_KERNEL_(K, n)
/* On Cortex-A the library may use NEON even if its caller does not. */
#elif defined(__ARM_FEATURE_MVE) || defined(__ARM_NEON) ||                                         \
    (defined(__ARM_ARCH_PROFILE) && __ARM_ARCH_PROFILE == 'A')
#ifdef __ARM_FEATURE_MVE
#define LFEC_LANES_ 1
#else
#define LFEC_LANES_ 8
#endif
#define LFEC_FEW_ 1
#define LFEC_STATES_(K) (1ULL << LFEC_MAX_((K) - 1, 4))
#define LFEC_KERNEL_(K, n) (LFEC_TABLES_(K, n) + 6 * LFEC_STATES_(K) + (16 << (n)) + 16 * (n) + 8)
#define LFEC_TABLES_(K, n) (5 * LFEC_STATES_(K) + (1 << (n)) + LFEC_VECTOR_HEAD_)
#elif defined(__ARM_FEATURE_SIMD32)
#define LFEC_LANES_ 1
#define LFEC_FEW_ 1
#define LFEC_STATES_(K) (1ULL << ((K) - 1))
#define LFEC_KERNEL_(K, n) (17 * LFEC_STATES_(K) / 2 + (4 << (n)) + LFEC_SCALAR_HEAD_ + 56)
#define LFEC_TABLES_(K, n) (2 * LFEC_STATES_(K) + LFEC_SCALAR_HEAD_ + 72)
#else
#define LFEC_LANES_ 1
#define LFEC_FEW_ 1
#define LFEC_STATES_(K) (1ULL << ((K) - 1))
#define LFEC_KERNEL_(K, n) (17 * LFEC_STATES_(K) / 2 + (4 << (n)) + LFEC_SCALAR_HEAD_ + 24)
#define LFEC_TABLES_(K, n) LFEC_STATES_(K)
#endif

#define LFEC_MAX_(a, b) ((a) > (b) ? (a) : (b))
#define LFEC_MIN_(a, b) ((a) < (b) ? (a) : (b))
#define LFEC_PAD_(steps) (((steps) + 15) / 16 * 16)
#define LFEC_USUAL_DELAY_(K) (14ULL * (K) - 6)     /* bounds the default of an unpunctured code */
#define LFEC_RING_(w) ((w) <= 256 ? 256 : 2 * (w)) /* bounds the next power of two */
#define LFEC_LANES_FOR_(K) ((K) <= 10 ? LFEC_LANES_ : LFEC_FEW_)
/* The steps that are held to give each lane w. */
#define LFEC_AHEAD_(K, w)                                                                          \
    (LFEC_LANES_FOR_(K) > 1                                                                        \
         ? LFEC_MIN_(1ULL * LFEC_LANES_FOR_(K) * (w), 2ULL * LFEC_AHEAD_DECISIONS_ >> (K))         \
         : 0)
#define LFEC_BATCH_(K, w) LFEC_AHEAD_(K, LFEC_MIN_(w, LFEC_LANE_STEPS_))
/* What transposing adds: a table of butterflies, and vectors of symbols, costs and metrics. */
#define LFEC_TRANSPOSED_(K, n, lanes)                                                              \
    ((lanes) > LFEC_FEW_                                                                           \
         ? LFEC_STATES_(K) + 2ULL * (lanes) * (16ULL * (n) + (4 << (n)) + 9 * LFEC_STATES_(K))     \
         : 0)

/* The structs, room to round arrays up to 8 bytes, and the window's symbols and decoded bits. */
#define LFEC_CORE_(n, w) (LFEC_FRONT_ + LFEC_ENGINE_ + 8 + 2 * sizeof(void *) + (w) * (n) + (w) / 8)
/* For each state, sets of 16-bit metrics and a decision a step. Then a note for each group. */
#define LFEC_SURVIVORS_(K, n, w, lanes)                                                            \
    (LFEC_KERNEL_(K, n) + LFEC_TRANSPOSED_(K, n, lanes) +                                          \
     LFEC_STATES_(K) * (14ULL * (lanes) - 10 + (w) / 8) + (w) / 8)
/* A table of states, the nodes, the queue's 256 to 1024 buckets of 17 bits, and the trunk. */
#define LFEC_SEARCH_(K, n, ring)                                                                   \
    (LFEC_MAX_(2 * LFEC_STATES_(K), 64) +                                                          \
     LFEC_SEARCH_NODE_ * ((K) > 7 ? 6 * LFEC_STATES_(K) : 288) +                                   \
     (544 << (((n) > 2) + ((n) > 4))) + 4 * (ring))
#define LFEC_STACK_(K, span, frames)                                                               \
    (8 * LFEC_STACK_NODES_(K, frames) + LFEC_STACK_TABLES_ + (span) / 4 + 8)
/* A search's table of branches, then memory that it shares with Viterbi. */
#define LFEC_BOTH_(K, n, w, lanes, search)                                                         \
    (LFEC_SEARCH_MORE_ + 2 * LFEC_STATES_(K) +                                                     \
     LFEC_MAX_(LFEC_SURVIVORS_(K, n, w, lanes), (search) + LFEC_TABLES_(K, n)))

#define LFEC_VITERBI_(K, n, w) (LFEC_CORE_(n, w) + LFEC_SURVIVORS_(K, n, w, LFEC_LANES_FOR_(K)))
#define LFEC_LAZY_(K, n, w, ring)                                                                  \
    (LFEC_CORE_(n, w) + LFEC_BOTH_(K, n, w, LFEC_FEW_, LFEC_SEARCH_(K, n, ring)))
/* Auto adds a kept path and, for each output, a page of signs and the inverse's taps. With lanes,
 * it unrolls a tail-biting frame of 512 steps for each. */
#define LFEC_AUTO_(K, n, span, w, period, frames)                                                  \
    (LFEC_CORE_(n, w) + (w) / 8 + (n) * (32ULL + 8ULL * (period)) + LFEC_AUTO_MORE_ +              \
     (LFEC_LANES_ > 1 ? LFEC_LANES_FOR_(K) * (512ULL * (n) + 64) : 0) +                            \
     LFEC_BOTH_(K, n, LFEC_LANES_ > 1 ? (w) : (span), LFEC_LANES_FOR_(K),                          \
                LFEC_STACK_(K, span, frames)))

#define LFEC_FRAMES_lfec_viterbi_(K, n, w) LFEC_VITERBI_(K, n, LFEC_MAX_(w, LFEC_BATCH_(K, w)))
#define LFEC_STREAM_lfec_viterbi_(K, n, w, punctured)                                              \
    LFEC_VITERBI_(K, n, (w) + LFEC_AHEAD_(K, LFEC_SLICE_STEPS_))
#define LFEC_STREAM_lfec_bounded_(K, n, w, punctured)                                              \
    (LFEC_CORE_(n, (w) + 16) + LFEC_BOUNDED_MORE_ + LFEC_SURVIVORS_(K, n, w, LFEC_FEW_))
#define LFEC_FRAMES_lfec_lazy_(K, n, w) LFEC_LAZY_(K, n, LFEC_SPAN_(K), LFEC_SPAN_(K))
#define LFEC_STREAM_lfec_lazy_(K, n, w, punctured) LFEC_LAZY_(K, n, (w) + 16, LFEC_RING_((w) + 16))
#define LFEC_FRAMES_lfec_fano_(K, n, w) (LFEC_CORE_(n, w) + LFEC_FANO_MORE_)
/* For each slot, its ways back, metrics and share of the program, and then its history. */
#define LFEC_MINIMAL_(k, n, slots, w)                                                              \
    (LFEC_CORE_(n, w) + (k) * (w) / 8 + LFEC_MINIMAL_MORE_ + (4 << (k)) +                          \
     (slots) * (10 + 6 * (n) + 16 * (k)) + (slots) * (w) / (8 / (k)))
/* Beyond its span, auto's window holds a page (128 steps), a guard (up to 192) and a group or two.
 */
#define LFEC_AUTO_SPAN_(K) LFEC_MIN_(2 * LFEC_SPAN_(K), 1024)
#define LFEC_FRAMES_lfec_auto_(K, n, w)                                                            \
    LFEC_AUTO_(K, n, LFEC_AUTO_SPAN_(K),                                                           \
               LFEC_AUTO_SPAN_(K) + 336 + LFEC_BATCH_(K, LFEC_MAX_(w, LFEC_UNROLLED_STEPS_)), 16,  \
               1)
#define LFEC_STREAM_lfec_auto_(K, n, w, punctured)                                                 \
    LFEC_AUTO_(K, n, (w) + 16,                                                                     \
               (w) + ((punctured) ? 352 : 224) + LFEC_AHEAD_(K, LFEC_SLICE_STEPS_),                \
               (punctured) ? 16 : 1, 0)

#endif
