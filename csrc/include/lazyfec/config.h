/* Settings and reports that frame decoders and stream decoders share. */
#ifndef LAZYFEC_CONFIG_H
#define LAZYFEC_CONFIG_H

#include <lazyfec/frame.h>

#ifdef __cplusplus
extern "C" {
#endif

/* An algorithm is named by its own symbol, so that a program links only those that it uses. */
typedef struct lfec_algorithm lfec_algorithm;

/* Exact maximum likelihood. The same bits on every CPU, ties included. */
extern const lfec_algorithm lfec_viterbi;
/* For streams in real time: lfec_viterbi's bits and latency, with its work spread evenly over the
 * pushes. It takes codes given by taps. */
extern const lfec_algorithm lfec_bounded;
/* Best-first search in fixed memory, close to maximum likelihood. The same bits on every CPU. */
extern const lfec_algorithm lfec_lazy;
/* The fastest. It corrects fewer hard errors than half the free distance, and loses at most 1.10
 * times the frames that lfec_viterbi does. Repeatable on one kernel. */
extern const lfec_algorithm lfec_auto;
/* Exact maximum likelihood on the minimal trellis. */
extern const lfec_algorithm lfec_minimal;
/* M-algorithms, which keep the `m` best states: after each step of the conventional trellis (ma);
 * and on the minimal trellis, after each module (mma), after each section in proportion to its
 * width (pma), or after each section (fma). */
extern const lfec_algorithm lfec_ma, lfec_mma, lfec_pma, lfec_fma;
/* Exact best-first search of frames. It gives up on one that needs more than `max_nodes`. */
extern const lfec_algorithm lfec_astar;
/* Sequential decoding of rate 1/n frames, to K=32. It gives up on one at the `work_limit`. */
extern const lfec_algorithm lfec_fano;

enum { LFEC_MAX_DELAY = 8192 };

/* Start from LFEC_CONFIG; 0 is the default of every other field. A decoder copies the settings
 * and the code, but goes on borrowing the code's puncturing pattern and matrix. */
typedef struct lfec_config {
    const lfec_code *code;
    const lfec_algorithm *algorithm;
    const char *kernel;      /* one of lfec_kernel_name's; default: the best */
    uint32_t flags;          /* LFEC_UNPACKED, LFEC_DETAILS, LFEC_DIFFERENTIAL */
    uint32_t max_bits;       /* frames: the longest, without its tail; required */
    uint32_t termination;    /* frames: default LFEC_ZERO_TAIL; streams: how a flush ends them,
                                default LFEC_TRUNCATED */
    int32_t start_state;     /* default: the termination's for frames, unknown for streams */
    int32_t end_state;       /* default: the termination's */
    uint32_t delay;          /* streams: the least look-ahead in steps; default: from the code */
    uint32_t m;              /* the M-algorithms need it, and the others refuse it */
    uint32_t max_nodes;      /* lfec_astar only */
    uint32_t work_limit;     /* lfec_fano: nodes expanded, for each step of the frame. lfec_viterbi,
                                lfec_lazy, lfec_auto: passes over a tail-biting frame */
    const uint32_t *trellis; /* an exported minimal trellis, borrowed; default: init builds it */
} lfec_config;

#define LFEC_CONFIG(code, algorithm) {(code), (algorithm), NULL, 0, 0, 0, 0, 0, 0, 0, 0, 0, NULL}

/* The kernels that this CPU can run, best first and "scalar" last; NULL past the end. */
const char *lfec_kernel_name(size_t index);

/* How well the decoded path fits the symbols. The counts need LFEC_DETAILS. */
typedef struct lfec_fit {
    uint64_t compared;  /* symbols that are not zero */
    uint64_t corrected; /* those whose sign the path contradicts */
    uint64_t metric;    /* the sum of the latter's magnitudes */
    uint32_t ok;        /* 0 where the decoder gave up, as it does at a limit */
} lfec_fit;

/* What one call did. The library fills in every field. */
typedef struct lfec_report {
    const char *kernel;
    uint64_t bits;       /* written, by all frames together */
    uint64_t expansions; /* nodes whose successors were evaluated; all states in a Viterbi step */
    /* The trellis steps that each stage decided. */
    uint64_t clean_steps;
    uint64_t lazy_steps;
    uint64_t viterbi_steps;
    lfec_fit fit; /* of all frames together */
    /* With LFEC_DETAILS: the algorithm's operations, however a kernel may group them. */
    uint64_t states_reached; /* before any pruning */
    uint64_t additions;      /* one for each edge followed */
    uint64_t comparisons;    /* where edges meet, and to choose among states */
} lfec_report;

#ifdef __cplusplus
}
#endif

#endif
