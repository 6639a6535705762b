/* A detector's state, shared by its making and its use. */
#ifndef LFEC_RELAY_DETECTOR_H
#define LFEC_RELAY_DETECTOR_H

#include "relay/relay_algorithm.h"
#include "relay/whitener.h"

struct lfec_relay_detector {
    lfec_relay_plan plan;
    lfec_relay_report work;
    lfec_whitener whitener;
    void *engine;
    lfec_sample *samples;
    lfec_relay_stretch stretch; /* what is held */
    uint32_t ready;             /* a stream's decided symbols */
    uint32_t written;           /* how many of those have left */
    bool flushing;
};

static inline bool lfec_relay_is_exact(const lfec_relay_plan *plan) {
    return plan->exact && plan->config.channel->approximate == 0;
}

#endif
