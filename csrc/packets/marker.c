#include "packets/marker.h"

#include "platform/bits.h"
#include "platform/compiler.h"
#include "platform/cpu.h"

#include <string.h>

enum { MAX_TAPS = 120, STRIDE = LFEC_SCAN_BLOCK - 2 };

/* The thresholds miss about one marker in 300 on the weakest signal that the code can decode. Such
 * a signal scores more for each symbol, the less redundancy there is. */
static void set_thresholds(lfec_template *shape, const lfec_format *format) {
    const uint32_t taps = shape->ends[3], steps = 840;
    const uint32_t sent = lfec_format_sent(format, 0, steps * format->code.outputs);
    const uint32_t rate = lfec_min(100 * steps / lfec_max(sent, 1), 100);
    const uint32_t parity = 100 * format->parity * format->depth / format->longest.frame_bytes;
    const uint32_t percent =
        lfec_min(28 + rate / 2 - (parity != 0 ? 3 + lfec_min(parity, 50) / 4 : 0), 72);
    const uint32_t unit = LFEC_SCORE_UNIT, cost_of_chance = 74;
    uint32_t likely = lfec_max(taps * percent * unit / 100, 2 * unit + cost_of_chance);
    likely = lfec_min(likely - cost_of_chance, 22 * unit);
    const uint32_t clear = lfec_min(taps * unit * 9 / 10, 28 * unit);
    if (format->depth == 0 && format->check_bits == 0) {
        likely = format->memory != 0 ? (likely + clear) / 2 : clear;
    }
    uint32_t lead = taps; /* of right signs over wrong ones */
    while (lead > 2 && lead * lead * unit * 100 >= 65 * likely * taps) {
        lead -= 2;
    }
    shape->most_wrong = (uint8_t)((taps - lead) / 2);
    shape->likely = (uint16_t)likely;
    shape->clear = (uint16_t)clear;
}

static uint32_t serial_bit(const lfec_line *line, uint32_t serial) {
    const lfec_code *code = &line->format.code;
    const uint32_t step = serial / code->outputs, output = serial % code->outputs;
    const uint32_t content = lfec_line_history(line, step) << 1 | lfec_bit_at(line->bits, step);
    const uint32_t taps = lfec_mirror(code->taps[output], code->constraint_length);
    return lfec_parity(content & taps) ^ (code->invert >> output & 1U);
}

/* Gives the offset and the bit of a symbol of the marker, or false if it is punctured. A coded
 * marker's first steps are left out, since they depend on the bits before it. */
static bool tap_of(const lfec_line *line, uint32_t phase, uint32_t index, uint32_t *offset,
                   uint32_t *bit) {
    const lfec_format *format = &line->format;
    if (format->head_bytes == 0) {
        *offset = index * (format->gap + 1);
        *bit = lfec_bit_at(format->framing->marker.bits, index);
        return true;
    }
    const uint32_t serial = format->memory * format->code.outputs + index;
    *offset = lfec_format_sent(format, phase, serial);
    *bit = serial_bit(line, serial);
    return lfec_format_sent(format, phase, serial + 1) != *offset;
}

static void fill(lfec_template *shape, lfec_line *line, uint32_t taps) {
    uint32_t count = 0, offset = 0, bit = 0;
    lfec_line_begin(line, shape->last);
    for (uint32_t run = 0; run < 4; run++) {
        for (uint32_t index = 0; index < taps; index++) {
            if (tap_of(line, shape->phase, index, &offset, &bit) && offset % 2 * 2 + bit == run) {
                shape->offsets[count++] = (uint16_t)offset;
            }
        }
        shape->ends[run] = (uint8_t)count;
    }
    set_thresholds(shape, &line->format);
}

/* Whether complementing the line complements every symbol. */
static bool is_transparent(const lfec_code *code) {
    uint32_t odd = 1;
    for (uint32_t output = 0; output < code->outputs; output++) {
        odd &= lfec_parity(code->taps[output]);
    }
    return odd != 0;
}

void lfec_marker_build(lfec_marker *marker, lfec_line *line, lfec_arena *arena) {
    const lfec_format *format = &line->format;
    const bool coded = format->head_bytes != 0;
    const uint32_t outputs = format->code.outputs;
    const uint32_t taps =
        lfec_min(coded ? (8 * format->head_bytes - format->memory) * outputs : format->marker_bits,
                 MAX_TAPS);
    const bool last_matters = coded && lfec_format_has(format, LFEC_FRAMING_DIFFERENTIAL) &&
                              !is_transparent(&format->code);
    marker->count = format->phases * (last_matters ? 2 : 1);
    marker->reach = (coded ? format->memory * outputs + taps : (taps - 1) * (format->gap + 1) + 1) +
                    LFEC_MARKER_MARGIN;
    marker->qpsk = lfec_format_has(format, LFEC_FRAMING_QPSK);
    marker->templates = lfec_arena_take(arena, marker->count, sizeof(lfec_template));
    for (uint32_t i = 0; i < marker->count; i++) {
        uint16_t *offsets = lfec_arena_take(arena, taps, sizeof(uint16_t));
        if (arena->base != NULL) {
            const uint32_t phase = lfec_format_phase_after(format, 0, i % format->phases * outputs);
            marker->templates[i] = (lfec_template){
                .offsets = offsets, .last = i >= format->phases, .phase = (uint16_t)phase};
            fill(&marker->templates[i], line, taps);
        }
    }
}

typedef struct sums {
    int32_t soft, signs;
    uint32_t energy;
} sums;

static sums correlate(const lfec_template *shape, size_t half, const int8_t *soft) {
    sums total = {0, 0, 0};
    const uint32_t ones = shape->ends[2 * half], end = shape->ends[2 * half + 1];
    for (uint32_t tap = half != 0 ? shape->ends[1] : 0; tap < end; tap++) {
        const int32_t value = tap < ones ? soft[shape->offsets[tap]] : -soft[shape->offsets[tap]];
        total.soft += value;
        total.signs += (value > 0) - (value < 0);
        total.energy += (uint32_t)(value * value);
    }
    return total;
}

static void improve(lfec_match *best, const lfec_template *shape, bool qpsk, int8_t swap,
                    const int8_t *soft) {
    const sums even = correlate(shape, 0, soft + swap), odd = correlate(shape, 1, soft - swap);
    const int32_t even_sign = (qpsk ? even.soft : even.soft + odd.soft) < 0 ? -1 : 1;
    const int32_t odd_sign = qpsk ? (odd.soft < 0 ? -1 : 1) : even_sign;
    const uint32_t sum = (uint32_t)(even_sign * even.soft + odd_sign * odd.soft);
    const int32_t signs = even_sign * even.signs + odd_sign * odd.signs;
    uint32_t score = sum * sum * LFEC_SCORE_UNIT / lfec_max(even.energy + odd.energy, 1);
    if (signs > 0) { /* One loud click would drown the other symbols, but not their signs. */
        score =
            lfec_max(score, (uint32_t)(signs * signs) * (LFEC_SCORE_UNIT * 3 / 4) / shape->ends[3]);
    }
    if (score > best->score) {
        *best = (lfec_match){shape, score, swap, {even_sign < 0 ? -1 : 0, odd_sign < 0 ? -1 : 0}};
    }
}

lfec_match lfec_marker_match(const lfec_marker *marker, const int8_t *soft) {
    lfec_match best = {marker->templates, 0, 0, {0, 0}};
    for (uint32_t i = 0; i < marker->count; i++) {
        improve(&best, &marker->templates[i], marker->qpsk, 0, soft);
        if (marker->qpsk) {
            improve(&best, &marker->templates[i], true, 1, soft);
            improve(&best, &marker->templates[i], true, -1, soft);
        }
    }
    return best;
}

#if defined(LFEC_HAVE_X86) || defined(LFEC_HAVE_NEON)
typedef int8_t lanes __attribute__((vector_size(16)));
#define NEGATIVE(values) ((values) < 0)
#else
typedef int8_t lanes;
#define NEGATIVE(values) (-((values) < 0))
#endif
enum { AT_ONCE = 4 };

/* Counts the wrong signs of one half of the marker, at each place of a block. */
static void count_wrong(const lfec_template *shape, size_t half, const int8_t *soft,
                        uint8_t *wrong) {
    const uint16_t *first = shape->offsets + (half != 0 ? shape->ends[1] : 0);
    const uint16_t *ones = shape->offsets + shape->ends[2 * half];
    const uint16_t *end = shape->offsets + shape->ends[2 * half + 1];
    for (size_t at = 0; at < LFEC_SCAN_BLOCK; at += AT_ONCE * sizeof(lanes)) {
        const lanes none = {0};
        lanes counts[AT_ONCE] = {none, none, none, none}, values;
        const uint16_t *tap = first;
        for (; tap < ones; tap++) {
            LFEC_UNROLL
            for (size_t i = 0; i < AT_ONCE; i++) {
                memcpy(&values, soft + at + *tap + i * sizeof values, sizeof values);
                counts[i] = (lanes)(counts[i] - NEGATIVE(values));
            }
        }
        for (; tap < end; tap++) {
            LFEC_UNROLL
            for (size_t i = 0; i < AT_ONCE; i++) {
                memcpy(&values, soft + at + *tap + i * sizeof values, sizeof values);
                counts[i] = (lanes)(counts[i] + NEGATIVE(values));
            }
        }
        LFEC_UNROLL
        for (size_t i = 0; i < AT_ONCE; i++) {
            values = (lanes)(counts[i] + (int8_t)(end - ones));
            memcpy(wrong + at + i * sizeof values, &values, sizeof values);
        }
    }
}

static uint8_t least(uint8_t a, uint8_t b) {
    return a < b ? a : b;
}

/* Marks those of STRIDE places at which few enough signs are wrong, in some reading. */
static void sift(const lfec_template *shape, bool qpsk, const int8_t *soft,
                 uint8_t *restrict passed) {
    uint8_t even[LFEC_SCAN_BLOCK + 2], odd[LFEC_SCAN_BLOCK + 2];
    const uint8_t evens = shape->ends[1], all = shape->ends[3], most = shape->most_wrong;
    count_wrong(shape, 0, soft - 1, even);
    count_wrong(shape, 1, soft - 1, odd);
    memset(even + LFEC_SCAN_BLOCK, 0, 2);
    memset(odd + LFEC_SCAN_BLOCK, 0, 2);
    if (!qpsk) {
        for (size_t i = 0; i < LFEC_SCAN_BLOCK; i++) {
            const uint8_t wrong = (uint8_t)(even[i + 1] + odd[i + 1]);
            passed[i] |= least(wrong, (uint8_t)(all - wrong)) <= most;
        }
        return;
    }
    for (size_t i = 0; i < LFEC_SCAN_BLOCK; i++) {
        even[i] = least(even[i], (uint8_t)(evens - even[i]));
        odd[i] = least(odd[i], (uint8_t)(all - evens - odd[i]));
    }
    for (size_t i = 0; i < LFEC_SCAN_BLOCK; i++) {
        const uint8_t swapped =
            least((uint8_t)(even[i + 2] + odd[i]), (uint8_t)(even[i] + odd[i + 2]));
        passed[i] |= least((uint8_t)(even[i + 1] + odd[i + 1]), swapped) <= most;
    }
}

/* With swaps allowed, half of a marker also fits at the places around its own. */
static bool is_echo(const lfec_marker *marker, const int8_t *soft, uint32_t score) {
    for (int32_t shift = 1 - LFEC_MARKER_MARGIN; shift < LFEC_MARKER_MARGIN; shift++) {
        if (shift != 0 && lfec_marker_match(marker, soft + shift).score > score) {
            return true;
        }
    }
    return false;
}

uint32_t lfec_marker_find(const lfec_marker *marker, const int8_t *soft, uint32_t places,
                          lfec_match *match) {
    for (uint32_t block = 0; block < places; block += STRIDE) {
        uint8_t passed[LFEC_SCAN_BLOCK] = {0}, any = 0;
        for (uint32_t i = 0; i < marker->count; i++) {
            sift(&marker->templates[i], marker->qpsk, soft + block, passed);
        }
        static const uint8_t past_stride[LFEC_SCAN_BLOCK] = {[STRIDE] = 1, [STRIDE + 1] = 1};
        for (size_t i = 0; i < LFEC_SCAN_BLOCK; i++) {
            any |= passed[i] & (uint8_t)~past_stride[i];
        }
        for (uint32_t i = 0; any != 0 && i < lfec_min(STRIDE, places - block); i++) {
            if (passed[i] == 0) {
                continue;
            }
            *match = lfec_marker_match(marker, soft + block + i);
            if (match->score >= match->shape->likely &&
                !(marker->qpsk && is_echo(marker, soft + block + i, match->score))) {
                return block + i;
            }
        }
    }
    return places;
}
