/* Checks a code. Taps are polynomials over GF(2) in 1/D, which have the same common factors. */
#include "convolutional/code/catastrophic.h"
#include "convolutional/code/pattern.h"
#include "convolutional/code/shape.h"
#include "platform/compiler.h"

/* `divisor` is not 0. */
static uint32_t remainder_of(uint32_t dividend, uint32_t divisor) {
    uint32_t multiple = divisor;
    while (multiple < dividend && multiple >> 31 == 0) {
        multiple <<= 1;
    }
    for (; multiple >= divisor; multiple >>= 1) {
        if ((dividend ^ multiple) < dividend) {
            dividend ^= multiple;
        }
    }
    return dividend;
}

/* The greatest common divisor of the taps, delays aside. */
static uint32_t common_factor(const lfec_code *code) {
    uint32_t factor = code->taps[0];
    while ((factor & 1U) == 0) {
        factor >>= 1;
    }
    for (uint32_t output = 1; output < code->outputs && factor != 1; output++) {
        for (uint32_t other = code->taps[output]; other != 0;) {
            const uint32_t rest = remainder_of(factor, other);
            factor = other;
            other = rest;
        }
    }
    return factor;
}

static lfec_status check_taps(const lfec_code *code) {
    const uint32_t k = code->constraint_length;
    if (k < LFEC_MIN_CONSTRAINT_LENGTH || k > LFEC_MAX_FANO_CONSTRAINT_LENGTH) {
        return LFEC_ERROR_CONSTRAINT_LENGTH;
    }
    if (code->outputs < 2 || code->outputs > LFEC_MAX_OUTPUTS) {
        return LFEC_ERROR_OUTPUTS;
    }
    for (uint32_t output = 0; output < code->outputs; output++) {
        if (code->taps[output] == 0 || code->taps[output] >> (k - 1) > 1) {
            return LFEC_ERROR_TAPS;
        }
    }
    if (code->feedback != 0 && (code->feedback >> (k - 1) != 1 || lfec_is_long(code))) {
        return LFEC_ERROR_FEEDBACK;
    }
    if (code->invert >> code->outputs != 0) {
        return LFEC_ERROR_INVERT;
    }
    return remainder_of(code->feedback != 0 ? code->feedback : 1, common_factor(code)) != 0
               ? LFEC_ERROR_CATASTROPHIC
               : LFEC_OK;
}

static LFEC_NOINLINE lfec_status check_matrix(const lfec_code *code) {
    static const lfec_pattern unpunctured = {NULL, 0};
    if (code->matrix == NULL) {
        return LFEC_ERROR_NULL;
    }
    if (code->inputs > LFEC_MAX_MATRIX_INPUTS || code->outputs < 2 ||
        code->outputs > LFEC_MAX_MATRIX_OUTPUTS || code->constraint_length != 0 ||
        code->feedback != 0 || code->inputs + lfec_code_memory(code) > LFEC_MAX_EDGE_BITS) {
        return LFEC_ERROR_MATRIX;
    }
    if (code->invert >> code->outputs != 0) {
        return LFEC_ERROR_INVERT;
    }
    return lfec_find_silent_path(code, &unpunctured);
}

LFEC_COLD lfec_status lfec_code_check(const lfec_code *code) {
    if (code == NULL) {
        return LFEC_ERROR_NULL;
    }
    const lfec_status status = lfec_is_matrix(code) ? check_matrix(code) : check_taps(code);
    lfec_pattern pattern = code->puncture;
    return status != LFEC_OK ? status : lfec_pattern_simplify(&pattern);
}
