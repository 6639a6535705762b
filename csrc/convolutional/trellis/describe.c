/* The public face: the minimal trellis of a whole puncturing period, and the export. */
#include <lazyfec/trellis.h>

#include "convolutional/code/catastrophic.h"
#include "convolutional/code/pattern.h"
#include "convolutional/code/shape.h"
#include "convolutional/trellis/table.h"

#include <string.h>

enum { ROW_WORDS = LFEC_MAX_EDGE_BITS * LFEC_MAX_MATRIX_OUTPUTS / 32, LONGEST_PERIOD = 1 << 24 };

/* What one data bit adds to the symbols that are sent, from its first 1 to its last. */
typedef struct span {
    uint32_t bits[ROW_WORDS];
    uint32_t first; /* section */
    uint32_t length;
} span;

typedef struct period {
    lfec_generator generator;
    lfec_pattern pattern;
    lfec_trellis_shape shape;
    span *rows;
    span **owners; /* for each section, the row that begins there, or later the one that ends */
} period;

static bool is_sent(const period *work, uint32_t symbol) {
    return work->pattern.length == 0 ||
           lfec_bit_at(work->pattern.bits, symbol % work->pattern.length) != 0;
}

static lfec_status check(const lfec_code *code) {
    const lfec_status status = lfec_code_check(code);
    return status == LFEC_OK && lfec_is_long(code) ? LFEC_ERROR_NEEDS_FANO : status;
}

static lfec_status lay_out(period *work, const lfec_code *code, lfec_arena *arena) {
    const lfec_status status = check(code);
    if (status != LFEC_OK) {
        return status;
    }
    work->pattern = code->puncture;
    (void)lfec_pattern_simplify(&work->pattern);
    if (work->pattern.length > LONGEST_PERIOD / LFEC_MAX_MATRIX_OUTPUTS) {
        return LFEC_ERROR_PATTERN;
    }
    if (work->pattern.length != 0 && lfec_find_silent_path(code, &work->pattern) != LFEC_OK) {
        return LFEC_ERROR_CATASTROPHIC_PATTERN;
    }
    lfec_generator_init(&work->generator, code);
    const uint32_t length = lfec_max(work->pattern.length, 1);
    uint32_t symbols = length;
    while (symbols % code->outputs != 0) {
        symbols += length;
    }
    lfec_trellis_shape *shape = &work->shape;
    shape->steps = symbols / code->outputs;
    shape->inputs = shape->steps * work->generator.inputs;
    shape->sections =
        work->pattern.length != 0 ? lfec_pattern_sent(&work->pattern, symbols) : symbols;
    work->rows = lfec_arena_take(arena, shape->inputs, sizeof *work->rows);
    work->owners = (span **)lfec_arena_take(arena, shape->sections, sizeof(span *));
    shape->workspace = arena->used;
    return LFEC_OK;
}

static uint32_t bit_of(const span *row, uint32_t index) {
    return row->bits[index / 32] >> index % 32 & 1U;
}

static void flip(span *row, uint32_t index, uint32_t bit) {
    row->bits[index / 32] ^= bit << index % 32;
}

/* Drops the zeros at both ends. */
static void trim(const period *work, span *row) {
    span trimmed = {{0}, 0, 0};
    uint32_t skipped = 0;
    while (skipped < row->length && bit_of(row, skipped) == 0) {
        skipped++;
    }
    for (uint32_t i = 0; skipped + i < row->length; i++) {
        const uint32_t bit = bit_of(row, skipped + i);
        flip(&trimmed, i, bit);
        trimmed.length = bit != 0 ? i + 1 : trimmed.length;
    }
    trimmed.first = (row->first + skipped) % work->shape.sections;
    *row = trimmed;
}

static void fill_rows(period *work) {
    const lfec_generator *generator = &work->generator;
    const uint32_t outputs = generator->outputs;
    span *row = work->rows;
    for (uint32_t step = 0, section = 0; step < work->shape.steps; step++) {
        for (uint32_t input = 0; input < generator->inputs; input++, row++) {
            *row = (span){{0}, section, 0};
            for (uint32_t delay = 0; delay <= generator->degrees[input]; delay++) {
                const uint32_t label = lfec_generator_response(generator, input, delay);
                for (uint32_t i = 0; i < outputs; i++) {
                    if (is_sent(work, (step + delay) * outputs + i)) {
                        flip(row, row->length++, label >> i & 1U);
                    }
                }
            }
            trim(work, row);
        }
        for (uint32_t i = 0; i < outputs; i++) {
            section += is_sent(work, step * outputs + i);
        }
    }
}

/* Makes the rows' beginnings distinct, or their ends, which then leaves the beginnings alone. Where
 * two clash, the shorter keeps the section and is added to the longer. No row can vanish, since the
 * code is not catastrophic. */
static void separate(period *work, bool ends) {
    memset((void *)work->owners, 0, work->shape.sections * sizeof(span *));
    for (uint32_t i = 0; i < work->shape.inputs && work->shape.sections > 0; i++) {
        for (span *row = &work->rows[i]; row->length > 0; trim(work, row)) {
            span **owner =
                &work->owners[(row->first + (ends ? row->length - 1 : 0)) % work->shape.sections];
            if (*owner == NULL) {
                *owner = row;
                break;
            }
            if ((*owner)->length > row->length) {
                span *longer = *owner;
                *owner = row;
                row = longer;
            }
            const uint32_t shift = ends ? row->length - (*owner)->length : 0;
            for (uint32_t bit = 0; bit < (*owner)->length; bit++) {
                flip(row, shift + bit, bit_of(*owner, bit));
            }
        }
    }
}

/* Looks ahead for the bits that this section holds, which come in the order in which they leave. */
static lfec_trellis_section section_at(const period *work, uint32_t index, uint32_t symbol) {
    lfec_trellis_section section = {.symbol = symbol};
    uint32_t bits = 0;
    for (uint32_t ahead = 0; ahead < ROW_WORDS * 32; ahead++) {
        const span *row = work->owners[(index + ahead) % work->shape.sections];
        if (row == NULL || row->length <= ahead) {
            continue;
        }
        section.leaves |= ahead == 0;
        if (row->length == ahead + 1) {
            section.enters = 1;
            section.position = bits;
        }
        section.label_mask |= bit_of(row, row->length - 1 - ahead) << bits++;
    }
    section.state_bits = bits - section.enters;
    return section;
}

lfec_status lfec_trellis_measure(const lfec_code *code, lfec_trellis_shape *shape) {
    period work;
    lfec_arena arena = {NULL, 0};
    const lfec_status status = shape != NULL ? lay_out(&work, code, &arena) : LFEC_ERROR_NULL;
    if (status == LFEC_OK) {
        *shape = work.shape;
    }
    return status;
}

lfec_status lfec_trellis_describe(const lfec_code *code, lfec_trellis_section *sections,
                                  size_t capacity, void *memory, size_t size) {
    period work;
    lfec_status status =
        sections != NULL ? lfec_trellis_measure(code, &work.shape) : LFEC_ERROR_NULL;
    if (status == LFEC_OK) {
        status = capacity < work.shape.sections
                     ? LFEC_ERROR_OUTPUT_FULL
                     : lfec_workspace_check(memory, size, work.shape.workspace);
    }
    lfec_arena arena = {memory, 0};
    if (status == LFEC_OK) {
        status = lay_out(&work, code, &arena);
    }
    if (status != LFEC_OK) {
        return status;
    }
    fill_rows(&work);
    separate(&work, false);
    separate(&work, true);
    for (uint32_t index = 0, symbol = 0; index < work.shape.sections; symbol++) {
        if (is_sent(&work, symbol)) {
            sections[index] = section_at(&work, index, symbol);
            index++;
        }
    }
    return LFEC_OK;
}

lfec_status lfec_trellis_export(const lfec_code *code, uint32_t *words, size_t capacity,
                                size_t *length) {
    const lfec_status status = words != NULL && length != NULL ? check(code) : LFEC_ERROR_NULL;
    if (status != LFEC_OK) {
        return status;
    }
    lfec_generator generator;
    uint32_t table[LFEC_MAX_TRELLIS_WORDS];
    lfec_generator_init(&generator, code);
    *length = lfec_table_build(table, &generator);
    if (capacity < *length) {
        return LFEC_ERROR_OUTPUT_FULL;
    }
    memcpy(words, table, *length * sizeof *words);
    return LFEC_OK;
}
