#include "convolutional/decoder/depuncture.h"

#include "platform/bits.h"

#include <string.h>

enum { FEWEST_PERIODS = 4, MOST_AT_ONCE = 8192 /* symbols, to stay in cache */ };

static size_t smaller(size_t a, size_t b) {
    return a < b ? a : b;
}

static size_t one_by_one(lfec_source *source, int8_t *symbols, size_t room) {
    lfec_source at = *source;
    size_t written = 0;
    for (; written < room; written++) {
        if (!lfec_bit_at(at.pattern.bits, at.phase)) {
            symbols[written] = 0;
        } else if (at.left > 0) {
            symbols[written] = *at.soft++;
            at.left--;
        } else {
            break;
        }
        at.phase = at.phase + 1 == at.pattern.length ? 0 : at.phase + 1;
    }
    *source = at;
    return written;
}

/* Whole periods, a position of the pattern at a time: a plain strided copy with no test in it. */
static size_t by_periods(lfec_source *source, int8_t *symbols, size_t room) {
    const uint32_t length = source->pattern.length;
    if (room / FEWEST_PERIODS < length) {
        return 0;
    }
    size_t sent = 0;
    for (uint32_t position = 0; position < length; position++) {
        sent += lfec_bit_at(source->pattern.bits, position);
    }
    const size_t periods = sent > 0 ? smaller(room / length, source->left / sent) : 0;
    if (periods < FEWEST_PERIODS) {
        return 0;
    }
    memset(symbols, 0, periods * length);
    const int8_t *from = source->soft;
    for (uint32_t position = 0, phase = source->phase; position < length; position++) {
        if (lfec_bit_at(source->pattern.bits, phase)) {
            for (size_t period = 0; period < periods; period++) {
                symbols[period * length + position] = from[period * sent];
            }
            from++;
        }
        phase = phase + 1 == length ? 0 : phase + 1;
    }
    source->soft += periods * sent;
    source->left -= periods * sent;
    return periods * length;
}

size_t lfec_depuncture(lfec_source *source, int8_t *symbols, size_t room) {
    if (source->pattern.length == 0) {
        const size_t count = smaller(room, source->left);
        if (count > 0) {
            memcpy(symbols, source->soft, count);
            source->soft += count;
            source->left -= count;
        }
        return count;
    }
    size_t written = 0, more = 0;
    do {
        more = by_periods(source, symbols + written, smaller(room - written, MOST_AT_ONCE));
        written += more;
    } while (more > 0);
    return written + one_by_one(source, symbols + written, room - written);
}
