/* Holds a window of the stream, and chooses the places at which a frame is read.
 *
 * A search finds likely markers, in order. A failed frame moves it on by one symbol, so a false
 * marker hides nothing. In a coded stream, a weaker marker will do where the last frame ended, or a
 * frame before one that the search found. Each choice waits for all the symbols that it reads. */
#include "packets/impostor.h"
#include "platform/bits.h"
#include "platform/cpu.h"

#include <string.h>

enum {
    SPARE_ROOM = LFEC_MAX_LANES > 1 ? 32768 : 256,
    OVERRUN = LFEC_COPY_BLOCK + LFEC_MARKER_MARGIN,
    PATIENCE = 8, /* frames that are still expected after the last packet */
    REMEMBERED = 4,
    RIVAL_LEAD = 3 * LFEC_SCORE_UNIT
};

typedef struct sighting {
    uint64_t place;
    lfec_match match;
    bool clear; /* noise would hardly have made this marker here */
} sighting;

/* Places count from `look_back` erased symbols before the stream. */
typedef struct reception {
    uint64_t start; /* of the window */
    uint64_t end;
    uint64_t cursor; /* of the search */
    uint64_t expected;
    uint64_t packet_end;
    uint64_t probed; /* the first of the nearby places that share a test for a signal */
    uint64_t tried[REMEMBERED];
    sighting queue[2]; /* the last is read first */
    uint32_t queued;
    uint32_t patience;
    uint32_t history; /* the code's register at `packet_end` */
    uint32_t padded;  /* erasures added by a flush */
    bool measured;    /* the reader has the queue's last in hand */
} reception;

struct lfec_receiver {
    lfec_reader reader;
    lfec_marker marker;
    const lfec_effort *effort;
    void *effort_state;
    int8_t *window;
    uint32_t capacity;
    uint32_t look_back;
    uint32_t look_ahead; /* past a frame */
    uint32_t overlap;    /* of a frame with the next, after a slip or a missing tail */
    uint32_t padding;    /* the symbols that a stream's last frame may lack, and its look-ahead */
    reception at;
};

static const lfec_format *format_of(const lfec_receiver *receiver) {
    return &receiver->reader.line.format;
}

static bool is_regular(const lfec_format *format) {
    return format->head_bytes != 0 && lfec_format_is_fixed(format);
}

static bool is_unchecked(const lfec_format *format) {
    return format->depth == 0 && format->check_bits == 0;
}

/* The most symbols, from a marker's first, that must have come before its frame is done with. */
static uint32_t longest_wait(const lfec_receiver *receiver) {
    return lfec_max(format_of(receiver)->longest.air, lfec_reader_size_span(&receiver->reader)) +
           receiver->look_ahead + LFEC_SCAN_BLOCK;
}

static lfec_status build(void *object, const void *given, lfec_arena *arena) {
    lfec_receiver *receiver = object;
    const lfec_receiver_config *config = given;
    if (config == NULL || config->effort == NULL) {
        return LFEC_ERROR_NULL;
    }
    lfec_arena_take(arena, 1, sizeof *receiver);
    const lfec_status status = lfec_reader_build(&receiver->reader, config, arena);
    if (status != LFEC_OK) {
        return status;
    }
    const lfec_format *format = format_of(receiver);
    const uint32_t air = format->longest.air;
    const bool stream = format->head_bytes != 0;
    lfec_marker_build(&receiver->marker, &receiver->reader.line, arena);
    receiver->look_ahead =
        LFEC_MARKER_MARGIN +
        lfec_max(lfec_reader_look_ahead(&receiver->reader),
                 stream ? lfec_impostor_look_ahead(format) + receiver->marker.reach : 0);
    receiver->overlap = stream ? 256 : 32;
    receiver->look_back =
        (is_regular(format) ? air : 0) + lfec_impostor_look_back(format) + 2 * LFEC_MARKER_MARGIN;
    receiver->padding =
        receiver->look_ahead + LFEC_SCAN_BLOCK + (format->depth != 0 ? air / 16 : 0);
    receiver->capacity =
        receiver->look_back + receiver->overlap + longest_wait(receiver) + SPARE_ROOM;
    receiver->window = lfec_arena_take(arena, receiver->capacity + OVERRUN, 1);
    receiver->effort = config->effort;
    if (config->effort->build != NULL) {
        receiver->effort_state = config->effort->build(&receiver->reader, arena);
    }
    if (arena->base != NULL) {
        memset(receiver->window, 0, receiver->capacity + OVERRUN);
        lfec_receiver_reset(receiver);
    }
    return LFEC_OK;
}

static lfec_status measure(const void *config, lfec_arena *arena) {
    lfec_receiver stand_in;
    return build(&stand_in, config, arena);
}

size_t lfec_receiver_size(const lfec_receiver_config *config) {
    return lfec_workspace_size(measure, config);
}

lfec_status lfec_receiver_init(lfec_receiver **receiver, const lfec_receiver_config *config,
                               void *memory, size_t size) {
    if (receiver == NULL) {
        return LFEC_ERROR_NULL;
    }
    const lfec_status status = lfec_workspace_init(measure, build, config, memory, size);
    *receiver = status == LFEC_OK ? memory : NULL;
    return status;
}

lfec_status lfec_receiver_reset(lfec_receiver *receiver) {
    if (receiver == NULL) {
        return LFEC_ERROR_NULL;
    }
    memset(receiver->window, 0, receiver->look_back);
    receiver->at = (reception){.end = receiver->look_back, .cursor = receiver->look_back};
    return LFEC_OK;
}

uint32_t lfec_receiver_latency(const lfec_receiver *receiver) {
    if (receiver == NULL) {
        return 0;
    }
    /* A packet may wait for a false marker before it that claims a longer frame, or be found only
     * from the marker after it. */
    const lfec_format *format = format_of(receiver);
    return lfec_format_is_fixed(format) ? receiver->look_ahead + LFEC_SCAN_BLOCK +
                                              (is_regular(format) ? receiver->overlap : 0)
                                        : longest_wait(receiver) + receiver->overlap;
}

static const int8_t *air_at(const lfec_receiver *receiver, uint64_t place) {
    return receiver->window + (size_t)(place - receiver->at.start);
}

static void enqueue(reception *at, uint64_t place, const lfec_match *match, uint32_t clear_score) {
    for (size_t i = 0; i < REMEMBERED; i++) {
        if (at->tried[i] == place) {
            return;
        }
    }
    memmove(at->tried + 1, at->tried, sizeof at->tried - sizeof *at->tried);
    at->tried[0] = place;
    at->queue[at->queued++] = (sighting){place, *match, match->score >= clear_score};
}

/* Queues the frame that is foretold at a place, if it has even a weak marker. Puncturing makes a
 * frame's length vary by a symbol, so the place may move. */
static uint64_t try_foretold(lfec_receiver *receiver, uint64_t place) {
    const uint32_t slack = format_of(receiver)->puncture.length != 0;
    sighting best = {place, {receiver->marker.templates, 0, 0, {0, 0}}, false};
    for (uint64_t near = place - slack; near <= place + slack; near++) {
        const lfec_match match = lfec_marker_match(&receiver->marker, air_at(receiver, near));
        if (match.score > best.match.score && near >= receiver->look_back) {
            best = (sighting){near, match, false};
        }
    }
    if (2 * best.match.score < best.match.shape->likely) {
        return place;
    }
    enqueue(&receiver->at, best.place, &best.match, best.match.shape->likely * 3U / 4);
    return best.place;
}

/* Queues the next places to read, if it can. False means that it needs more symbols. */
static bool choose(lfec_receiver *receiver) {
    reception *at = &receiver->at;
    const lfec_format *format = format_of(receiver);
    const uint32_t reach = receiver->marker.reach, air = format->longest.air;
    const uint32_t overlap = lfec_min(receiver->overlap, air / 4);
    if (at->patience > 0 && at->cursor + overlap >= at->expected) {
        if (at->end <= at->expected + reach) {
            return false;
        }
        at->expected = try_foretold(receiver, at->expected) + air;
        at->patience = is_regular(format) ? at->patience - 1 : 0;
        return true;
    }
    if (at->end <= at->cursor + LFEC_SCAN_BLOCK + reach) {
        return false;
    }
    uint64_t limit = at->end - LFEC_SCAN_BLOCK - reach;
    if (at->patience > 0 && limit > at->expected - overlap) {
        limit = at->expected - overlap;
    }
    lfec_match match;
    at->cursor += lfec_marker_find(&receiver->marker, air_at(receiver, at->cursor),
                                   (uint32_t)(limit - at->cursor), &match);
    if (at->cursor < limit) {
        const uint64_t place = at->cursor++;
        enqueue(at, place, &match, match.shape->clear);
        if (is_regular(format) && place + overlap >= at->packet_end + air) {
            try_foretold(receiver, place - air);
        }
    }
    return true;
}

/* Whether a frame after a doubtful marker fits the code, with no marker in its first quarter that
 * scores `lead` more. A place just before a burst passes the first test, but seldom the second. */
static bool is_plausible(lfec_receiver *receiver, const sighting *next, uint32_t lead) {
    reception *at = &receiver->at;
    lfec_reader *reader = &receiver->reader;
    const uint32_t air = reader->extent.air;
    const bool as_before = at->probed != 0 && next->place - at->probed < air / 2;
    at->probed = as_before ? at->probed : next->place;
    if (!lfec_reader_hears_signal(reader, as_before)) {
        return false;
    }
    const uint32_t reach = receiver->marker.reach + LFEC_SCAN_BLOCK;
    const uint32_t places = lfec_min(air / 4, air - lfec_min(air, reach));
    const int8_t *soft = air_at(receiver, next->place);
    lfec_match rival;
    for (uint32_t shift = 1; shift < places; shift++) {
        shift += lfec_marker_find(&receiver->marker, soft + shift, places - shift, &rival);
        if (shift < places && rival.score > next->match.score + lead) {
            return false;
        }
    }
    return true;
}

/* The code's register before a stream's frame, if the last packet tells it. */
static int32_t history_before(const lfec_receiver *receiver, const sighting *next) {
    const lfec_format *format = format_of(receiver);
    uint32_t history = receiver->at.history;
    if (format->head_bytes == 0 || next->place != receiver->at.packet_end) {
        return -1;
    }
    if (lfec_format_has(format, LFEC_FRAMING_DIFFERENTIAL) &&
        (history & 1U) != next->match.shape->last) {
        history ^= (1U << format->memory) - 1;
    }
    return (int32_t)history;
}

static bool read_frame(lfec_receiver *receiver, const sighting *next, lfec_packet *packet) {
    lfec_reader *reader = &receiver->reader;
    const int8_t *air = air_at(receiver, next->place);
    const bool plain = lfec_reader_read(reader, air);
    if (is_unchecked(format_of(receiver))) {
        if (!plain || !(next->clear || is_plausible(receiver, next, 0))) {
            return false;
        }
    } else if (!plain &&
               (receiver->effort->recover == NULL ||
                !(next->clear || is_plausible(receiver, next, RIVAL_LEAD)) ||
                !receiver->effort->recover(receiver->effort_state, reader, next->clear))) {
        return false;
    }
    uint32_t corrected = 0;
    if (lfec_is_impostor(reader, &receiver->marker, air) ||
        !lfec_reader_count(reader, history_before(receiver, next), &corrected)) {
        return false;
    }
    packet->data = reader->line.frame + format_of(receiver)->framing->length_bytes;
    packet->bytes = reader->extent.data_bytes;
    packet->position = next->place - receiver->look_back;
    packet->corrected = corrected;
    packet->recovered = !plain;
    return true;
}

static void pass_packet(lfec_receiver *receiver, uint64_t place) {
    reception *at = &receiver->at;
    const lfec_extent *extent = &receiver->reader.extent;
    at->packet_end = at->expected = place + extent->air;
    at->history = lfec_line_history(&receiver->reader.line, extent->line_bits);
    at->patience = format_of(receiver)->head_bytes != 0 ? PATIENCE : 0;
    const uint64_t resume = at->packet_end - lfec_min(receiver->overlap, extent->air / 4);
    at->cursor = at->cursor > resume ? at->cursor : resume;
}

/* Is done with the next queued place, unless it needs more symbols and more may come. */
static bool read_queued(lfec_receiver *receiver, bool ended, lfec_packet *packet) {
    reception *at = &receiver->at;
    lfec_reader *reader = &receiver->reader;
    const sighting *next = &at->queue[at->queued - 1];
    const uint64_t come = at->end - next->place;
    bool complete = come > lfec_reader_size_span(reader);
    if (complete && !at->measured) {
        at->measured = lfec_reader_measure(reader, air_at(receiver, next->place), &next->match);
    }
    if (at->measured) {
        complete = come >= reader->extent.air + receiver->look_ahead;
    }
    if (!complete && !ended) {
        return false;
    }
    if (complete && at->measured && read_frame(receiver, next, packet)) {
        pass_packet(receiver, next->place);
    } else {
        packet->missed += next->clear;
    }
    at->queued--;
    at->measured = false;
    return true;
}

/* Works until there is a packet, or nothing more can be done with the symbols so far. */
static void work(lfec_receiver *receiver, bool ended, lfec_packet *packet) {
    while (packet->data == NULL &&
           (receiver->at.queued > 0 ? read_queued(receiver, ended, packet) : choose(receiver))) {
    }
}

/* Adds up to `symbols` to the window, and returns how many. NULL stands for erasures. */
static uint32_t take(lfec_receiver *receiver, const int8_t *soft, size_t symbols) {
    reception *at = &receiver->at;
    if (at->end - at->start == receiver->capacity) {
        const uint64_t kept = at->cursor - receiver->look_back;
        memmove(receiver->window, air_at(receiver, kept), (size_t)(at->end - kept));
        at->start = kept;
    }
    const uint32_t held = (uint32_t)(at->end - at->start), room = receiver->capacity - held;
    const uint32_t count = symbols < room ? (uint32_t)symbols : room;
    if (soft != NULL) {
        memcpy(receiver->window + held, soft, count);
    } else {
        memset(receiver->window + held, 0, count);
    }
    at->end += count;
    return count;
}

lfec_status lfec_receiver_push(lfec_receiver *receiver, const int8_t *soft, size_t symbols,
                               size_t *taken, lfec_packet *packet) {
    if (receiver == NULL || taken == NULL || packet == NULL || (soft == NULL && symbols > 0)) {
        return LFEC_ERROR_NULL;
    }
    if (receiver->at.padded != 0) {
        return LFEC_ERROR_FLUSHING;
    }
    *packet = (lfec_packet){.data = NULL};
    *taken = 0;
    work(receiver, false, packet);
    while (packet->data == NULL && *taken < symbols) {
        *taken += take(receiver, soft + *taken, symbols - *taken);
        work(receiver, false, packet);
    }
    return LFEC_OK;
}

lfec_status lfec_receiver_flush(lfec_receiver *receiver, lfec_packet *packet) {
    if (receiver == NULL || packet == NULL) {
        return LFEC_ERROR_NULL;
    }
    reception *at = &receiver->at;
    *packet = (lfec_packet){.data = NULL};
    work(receiver, at->padded == receiver->padding, packet);
    while (packet->data == NULL && at->padded < receiver->padding) {
        at->padded += take(receiver, NULL, receiver->padding - at->padded);
        work(receiver, at->padded == receiver->padding, packet);
    }
    return packet->data == NULL ? lfec_receiver_reset(receiver) : LFEC_OK;
}
