/* The parts of a stream decoder's calls, for a caller that has many pieces to give in one. */
#ifndef LFEC_DECODER_STREAM_PARTS_H
#define LFEC_DECODER_STREAM_PARTS_H

#include "platform/arena.h"

#include <lazyfec/stream.h>
#include <stdbool.h>

lfec_measurer lfec_stream_measure;

/* The caller's output buffer. */
typedef struct lfec_sink {
    uint8_t *data;
    size_t capacity;
    lfec_progress *progress;
    lfec_report *report;
} lfec_sink;

lfec_status lfec_stream_begin_call(lfec_stream *stream, const lfec_sink *out);
void lfec_stream_end_call(const lfec_stream *stream, const lfec_sink *out);

/* Decides and writes what it can. Returns whether nothing is waiting for room. */
bool lfec_stream_catch_up(lfec_stream *stream, const lfec_sink *out);

/* Takes symbols, but decides only to make room for more. Returns how many it took. */
size_t lfec_stream_take(lfec_stream *stream, const int8_t *soft, size_t symbols,
                        const lfec_sink *out);

/* Without puncturing, symbols can be written in place: up to `*room` of them, which is 0
 * only if the output is full. lfec_stream_wrote then says how many. */
int8_t *lfec_stream_room(lfec_stream *stream, size_t *room, const lfec_sink *out);
void lfec_stream_wrote(lfec_stream *stream, size_t symbols);

/* How a flush ends the path. */
typedef struct lfec_ending {
    int32_t state;
    uint32_t tail;
} lfec_ending;

lfec_status lfec_stream_read_ending(const lfec_stream *stream, const lfec_frame *given,
                                    lfec_ending *ending);

/* Returns whether the last bit has left. */
bool lfec_stream_finish(lfec_stream *stream, lfec_ending ending, const lfec_sink *out);

#endif
