/* Weighs the evidence that a lock still holds. */
#ifndef LFEC_SYNC_MONITOR_H
#define LFEC_SYNC_MONITOR_H

#include "convolutional/sync/checks.h"

enum { LFEC_NAT = 1 << 16 };

typedef struct lfec_monitor {
    lfec_tally usual;  /* the recent checks of the signal */
    lfec_tally sample; /* those not yet known to be the signal's */
    int32_t slope;     /* in 256ths: the worth of a check's outcome */
    int32_t par;       /* and the mean outcome that is evidence neither way */
    /* Bit i: the check that ends in slot i has odd parity. It runs on into later cycles. */
    uint64_t odd[LFEC_LONGEST_CYCLE / LFEC_WORD + 1];
} lfec_monitor;

void lfec_monitor_start(lfec_monitor *monitor, const lfec_checks *checks, uint32_t variant,
                        lfec_tally usual);

/* The log-likelihood ratio of signal to noise that the window's last word adds, in LFEC_NATs. */
int32_t lfec_monitor_weigh(lfec_monitor *monitor, const lfec_checks *checks,
                           lfec_alignment alignment, uint64_t position, const lfec_window *window);

/* Ends a sample, and learns from it if it was the signal's. */
void lfec_monitor_end_sample(lfec_monitor *monitor, const lfec_checks *checks, bool signal);

/* Whether a wrong phase can share many checks with the right one. */
static inline bool lfec_phases_overlap(const lfec_checks *checks) {
    return checks->counts[0] > 12;
}

#endif
