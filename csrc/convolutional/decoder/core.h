/* What frame decoders and stream decoders have in common: settings, an engine and its buffers. */
#ifndef LFEC_DECODER_CORE_H
#define LFEC_DECODER_CORE_H

#include "convolutional/decoder/algorithm.h"

#include <stdbool.h>

typedef struct lfec_core {
    lfec_plan plan;
    lfec_call call;
    lfec_code code;
    const lfec_algorithm *algorithm;
    void *engine;
    int8_t *symbols; /* a window of depunctured steps */
    uint16_t *path;  /* and of decoded ones */
    uint32_t flags;
    uint32_t termination;
    int32_t start_state; /* as the config spells them */
    int32_t end_state;
} lfec_core;

/* Checks and copies what both kinds of config hold. */
lfec_status lfec_core_configure(lfec_core *core, const lfec_config *config, uint32_t known_flags);

/* Makes the engine and the buffers, once the plan says frames or a stream, unless the algorithm
 * does not suit it. */
lfec_status lfec_core_place(lfec_core *core, lfec_arena *arena);

/* Whether the algorithm takes these ends. */
lfec_status lfec_core_admit(const lfec_core *core, const lfec_layout *ends);

/* A stream starts anywhere, unless its config says where. */
static inline int32_t lfec_core_stream_start(const lfec_core *core) {
    return core->start_state > 0 ? core->start_state - LFEC_STATE(0) : LFEC_STATE_UNKNOWN;
}

/* `report` may be NULL. */
void lfec_core_begin_call(lfec_core *core, const lfec_report *report);
void lfec_core_end_call(const lfec_core *core, uint64_t bits, lfec_report *report);

/* The state after `steps` steps of a path: a positive number of whole groups. */
int32_t lfec_core_state(const lfec_core *core, const uint16_t *path, uint32_t steps);

/* Turns the first `steps` steps of the path into data, first adding their fit if asked to. */
void lfec_core_finish(const lfec_core *core, const lfec_stretch *stretch, uint32_t steps,
                      lfec_fit *fit);

#endif
