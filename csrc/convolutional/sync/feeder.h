/* Gives the stream decoder the symbols as they were sent. The decoder runs on through a change of
 * alignment, at which a few symbols are skipped or erasures put in. */
#ifndef LFEC_SYNC_FEEDER_H
#define LFEC_SYNC_FEEDER_H

#include "convolutional/decoder/stream_parts.h"
#include "convolutional/sync/backlog.h"
#include "convolutional/sync/cycle.h"
#include "platform/cpu.h"

/* Depuncturing is faster in long pieces, where there is memory to spare. */
enum { LFEC_FEEDER_SCRATCH = sizeof(void *) > 4 ? 8192 : 1024 };

typedef struct lfec_feeder {
    uint64_t position; /* of the next symbol; the one before it may still be read */
    lfec_stream *stream;
    const lfec_cycle *cycle;
    lfec_alignment alignment;
    lfec_isa isa;
    int32_t surplus;   /* erasures put in, less symbols skipped; within half a cycle of 0 */
    uint32_t erasures; /* still to be put in */
    int8_t scratch[LFEC_FEEDER_SCRATCH];
} lfec_feeder;

/* Feeds up to `end`, or to the pair before it unless `exactly`. Returns whether it got there. */
bool lfec_feeder_feed(lfec_feeder *feeder, const lfec_backlog *backlog, uint64_t end, bool exactly,
                      const lfec_sink *out);

void lfec_feeder_realign(lfec_feeder *feeder, lfec_alignment alignment);

/* The output bit that a symbol belongs to, as the stream is now read. */
uint64_t lfec_feeder_bit(const lfec_feeder *feeder, uint64_t position);

#endif
