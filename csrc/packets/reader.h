/* Reads the one frame that follows a marker. */
#ifndef LFEC_PACKETS_READER_H
#define LFEC_PACKETS_READER_H

#include "packets/marker.h"

#include <lazyfec/decoder.h>

/* Symbols are copied and counted in blocks of this many, so each buffer has that much to spare. */
enum { LFEC_COPY_BLOCK = 32 };

typedef struct lfec_reader {
    lfec_line line;
    lfec_decoder *decoder;
    lfec_decoder *shortcut; /* NULL, or a faster one for a very clean signal */
    uint32_t ahead;         /* steps decoded past a stream's frame, or past a length field */
    int8_t *serial;         /* the frame's symbols, as the encoder gave them */
    int8_t *scratch;
    uint8_t *first;         /* the frame as the first pass gave it */
    uint32_t chance_misfit; /* of the last symbols that were made into noise */
                            /* The frame in hand. */
    lfec_match match;
    lfec_extent extent;
    lfec_frame ends;  /* of the steps that are decoded: those after any coded marker */
    uint32_t symbols; /* of those steps */
    uint32_t solved;  /* a bit for each Reed-Solomon word that is right in the line's frame */
} lfec_reader;

struct lfec_effort {
    /* Takes memory for `recover`, and returns its state. Both are NULL in lfec_fast. */
    void *(*build)(const lfec_reader *reader, lfec_arena *arena);
    /* Works on a frame that lfec_reader_read failed on, and returns whether it is now right. */
    bool (*recover)(void *state, lfec_reader *reader, bool clear_marker);
};

lfec_status lfec_reader_build(lfec_reader *reader, const lfec_receiver_config *config,
                              lfec_arena *arena);

/* The symbols, from a marker's first, that tell a frame's size. */
uint32_t lfec_reader_size_span(const lfec_reader *reader);

/* Takes the frame at `air` in hand, and finds its extent. False means an impossible length. */
bool lfec_reader_measure(lfec_reader *reader, const int8_t *air, const lfec_match *match);

/* The symbols after a frame that reading it looks at. */
uint32_t lfec_reader_look_ahead(const lfec_reader *reader);

/* One Viterbi pass and plain Reed-Solomon. Returns whether the line's frame passes its checks. */
bool lfec_reader_read(lfec_reader *reader, const int8_t *air);

/* Whether the symbols fit the code much better than the same magnitudes with random signs do.
 * `as_before` says that they are much the same symbols as in the last call, which saves work. It
 * follows lfec_reader_read, and spoils the line. */
bool lfec_reader_hears_signal(lfec_reader *reader, bool as_before);

/* Counts the symbols that a right frame contradicts. `history` is the register before a stream's
 * frame, or negative if unknown. False means that too few symbols were heard to trust the frame. */
bool lfec_reader_count(lfec_reader *reader, int32_t history, uint32_t *corrected);

/* The steps of lfec_reader_read, for an effort to repeat. */

/* The first symbol that is decoded, in a buffer laid out like `serial`. */
static inline int8_t *lfec_reader_start(const lfec_reader *reader, int8_t *serial) {
    const lfec_format *format = &reader->line.format;
    return serial + (size_t)8 * format->head_bytes * format->code.outputs;
}

/* From such a buffer to the line. */
void lfec_reader_decode(lfec_reader *reader, int8_t *serial);

/* From the line to the frame's unsolved words, which it tries to correct. It uses `scratch`. */
bool lfec_reader_correct(lfec_reader *reader);

/* Whether every word is solved, and the frame passes its other checks. */
bool lfec_reader_passes(lfec_reader *reader);

#endif
