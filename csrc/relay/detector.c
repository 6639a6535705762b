/* Blocks and streams: whitens samples into the window, and hands out the symbols decided. */
#include "relay/detector.h"

#include "platform/bits.h"

#include <string.h>

lfec_status lfec_relay_reset(lfec_relay_detector *detector) {
    if (detector == NULL) {
        return LFEC_ERROR_NULL;
    }
    detector->stretch.count = detector->stretch.row = detector->stretch.before = 0;
    detector->ready = detector->written = 0;
    detector->flushing = false;
    lfec_whitener_restart(&detector->whitener);
    detector->plan.config.algorithm->restart(detector->engine);
    return LFEC_OK;
}

uint32_t lfec_relay_latency(const lfec_relay_detector *detector) {
    return detector != NULL && detector->plan.config.max_symbols == 0 ? detector->plan.window : 0;
}

static void begin_call(const lfec_relay_plan *plan) {
    *plan->work =
        (lfec_relay_report){plan->config.algorithm->name, lfec_relay_is_exact(plan), 1, 0, 0, 0};
}

static void end_call(const lfec_relay_plan *plan, size_t symbols, lfec_relay_report *report) {
    if (report != NULL) {
        *report = *plan->work;
        report->symbols = symbols;
    }
}

static void take(lfec_relay_detector *detector, const uint8_t *samples, uint32_t count) {
    lfec_whiten(&detector->whitener, samples, count, detector->samples + detector->stretch.count);
    detector->stretch.count += count;
}

static void detect(lfec_relay_detector *detector, uint32_t symbols, bool open) {
    detector->stretch.symbols = symbols;
    detector->stretch.open = open;
    detector->plan.config.algorithm->advance(detector->engine, &detector->stretch);
}

lfec_status lfec_relay_decode(lfec_relay_detector *detector, const void *samples, size_t count,
                              size_t symbols, uint8_t *indices, size_t capacity,
                              lfec_relay_report *report) {
    if (detector == NULL || (symbols > 0 && (samples == NULL || indices == NULL))) {
        return LFEC_ERROR_NULL;
    }
    lfec_relay_plan *plan = &detector->plan;
    if (plan->config.max_symbols == 0 || symbols > plan->config.max_symbols) {
        return LFEC_ERROR_MAX_SYMBOLS;
    }
    if (count < symbols) {
        return LFEC_ERROR_FEW_SAMPLES;
    }
    if (capacity < symbols) {
        return LFEC_ERROR_OUTPUT_FULL;
    }
    begin_call(plan);
    if (symbols > 0) {
        const size_t useful = symbols + plan->extent.tap_span;
        (void)lfec_relay_reset(detector);
        take(detector, samples, (uint32_t)(count < useful ? count : useful));
        detect(detector, (uint32_t)symbols, false);
        memcpy(indices, detector->stretch.indices, symbols);
    }
    end_call(plan, symbols, report);
    return LFEC_OK;
}

static void decide_block(lfec_relay_detector *detector) {
    const lfec_relay_plan *plan = &detector->plan;
    lfec_relay_stretch *stretch = &detector->stretch;
    detect(detector, stretch->count, true);
    detector->ready = plan->block;
    detector->written = 0;
    stretch->count -= plan->block;
    stretch->row = lfec_min(stretch->row + plan->block, plan->config.channel->lead);
    stretch->before = lfec_min(stretch->before + plan->block, LFEC_RELAY_MAX_SPAN + 1);
    memmove(detector->samples, detector->samples + plan->block,
            stretch->count * sizeof(lfec_sample));
}

/* Returns whether every ready symbol has now left. */
static bool drain(lfec_relay_detector *detector, uint8_t *indices, size_t capacity,
                  lfec_progress *progress) {
    const size_t room = capacity - progress->written, left = detector->ready - detector->written;
    const size_t count = left < room ? left : room;
    if (count > 0) {
        memcpy(indices + progress->written, detector->stretch.indices + detector->written, count);
        detector->written += (uint32_t)count;
        progress->written += count;
    }
    return count == left;
}

static lfec_status begin_stream_call(lfec_relay_detector *detector, const uint8_t *indices,
                                     size_t capacity, lfec_progress *progress) {
    if (progress != NULL) {
        *progress = (lfec_progress){0, 0};
    }
    if (detector == NULL || progress == NULL || (indices == NULL && capacity > 0)) {
        return LFEC_ERROR_NULL;
    }
    begin_call(&detector->plan);
    return detector->plan.config.max_symbols == 0 ? LFEC_OK : LFEC_ERROR_MAX_SYMBOLS;
}

lfec_status lfec_relay_push(lfec_relay_detector *detector, const void *samples, size_t count,
                            uint8_t *indices, size_t capacity, lfec_progress *progress,
                            lfec_relay_report *report) {
    const lfec_status status = begin_stream_call(detector, indices, capacity, progress);
    if (status != LFEC_OK) {
        return status;
    }
    if (samples == NULL && count > 0) {
        return LFEC_ERROR_NULL;
    }
    if (detector->flushing) {
        return LFEC_ERROR_FLUSHING;
    }
    while (drain(detector, indices, capacity, progress) && progress->taken < count) {
        const size_t room = detector->plan.window - detector->stretch.count,
                     left = count - progress->taken;
        const size_t taken = left < room ? left : room;
        take(detector, (const uint8_t *)samples + progress->taken * sizeof(lfec_sample),
             (uint32_t)taken);
        progress->taken += taken;
        if (taken == room) {
            decide_block(detector);
        }
    }
    end_call(&detector->plan, progress->written, report);
    return LFEC_OK;
}

lfec_status lfec_relay_flush(lfec_relay_detector *detector, uint8_t *indices, size_t capacity,
                             lfec_progress *progress, lfec_relay_report *report) {
    const lfec_status status = begin_stream_call(detector, indices, capacity, progress);
    if (status != LFEC_OK) {
        return status;
    }
    if (drain(detector, indices, capacity, progress) && !detector->flushing) {
        if (detector->stretch.count > 0) {
            detect(detector, detector->stretch.count, false);
        }
        detector->ready = detector->stretch.count;
        detector->written = 0;
        detector->flushing = true;
    }
    const bool finished = drain(detector, indices, capacity, progress);
    end_call(&detector->plan, progress->written, report);
    return finished ? lfec_relay_reset(detector) : LFEC_ERROR_OUTPUT_FULL;
}
