#include "convolutional/sync/monitor.h"

enum { REMEMBERED = 1024 /* checks */, LEAST_SLOPE = 32, MOST_SLOPE = 154, STRONG = 170 };

static void expect(lfec_monitor *monitor, const lfec_checks *checks, lfec_tally usual) {
    while (usual.count > REMEMBERED) {
        usual = (lfec_tally){usual.count / 2, usual.lead / 2};
    }
    /* It expects less than the signal has given, so that a fade raises no doubt. */
    const int32_t expected = 192 * usual.lead / usual.count;
    const int32_t bias = expected > LEAST_SLOPE ? expected : LEAST_SLOPE;
    monitor->usual = usual;
    monitor->sample = (lfec_tally){0, 0};
    monitor->slope = bias < MOST_SLOPE ? bias : MOST_SLOPE;
    monitor->par = lfec_phases_overlap(checks) ? bias : monitor->slope / 2;
    /* The phases of a long pattern can share most checks. Only a strong signal shows that soon. */
    if (lfec_phases_overlap(checks) && bias >= STRONG) {
        monitor->slope = 256;
        monitor->par = bias * 7 / 6;
    }
}

void lfec_monitor_start(lfec_monitor *monitor, const lfec_checks *checks, uint32_t variant,
                        lfec_tally usual) {
    for (uint32_t i = 0; i < sizeof monitor->odd / sizeof *monitor->odd; i++) {
        monitor->odd[i] = lfec_checks_failed(checks, variant, i * LFEC_WORD % checks->cycle.symbols,
                                             (lfec_syndrome){0, 0});
    }
    expect(monitor, checks, usual);
}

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
        return window->words[2].faint == UINT64_MAX ? -LFEC_NAT : -LFEC_NAT / 4;
    }
    lfec_tally tally = {0, 0};
    lfec_tally_add(&tally, syndrome.made, syndrome.parity ^ odd_from(monitor, slot));
    if (monitor->sample.count < REMEMBERED) {
        monitor->sample.count += tally.count;
        monitor->sample.lead += tally.lead;
    }
    return monitor->slope * (256 * tally.lead - monitor->par * tally.count);
}

void lfec_monitor_end_sample(lfec_monitor *monitor, const lfec_checks *checks, bool signal) {
    lfec_tally usual = monitor->usual;
    if (signal) {
        usual.count += monitor->sample.count;
        usual.lead += monitor->sample.lead;
    }
    expect(monitor, checks, usual);
}
