/* What is tried on a frame that fails. */
#include "packets/reader.h"

#include "platform/bits.h"

/* Clips the symbols to their mean magnitude, which tames noise with heavy tails. */
static void clip(const lfec_reader *reader, int8_t *clipped) {
    const int8_t *soft = lfec_reader_start(reader, reader->serial);
    uint32_t sum = 0, heard = 0;
    for (uint32_t i = 0; i < reader->symbols; i++) {
        sum += (uint32_t)(soft[i] < 0 ? -soft[i] : soft[i]);
        heard += soft[i] != 0;
    }
    const int32_t limit = (int32_t)lfec_max(3 * sum / (4 * lfec_max(heard, 1)), 1);
    clipped = lfec_reader_start(reader, clipped);
    for (uint32_t i = 0; i < reader->symbols; i++) {
        clipped[i] = (int8_t)(soft[i] > limit ? limit : soft[i] < -limit ? -limit : soft[i]);
    }
}

static bool recover(void *state, lfec_reader *reader) {
    (void)state;
    clip(reader, reader->scratch);
    lfec_reader_decode(reader, reader->scratch);
    return lfec_reader_correct(reader);
}

const lfec_effort lfec_thorough = {NULL, recover};
