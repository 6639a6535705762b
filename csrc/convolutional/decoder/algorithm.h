/* What the frame and stream decoders ask of an algorithm. */
#ifndef LFEC_DECODER_ALGORITHM_H
#define LFEC_DECODER_ALGORITHM_H

#include "convolutional/code/layout.h"
#include "convolutional/code/stretch.h"
#include "platform/arena.h"
#include "platform/cpu.h"

#include <stdbool.h>

/* The public call in progress: what it asks of the algorithm, and what the algorithm did. */
typedef struct lfec_call {
    lfec_pattern puncture;
    uint32_t steps;   /* of each frame */
    uint32_t gave_up; /* `solve` sets bit i if it gave up on frame i, whose path it still fills */
    uint16_t tail;    /* steps at a closed end that carry no data; see lfec_generator_tail */
    bool counting;    /* whether the operations in `work` are wanted */
    uint64_t *section_states; /* NULL, or a count of states reached for each of n sections */
    lfec_report work;
} lfec_call;

/* How an algorithm wants its steps. It says so in `place`. */
typedef struct lfec_intake {
    uint32_t window;              /* the most steps that it takes at once */
    uint32_t latency;             /* the steps with which it is sure to decide some */
    uint32_t longest_tail_biting; /* such frames of more steps are cut open for it */
    uint16_t frames;              /* the most that it solves together; 0 for one at a time */
    uint16_t kept;                /* with LFEC_KEEPS_STEPS, what that adds to the latency */
} lfec_intake;

/* What is settled when a decoder is made. Nothing in it changes after `place`. */
typedef struct lfec_plan {
    const lfec_code *code;
    lfec_register reg; /* of a matrix, only memory (its state's bits), outputs and invert */
    uint32_t inputs;   /* k: the bits of a path in each step */
    lfec_isa isa;
    uint32_t frame_steps;   /* of the longest frame, in whole groups; 0 for a stream */
    uint32_t default_delay; /* the code's */
    uint32_t work_limit;    /* the config's */
    lfec_pace pace;         /* a stream's as asked; the algorithm may lengthen it */
    lfec_intake intake;
    const lfec_config *config; /* only while the decoder is measured or made */
    lfec_call *call;           /* where the engine will find each call */
} lfec_plan;

/* What an algorithm can do, and the settings that it takes. The core refuses the rest. */
enum {
    LFEC_DOES_MATRICES = 1,
    LFEC_DOES_LONG_CODES = 2, /* past LFEC_MAX_CONSTRAINT_LENGTH */
    LFEC_DOES_STREAMS = 4,
    LFEC_DOES_TAIL_BITING = 8,
    LFEC_DOES_COUNTS = 16, /* else the core derives the operations from the expansions */
    LFEC_TAKES_M = 32,
    LFEC_TAKES_MAX_NODES = 64,
    LFEC_TAKES_WORK_LIMIT = 128,
    LFEC_TAKES_TRELLIS = 256,
    LFEC_KEEPS_STEPS = 512 /* see `advance` */
};

struct lfec_algorithm {
    uint32_t abilities;
    /* May be NULL. Before `place`, it can refuse the plan, or hand it to another algorithm. `ends`
     * are the config's; a stream's defaults are an unknown start and LFEC_TRUNCATED. */
    lfec_status (*choose)(const lfec_plan *plan, const lfec_layout *ends,
                          const lfec_algorithm **algorithm);
    /* May be NULL. It can refuse the ends of one frame, or of a flush, whose start is the stream's.
     */
    lfec_status (*admit)(const void *engine, const lfec_layout *ends);
    /* Completes the plan, which outlives the engine, and makes the engine: NULL if measuring. */
    void *(*place)(lfec_plan *plan, lfec_arena *arena);
    /* Decodes up to `intake.frames` whole frames of one length that fit the window together. */
    void (*solve)(void *engine, lfec_stretch *frames, uint32_t count);
    /* Prepares for a new stream, or for a frame that is longer than the window. This and `advance`
     * are NULL if the algorithm meets neither. */
    void (*restart)(void *engine);
    /* Decides whole groups from the start of the stretch and returns their steps: all, unless the
     * end is open. An open stretch has at least the latency.
     *
     * With LFEC_KEEPS_STEPS it takes in the whole stretch, which may be empty if closed. The start,
     * the path and the result are then those of the oldest steps kept, whose fit it adds itself. */
    uint32_t (*advance)(void *engine, lfec_stretch *stretch);
};

#endif
