/* A check's outcome x is +1 if it holds and -1 if it fails. Its mean is 0 in noise, and a bias b in
 * a signal. One outcome then adds about b (x - b/2) nats for the signal: slope * (x - par). */
#include "convolutional/sync/monitor.h"

enum {
    REMEMBERED = 1024, /* checks */
    ONE = 256,         /* the unit of a bias, a slope and a par */
    CAUTION = ONE * 3 /
        4, /* the share of the usual bias that is expected, so that a fade raises no doubt */
    LEAST_BIAS = ONE / 8,
    MOST_SLOPE = 154,
    STRONG_BIAS = 170
};

/* Sets the slope and the par from the signal's recent checks, and begins a new sample. */
static void expect(lfec_monitor *monitor, const lfec_checks *checks, lfec_tally usual) {
    while (usual.count > REMEMBERED) {
        usual = (lfec_tally){usual.count / 2, usual.lead / 2};
    }
    monitor->usual = usual;
    monitor->sample = (lfec_tally){0, 0};
    const int32_t expected = CAUTION * usual.lead / usual.count;
    const int32_t bias = expected > LEAST_BIAS ? expected : LEAST_BIAS;
    monitor->slope = bias < MOST_SLOPE ? bias : MOST_SLOPE;
    /* Where phases overlap, a slip leaves much of the bias, so the par must lie nearer the usual.
     */
    if (!lfec_phases_overlap(checks)) {
        monitor->par = monitor->slope / 2;
    } else if (bias < STRONG_BIAS) {
        monitor->par = bias;
    } else { /* steady enough for a par at 7/8 of the usual, which shows a slip sooner */
        monitor->slope = ONE;
        monitor->par = bias * 7 / 6;
    }
}

void lfec_monitor_start(lfec_monitor *monitor, const lfec_checks *checks, uint32_t variant,
                        lfec_tally usual) {
    /* A check that fails on a syndrome of zeros is one that the signal makes odd. */
    for (uint32_t i = 0; i < sizeof monitor->odd / sizeof *monitor->odd; i++) {
        monitor->odd[i] = lfec_checks_failed(checks, variant, i * LFEC_WORD % checks->cycle.symbols,
                                             (lfec_syndrome){0, 0});
    }
    expect(monitor, checks, usual);
}

/* Which of the 64 checks from `slot` are odd. The shift is split, since one of 64 is undefined. */
static uint64_t odd_from(const lfec_monitor *monitor, uint32_t slot) {
    const uint64_t *odd = monitor->odd + slot / LFEC_WORD;
    return odd[0] >> slot % LFEC_WORD | odd[1] << 1 << (63 - slot % LFEC_WORD);
}

int32_t lfec_monitor_weigh(lfec_monitor *monitor, const lfec_checks *checks,
                           lfec_alignment alignment, uint64_t position, const lfec_window *window) {
    const uint32_t slot = lfec_cycle_slot(&checks->cycle, position + alignment.phase);
    const lfec_syndrome syndrome =
        lfec_checks_apply(checks, lfec_order_of(alignment.variant), slot, window);
    if (syndrome.made == 0) {
        /* Noise has more faint symbols than a signal, and leaves fewer checks whole. */
        const bool is_silent = window->words[2].faint == UINT64_MAX;
        return is_silent ? -LFEC_NAT : -LFEC_NAT / 4;
    }
    lfec_tally tally = {0, 0};
    lfec_tally_add(&tally, syndrome.made, syndrome.parity ^ odd_from(monitor, slot));
    if (monitor->sample.count < REMEMBERED) {
        monitor->sample.count += tally.count;
        monitor->sample.lead += tally.lead;
    }
    return monitor->slope * (ONE * tally.lead - monitor->par * tally.count);
}

void lfec_monitor_end_sample(lfec_monitor *monitor, const lfec_checks *checks, bool signal) {
    lfec_tally usual = monitor->usual;
    if (signal) {
        usual.count += monitor->sample.count;
        usual.lead += monitor->sample.lead;
    }
    expect(monitor, checks, usual);
}
