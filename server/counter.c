#include "counter.h"

#include "job.h"

enum {
    SHORTEST_WRAP_MS =
        4, /* half of it must outlast the millisecond by which the clock can be out */
    COARSEST_CLOCK_MS = 20
};

static uint64_t ticks_in(uint32_t milliseconds) {
    return (uint64_t)milliseconds * lfec_embedder.counter_hz / 1000;
}

bool lfec_counter_sees_wraps(void) {
    return lfec_embedder.read_milliseconds && !lfec_embedder.mask_interrupts &&
           lfec_embedder.counter_hz > 0 && lfec_embedder.counter_max >= ticks_in(SHORTEST_WRAP_MS);
}

bool lfec_counter_ticks(const counter_readings *readings, uint64_t *ticks) {
    const uint64_t max = lfec_embedder.counter_max, period = max + 1; /* 0 for 64 bits */
    const uint64_t from = lfec_embedder.counts_down ? readings->after : readings->before;
    const uint64_t to = lfec_embedder.counts_down ? readings->before : readings->after;
    *ticks = to - from + (to < from ? period : 0);
    if (from > max || to > max) {
        return false;
    }
    if (!lfec_counter_sees_wraps()) {
        return true;
    }
    const uint64_t estimate = ticks_in(readings->milliseconds);
    if (period > 0 && estimate > *ticks) {
        *ticks += (estimate - *ticks + period / 2) / period * period;
    }
    const uint64_t difference = estimate > *ticks ? estimate - *ticks : *ticks - estimate;
    return difference <= estimate / 4 + ticks_in(COARSEST_CLOCK_MS);
}
