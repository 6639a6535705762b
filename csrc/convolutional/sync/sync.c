/* The public calls: the tracker reads ahead, and the feeder follows with what it has settled. */
#include <lazyfec/sync.h>

#include "convolutional/decoder/algorithm.h"
#include "convolutional/decoder/output.h"
#include "convolutional/sync/feeder.h"
#include "convolutional/sync/tracker.h"
#include "platform/bits.h"
#include "platform/compiler.h"

#include <string.h>

enum { ALL_VARIANTS = (1 << LFEC_VARIANTS) - 1 };
enum { DEFAULT_LOOKBACK = 8192, MOST_LOOKBACK = 1 << 20, LONGEST_PIECE = 1 << 16 };

/* A flush goes through these in turn. */
enum { OPEN, ENDED, END_SAMPLED, END_DOUBTED, ALL_SETTLED };

struct lfec_sync {
    lfec_tracker tracker;
    lfec_backlog backlog;
    lfec_news news; /* not yet acted on */
    lfec_lock lock;
    uint32_t stage;
    uint32_t most_owed; /* bits that can be on their way through the decoder */
    bool unpacked;
    lfec_feeder feeder;
};

LFEC_STATIC_ASSERT(sync_is_bounded, sizeof(lfec_sync) <= LFEC_SYNC_SIZE(0, 0, 1));

typedef struct sync_request {
    const lfec_config *config;
    lfec_sync_config settings; /* with its defaults filled in */
} sync_request;

static sync_request request_for(const lfec_config *config, const lfec_sync_config *given) {
    const uint32_t variants =
        given != NULL && given->variants != 0 ? given->variants : ALL_VARIANTS;
    const uint32_t lookback =
        given != NULL && given->lookback != 0 ? given->lookback : DEFAULT_LOOKBACK;
    return (sync_request){config, {variants, lookback}};
}

static lfec_status check_request(const sync_request *request, lfec_cycle *cycle) {
    const lfec_config *config = request->config;
    if (config == NULL || config->code == NULL) {
        return LFEC_ERROR_NULL;
    }
    const lfec_status status = lfec_code_check(config->code);
    if (status != LFEC_OK) {
        return status;
    }
    if (!lfec_cycle_init(cycle, config->code)) {
        return LFEC_ERROR_SYNC_CODE;
    }
    if (config->algorithm != NULL && (config->algorithm->abilities & LFEC_KEEPS_STEPS) != 0) {
        return LFEC_ERROR_BOUNDED;
    }
    const uint32_t lookback = request->settings.lookback;
    return request->settings.variants > ALL_VARIANTS || lookback < LFEC_CHECK_SCRATCH ||
                   lookback > MOST_LOOKBACK || (lookback & (lookback - 1)) != 0
               ? LFEC_ERROR_SYNC_SETTING
               : LFEC_OK;
}

/* Everything but the stream decoder, which follows it. Returns the ring. */
static int8_t *place(lfec_tracker *tracker, uint32_t lookback, lfec_arena *arena) {
    lfec_arena_take(arena, 1, sizeof(lfec_sync));
    lfec_checks_place(&tracker->checks, arena);
    lfec_hunt_place(&tracker->hunt, &tracker->checks, lookback, arena);
    return lfec_arena_take(arena, lookback, 1);
}

static LFEC_NOINLINE lfec_status measure_own(const sync_request *request, lfec_arena *arena) {
    lfec_tracker tracker;
    const lfec_status status = check_request(request, &tracker.checks.cycle);
    if (status == LFEC_OK) {
        (void)place(&tracker, request->settings.lookback, arena);
    }
    return status;
}

static lfec_status measure(const void *given, lfec_arena *arena) {
    const sync_request *request = given;
    const lfec_status status = measure_own(request, arena);
    return status == LFEC_OK ? lfec_stream_measure(request->config, arena) : status;
}

static lfec_status build(void *object, const void *given, lfec_arena *arena) {
    const sync_request *request = given;
    const lfec_config *config = request->config;
    lfec_sync *made = object;
    lfec_tracker *tracker = &made->tracker;
    (void)lfec_cycle_init(&tracker->checks.cycle, config->code);
    made->backlog.ring = place(tracker, request->settings.lookback, arena);
    made->backlog.capacity = tracker->lookback = request->settings.lookback;
    made->unpacked = (config->flags & LFEC_UNPACKED) != 0;
    made->feeder.cycle = &tracker->checks.cycle;
    (void)lfec_isa_named(config->kernel, &made->feeder.isa);
    lfec_checks_derive(&tracker->checks, config->code, made->backlog.ring);
    lfec_hunt_choose(&tracker->hunt, request->settings.variants);
    /* The rest of the workspace, which was measured with the stream in it. */
    (void)lfec_stream_init(&made->feeder.stream, config, arena->base + arena->used, SIZE_MAX);
    /* A window undecided, another unwritten, and erasures. A window has two symbols a bit. */
    size_t window = 0;
    (void)lfec_stream_room(made->feeder.stream, &window, NULL);
    made->most_owed = (uint32_t)window + 2 * LFEC_LONGEST_CYCLE;
    return lfec_sync_reset(made);
}

size_t lfec_sync_size(const lfec_config *config, const lfec_sync_config *sync_config) {
    const sync_request request = request_for(config, sync_config);
    return lfec_workspace_size(measure, &request);
}

lfec_status lfec_sync_init(lfec_sync **sync, const lfec_config *config,
                           const lfec_sync_config *sync_config, void *memory, size_t size) {
    if (sync == NULL) {
        return LFEC_ERROR_NULL;
    }
    const sync_request request = request_for(config, sync_config);
    const lfec_status status = lfec_workspace_init(measure, build, &request, memory, size);
    *sync = status == LFEC_OK ? memory : NULL;
    return status;
}

static void set_lock(lfec_sync *sync, bool locked, uint64_t position) {
    const lfec_alignment alignment = sync->feeder.alignment;
    /* Estimates can cross, but changes are told in order. */
    const uint64_t symbol = position > sync->lock.symbol ? position : sync->lock.symbol;
    const uint64_t bit = lfec_feeder_bit(&sync->feeder, symbol);
    sync->lock =
        (lfec_lock){symbol,
                    bit > sync->lock.bit ? bit : sync->lock.bit,
                    locked,
                    alignment.phase > 0 ? sync->feeder.cycle->symbols - alignment.phase : 0,
                    alignment.variant,
                    lfec_checks_alike(&sync->tracker.checks, alignment.variant)};
}

lfec_status lfec_sync_reset(lfec_sync *sync) {
    if (sync == NULL) {
        return LFEC_ERROR_NULL;
    }
    lfec_tracker_reset(&sync->tracker);
    sync->backlog.stored = sync->backlog.length = sync->feeder.position = 0;
    sync->backlog.chunk = NULL;
    sync->feeder.alignment = sync->tracker.alignment;
    sync->feeder.surplus = 0;
    sync->feeder.erasures = 0;
    sync->news.lost = sync->news.found = false;
    sync->stage = OPEN;
    sync->lock.symbol = sync->lock.bit = 0;
    set_lock(sync, false, 0);
    sync->lock.bit = 0;
    return lfec_stream_reset(sync->feeder.stream);
}

uint32_t lfec_sync_delay(const lfec_sync *sync) {
    return sync != NULL ? lfec_stream_delay(sync->feeder.stream) : 0;
}

uint32_t lfec_sync_latency(const lfec_sync *sync) {
    if (sync == NULL) {
        return 0;
    }
    const lfec_cycle *cycle = sync->feeder.cycle;
    return lfec_stream_latency(sync->feeder.stream) +
           (sync->backlog.capacity / cycle->symbols + 2) * cycle->steps;
}

lfec_status lfec_sync_lock(const lfec_sync *sync, lfec_lock *lock) {
    if (sync == NULL || lock == NULL) {
        return LFEC_ERROR_NULL;
    }
    *lock = sync->lock;
    return LFEC_OK;
}

static bool is_full(const lfec_lock_changes *changes) {
    return changes != NULL && changes->count == changes->capacity;
}

static void tell(lfec_sync *sync, bool locked, uint64_t position, lfec_lock_changes *changes) {
    set_lock(sync, locked, position);
    if (changes != NULL) {
        changes->locks[changes->count++] = sync->lock;
    }
}

/* Returns whether there was room for it all. */
static LFEC_NOINLINE bool act_on_news(lfec_sync *sync, const lfec_sink *out,
                                      lfec_lock_changes *changes) {
    lfec_news *news = &sync->news;
    if (news->lost && !is_full(changes)) {
        tell(sync, false, news->end, changes);
        news->lost = false;
    }
    if (news->found && !is_full(changes) &&
        lfec_feeder_feed(&sync->feeder, &sync->backlog, sync->tracker.settled, true, out)) {
        lfec_feeder_realign(&sync->feeder, sync->tracker.alignment);
        tell(sync, true, news->start, changes);
        news->found = false;
    }
    return !news->lost && !news->found;
}

static bool feed_settled(lfec_sync *sync, const lfec_sink *out) {
    return sync->feeder.position + 1 >= sync->tracker.settled ||
           lfec_feeder_feed(&sync->feeder, &sync->backlog, sync->tracker.settled, false, out);
}

/* How far symbols can be settled before they must be fed. The decoder is faster with long pieces,
 * but the ring can keep what the tracker has read only if the output has room for the rest. */
static uint64_t feed_due(const lfec_sync *sync, const lfec_sink *out) {
    const size_t used = lfec_bytes_for(out->progress->written, sync->unpacked);
    const size_t bytes =
        out->capacity - used < LONGEST_PIECE ? out->capacity - used : LONGEST_PIECE;
    const uint32_t bits = (uint32_t)bytes * (sync->unpacked ? 1 : 8);
    /* A symbol adds less than a bit. */
    const uint32_t reserve = sync->most_owed;
    return sync->feeder.position + (bits > reserve ? lfec_min(bits - reserve, LONGEST_PIECE) : 0) +
           1;
}

/* Samples are far ahead of what the CPU would fetch unasked. */
LFEC_TEMPLATE void prefetch(const lfec_backlog *backlog, uint64_t position) {
    if (position >= backlog->stored && position + 4ULL * LFEC_WORD < backlog->length) {
        const int8_t *next = backlog->chunk + (size_t)(position - backlog->stored);
        LFEC_PREFETCH(next);
        LFEC_PREFETCH(next + (size_t)2 * LFEC_WORD);
        LFEC_PREFETCH(next + (size_t)4 * LFEC_WORD);
    }
}

/* Goes through every word that has come. Returns whether nothing is waiting for room. */
static bool track(lfec_sync *sync, const lfec_sink *out, lfec_lock_changes *changes) {
    lfec_tracker *tracker = &sync->tracker;
    const lfec_backlog *backlog = &sync->backlog;
    uint64_t due = 0;
    for (bool news = sync->news.lost || sync->news.found;;) {
        if (news && !act_on_news(sync, out, changes)) {
            return false;
        }
        if (tracker->wanted + LFEC_WORD > backlog->length) {
            return feed_settled(sync, out);
        }
        if (news || tracker->settled > due) {
            if (!feed_settled(sync, out)) {
                return false;
            }
            due = feed_due(sync, out);
        }
        size_t count = LFEC_WORD;
        const int8_t *soft = lfec_backlog_run(backlog, tracker->wanted, &count);
        if (count < LFEC_WORD) {
            memcpy(sync->feeder.scratch, soft, count);
            memcpy(sync->feeder.scratch + count, backlog->chunk, LFEC_WORD - count);
            soft = sync->feeder.scratch;
        }
        const uint64_t settled = tracker->settled;
        news = lfec_tracker_step(tracker, soft, &sync->news);
        if (news && sync->feeder.position + 1 < settled) {
            /* The news may have to wait for room, and the backlog cannot. */
            (void)lfec_feeder_feed(&sync->feeder, backlog, settled, false, out);
        }
        prefetch(backlog, tracker->wanted);
        prefetch(backlog, tracker->wanted + tracker->stride);
    }
}

static lfec_status begin_call(lfec_sync *sync, const lfec_sink *out, lfec_lock_changes *changes) {
    const lfec_status status =
        lfec_stream_begin_call(sync != NULL ? sync->feeder.stream : NULL, out);
    if (changes != NULL) {
        changes->count = 0;
    }
    return sync == NULL || (changes != NULL && changes->locks == NULL && changes->capacity > 0)
               ? LFEC_ERROR_NULL
               : status;
}

lfec_status lfec_sync_push(lfec_sync *sync, const int8_t *soft, size_t symbols, uint8_t *data,
                           size_t capacity, lfec_progress *progress, lfec_lock_changes *changes,
                           lfec_report *report) {
    const lfec_sink out = {data, capacity, progress, report};
    if (begin_call(sync, &out, changes) != LFEC_OK || (soft == NULL && symbols > 0)) {
        return LFEC_ERROR_NULL;
    }
    if (sync->stage != OPEN) {
        return LFEC_ERROR_FLUSHING;
    }
    sync->backlog.chunk = soft;
    sync->backlog.length += symbols;
    (void)track(sync, &out, changes);
    (void)lfec_stream_catch_up(sync->feeder.stream, &out);
    /* After symbols are skipped, the feeder is ahead of what a doubt would go back to. */
    const uint64_t fed = sync->feeder.position, settled = sync->tracker.settled;
    const uint64_t oldest = fed < settled ? fed : settled;
    progress->taken = lfec_backlog_keep(&sync->backlog, oldest - (oldest > 0));
    lfec_stream_end_call(sync->feeder.stream, &out);
    return LFEC_OK;
}

/* Returns whether every symbol has gone to the decoder. */
static bool track_to_end(lfec_sync *sync, const lfec_sink *out, lfec_lock_changes *changes) {
    sync->stage += sync->stage == OPEN;
    for (; track(sync, out, changes); sync->stage++) {
        if (sync->stage == ENDED) {
            lfec_tracker_sample_end(&sync->tracker, sync->backlog.length);
        } else if (sync->stage == END_SAMPLED) {
            lfec_tracker_doubt_end(&sync->tracker);
        } else if (sync->stage == END_DOUBTED) {
            (void)lfec_tracker_finish(&sync->tracker, &sync->news);
        } else {
            return lfec_feeder_feed(&sync->feeder, &sync->backlog, sync->backlog.length, true, out);
        }
    }
    return false;
}

lfec_status lfec_sync_flush(lfec_sync *sync, const lfec_frame *ending, uint8_t *data,
                            size_t capacity, lfec_progress *progress, lfec_lock_changes *changes,
                            lfec_report *report) {
    const lfec_sink out = {data, capacity, progress, report};
    lfec_ending end = {0, 0};
    lfec_status status = begin_call(sync, &out, changes);
    if (status == LFEC_OK) {
        status = lfec_stream_read_ending(sync->feeder.stream, ending, &end);
    }
    if (status != LFEC_OK) {
        return status;
    }
    const bool finished =
        track_to_end(sync, &out, changes) && lfec_stream_finish(sync->feeder.stream, end, &out);
    lfec_stream_end_call(sync->feeder.stream, &out);
    return finished ? lfec_sync_reset(sync) : LFEC_ERROR_OUTPUT_FULL;
}
