#include "convolutional/decoder/depuncture.h"

#include "platform/bits.h"
#include "platform/compiler.h"
#include "platform/cpu.h"

#include <string.h>

enum { FEWEST_PERIODS = 4, MOST_AT_ONCE = 8192 /* symbols, to stay in cache */ };

static size_t smaller(size_t a, size_t b) {
    return a < b ? a : b;
}

static size_t one_by_one(lfec_source *source, int8_t *symbols, size_t room) {
    lfec_source at = *source;
    size_t written = 0;
    while (written < room) {
        const uint32_t byte = at.pattern.bits[at.phase / 8];
        if (at.phase % 8 == 0 && at.pattern.length - at.phase > 8 && room - written >= 8 &&
            at.left >= 8) {
            const int8_t *const first = at.soft; /* a byte of the pattern needs no other test */
            LFEC_UNROLL
            for (uint32_t i = 0; i < 8; i++) {
                symbols[written + i] = (int8_t)((byte << i & 0x80U) != 0 ? *at.soft++ : 0);
            }
            at.left -= (size_t)(at.soft - first);
            at.phase += 8;
            written += 8;
            continue;
        }
        if ((byte << at.phase % 8 & 0x80U) == 0) {
            symbols[written++] = 0;
        } else if (at.left > 0) {
            symbols[written++] = *at.soft++;
            at.left--;
        } else {
            break;
        }
        at.phase = at.phase + 1 == at.pattern.length ? 0 : at.phase + 1;
    }
    *source = at;
    return written;
}

/* A position of the pattern at a time: a plain strided copy with no test in it. */
LFEC_TEMPLATE void by_positions(const lfec_source *source, const int8_t *from, size_t sent,
                                size_t periods, int8_t *symbols) {
    const uint32_t length = source->pattern.length;
    memset(symbols, 0, periods * length);
    for (uint32_t position = 0, phase = source->phase; position < length; position++) {
        if (lfec_bit_at(source->pattern.bits, phase)) {
            for (size_t period = 0; period < periods; period++) {
                symbols[period * length + position] = from[period * sent];
            }
            from++;
        }
        phase = phase + 1 == length ? 0 : phase + 1;
    }
}

#if defined(LFEC_HAVE_X86) || defined(LFEC_HAVE_NEON)
/* Each run of sent symbols in a vector is one load and one mask. Unlike a byte shuffle, that needs
 * only the instructions that every such CPU has. */
enum { WIDTH = 16, MOST_RUNS = WIDTH / 2 };
typedef int8_t symbol_vector __attribute__((vector_size(WIDTH)));

typedef struct sent_runs {
    symbol_vector masks[MOST_RUNS];
    ptrdiff_t offsets[MOST_RUNS]; /* from -WIDTH to 0 */
} sent_runs;

LFEC_TEMPLATE void copy_runs(const sent_runs *runs, size_t used, const int8_t *from,
                             size_t from_step, int8_t *to, size_t to_step, size_t count) {
    for (size_t index = 0; index < count; index++) {
        symbol_vector all = {0};
        LFEC_UNROLL
        for (size_t run = 0; run < used; run++) {
            symbol_vector loaded;
            memcpy(&loaded, from + index * from_step + runs->offsets[run], WIDTH);
            all |= loaded & runs->masks[run];
        }
        memcpy(to + index * to_step, &all, WIDTH);
    }
}

/* Writes `spans` spans of `each` periods. It reads and writes less than WIDTH beyond their ends. */
static void by_vectors(const lfec_source *source, const int8_t *from, size_t sent, size_t each,
                       size_t spans, int8_t *symbols) {
    const size_t span = each * source->pattern.length;
    uint32_t phase = source->phase;
    for (size_t first = 0; first < span; first += WIDTH) {
        sent_runs runs = {{{0}}, {0}};
        size_t used = 0;
        ptrdiff_t taken = 0;
        for (ptrdiff_t position = 0; position < WIDTH; position++) {
            if (lfec_bit_at(source->pattern.bits, phase)) {
                used += used == 0 || runs.offsets[used - 1] != taken - position;
                runs.offsets[used - 1] = taken++ - position;
                runs.masks[used - 1][position] = -1;
            }
            phase = phase + 1 == source->pattern.length ? 0 : phase + 1;
        }
        if (used <= MOST_RUNS / 2) {
            copy_runs(&runs, MOST_RUNS / 2, from, each * sent, symbols + first, span, spans);
        } else {
            copy_runs(&runs, MOST_RUNS, from, each * sent, symbols + first, span, spans);
        }
        from += taken;
    }
}

static void copy_periods(const lfec_source *source, size_t sent, size_t periods, int8_t *symbols) {
    const size_t length = source->pattern.length, margin = (WIDTH + sent - 1) / sent;
    size_t done = 0;
    if (periods >= 4 * margin + FEWEST_PERIODS) {
        const size_t each = length < WIDTH ? WIDTH / length : 1;
        const size_t spans = (periods - 2 * margin) / each;
        by_positions(source, source->soft, sent, margin, symbols);
        by_vectors(source, source->soft + margin * sent, sent, each, spans,
                   symbols + margin * length);
        done = margin + spans * each;
    }
    by_positions(source, source->soft + done * sent, sent, periods - done, symbols + done * length);
}
#else
LFEC_TEMPLATE void copy_periods(const lfec_source *source, size_t sent, size_t periods,
                                int8_t *symbols) {
    by_positions(source, source->soft, sent, periods, symbols);
}
#endif

static size_t by_periods(lfec_source *source, int8_t *symbols, size_t room) {
    const uint32_t length = source->pattern.length;
    /* one_by_one is quick on a long pattern, so more periods are needed to beat it. */
    if (room / (length > 16 ? 8 * FEWEST_PERIODS : FEWEST_PERIODS) < length) {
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
    copy_periods(source, sent, periods, symbols);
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
