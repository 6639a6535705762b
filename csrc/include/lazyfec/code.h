/* Convolutional codes: of rate 1/n, given by taps, or of rate k/n, given by a matrix. */
#ifndef LAZYFEC_CODE_H
#define LAZYFEC_CODE_H

#include <lazyfec/status.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Taps. Past LFEC_MAX_CONSTRAINT_LENGTH, a code has no decoder but lfec_fano. For K=2, or for more
 * outputs, see lfec_code_from_taps_as_matrix. */
enum {
    LFEC_MIN_CONSTRAINT_LENGTH = 3,
    LFEC_MAX_CONSTRAINT_LENGTH = 15,
    LFEC_MAX_FANO_CONSTRAINT_LENGTH = 32,
    LFEC_MAX_OUTPUTS = 8
};

/* Matrices. An edge's bits are k plus the overall constraint length, the sum of the rows' degrees.
 */
enum { LFEC_MAX_MATRIX_INPUTS = 8, LFEC_MAX_MATRIX_OUTPUTS = 16, LFEC_MAX_EDGE_BITS = 16 };

enum { LFEC_MAX_PATTERN_LENGTH = 1 << 24 };

/* Which symbols of the serial coded stream are sent: packed bits, first bit highest, 1 = sent.
 * It repeats every `length` symbols. The bits are borrowed. A length of 0 is no pattern. */
typedef struct lfec_pattern {
    const uint8_t *bits;
    uint32_t length;
} lfec_pattern;

/* Start from one of the macros below, or copy a preset. A code can be shared by threads. */
typedef struct lfec_code {
    uint32_t constraint_length; /* K */
    uint32_t outputs;           /* n */
    uint32_t invert;            /* bit j inverts output j */
    uint32_t feedback;          /* the denominator, spelt like the taps; 0 is feed-forward */
    lfec_pattern puncture;
    /* In transmission order. Bit K-1 taps the newest input, so 0171 is MATLAB's 171. */
    uint32_t taps[LFEC_MAX_OUTPUTS];
    /* In place of constraint_length, feedback and taps: k rows of n entries, borrowed. Bit d of an
     * entry is D^d. Data bit i goes to row i mod k. */
    uint32_t inputs; /* k; 0 for a code given by taps */
    const uint16_t *matrix;
} lfec_code;

/* static const lfec_code code = LFEC_CODE(7, 2, 0171, 0133); */
#define LFEC_CODE(constraint_length, outputs, ...)                                                 \
    LFEC_CODE_WITH(constraint_length, outputs, 0, 0, NULL, 0, __VA_ARGS__)

#define LFEC_CODE_WITH(constraint_length, outputs, invert, feedback, pattern, pattern_length, ...) \
    {(constraint_length),           (outputs),     (invert), (feedback),                           \
     {(pattern), (pattern_length)}, {__VA_ARGS__}, 0,        NULL}

/* static const uint16_t rows[] = {5, 1, 2, 2, 7, 3};
 * static const lfec_code code = LFEC_MATRIX_CODE(2, 3, rows); */
#define LFEC_MATRIX_CODE(inputs, outputs, matrix)                                                  \
    {0, (outputs), 0, 0, {NULL, 0}, {0}, (inputs), (matrix)}

/* LFEC_OK if the code is within the limits and not catastrophic. */
lfec_status lfec_code_check(const lfec_code *code);

/* Taps as strings of 0 and 1 of one length, the newest input bit leftmost. */
lfec_status lfec_code_from_taps(lfec_code *code, const char *const *taps, size_t outputs);

/* Likewise, with K from 2 to 16 and up to 16 outputs, one of which taps the oldest bit. The code is
 * a matrix that borrows `row`, which must have room for `outputs` entries. */
lfec_status lfec_code_from_taps_as_matrix(lfec_code *code, const char *const *taps, size_t outputs,
                                          uint16_t *row);

/* Polynomials as libfec spells them: the lowest bit taps the newest input; negative inverts. */
lfec_status lfec_code_from_libfec(lfec_code *code, uint32_t constraint_length,
                                  const int32_t *polynomials, size_t outputs);

#ifdef __cplusplus
}
#endif

#endif
