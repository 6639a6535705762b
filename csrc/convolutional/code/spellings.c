/* Other ways to write a code down. A call that fails leaves `code` as it was. */
#include "platform/bits.h"
#include <lazyfec/code.h>
#include <string.h>

static lfec_status store_if_valid(lfec_code *code, const lfec_code *candidate) {
    const lfec_status status = lfec_code_check(candidate);
    if (status == LFEC_OK) {
        *code = *candidate;
    }
    return status;
}

static lfec_status parse_taps(const char *text, uint32_t *taps, uint32_t *length) {
    if (text == NULL) {
        return LFEC_ERROR_NULL;
    }
    for (*length = 0; text[*length] != '\0'; ++*length) {
        if (text[*length] != '0' && text[*length] != '1') {
            return LFEC_ERROR_TAPS;
        }
        if (*length == LFEC_MAX_FANO_CONSTRAINT_LENGTH) {
            return LFEC_ERROR_CONSTRAINT_LENGTH;
        }
        *taps = *taps << 1 | (text[*length] == '1' ? 1U : 0U);
    }
    return LFEC_OK;
}

/* `taps` starts as zeros. */
static lfec_status parse_outputs(const char *const *texts, size_t outputs, uint32_t *taps,
                                 uint32_t *constraint_length) {
    for (size_t output = 0; output < outputs; output++) {
        uint32_t length = 0;
        const lfec_status status = parse_taps(texts[output], &taps[output], &length);
        if (status != LFEC_OK) {
            return status;
        }
        if (output > 0 && length != *constraint_length) {
            return LFEC_ERROR_TAPS;
        }
        *constraint_length = length;
    }
    return LFEC_OK;
}

lfec_status lfec_code_from_taps(lfec_code *code, const char *const *taps, size_t outputs) {
    if (code == NULL || taps == NULL) {
        return LFEC_ERROR_NULL;
    }
    if (outputs < 2 || outputs > LFEC_MAX_OUTPUTS) {
        return LFEC_ERROR_OUTPUTS;
    }
    lfec_code candidate = LFEC_CODE(0, (uint32_t)outputs, 0);
    const lfec_status status =
        parse_outputs(taps, outputs, candidate.taps, &candidate.constraint_length);
    return status != LFEC_OK ? status : store_if_valid(code, &candidate);
}

static lfec_status parse_row(const char *const *texts, size_t outputs, uint16_t *row) {
    uint32_t taps[LFEC_MAX_MATRIX_OUTPUTS] = {0}, length = 0, used = 0;
    const lfec_status status = parse_outputs(texts, outputs, taps, &length);
    if (status != LFEC_OK) {
        return status;
    }
    if (length < 2 || length > LFEC_MAX_EDGE_BITS) {
        return LFEC_ERROR_CONSTRAINT_LENGTH;
    }
    for (size_t output = 0; output < outputs; output++) {
        if (taps[output] == 0) {
            return LFEC_ERROR_TAPS;
        }
        used |= taps[output];
        row[output] = (uint16_t)lfec_mirror(taps[output], length);
    }
    /* A matrix's tail goes by its degree, which must therefore be K-1. */
    return (used & 1U) != 0 ? LFEC_OK : LFEC_ERROR_TAPS;
}

lfec_status lfec_code_from_taps_as_matrix(lfec_code *code, const char *const *taps, size_t outputs,
                                          uint16_t *row) {
    if (code == NULL || taps == NULL || row == NULL) {
        return LFEC_ERROR_NULL;
    }
    if (outputs < 2 || outputs > LFEC_MAX_MATRIX_OUTPUTS) {
        return LFEC_ERROR_OUTPUTS;
    }
    uint16_t entries[LFEC_MAX_MATRIX_OUTPUTS];
    const lfec_code candidate = LFEC_MATRIX_CODE(1, (uint32_t)outputs, entries);
    lfec_status status = parse_row(taps, outputs, entries);
    if (status == LFEC_OK) {
        status = store_if_valid(code, &candidate);
    }
    if (status == LFEC_OK) {
        memcpy(row, entries, outputs * sizeof *row);
        code->matrix = row;
    }
    return status;
}

lfec_status lfec_code_from_libfec(lfec_code *code, uint32_t constraint_length,
                                  const int32_t *polynomials, size_t outputs) {
    if (code == NULL || polynomials == NULL) {
        return LFEC_ERROR_NULL;
    }
    if (constraint_length < LFEC_MIN_CONSTRAINT_LENGTH ||
        constraint_length > LFEC_MAX_FANO_CONSTRAINT_LENGTH) {
        return LFEC_ERROR_CONSTRAINT_LENGTH;
    }
    if (outputs < 2 || outputs > LFEC_MAX_OUTPUTS) {
        return LFEC_ERROR_OUTPUTS;
    }
    lfec_code candidate = LFEC_CODE(constraint_length, (uint32_t)outputs, 0);
    for (size_t output = 0; output < outputs; output++) {
        uint32_t magnitude = (uint32_t)polynomials[output];
        if (polynomials[output] < 0) {
            magnitude = 0U - magnitude;
            candidate.invert |= 1U << output;
        }
        if (magnitude >> (constraint_length - 1) > 1) {
            return LFEC_ERROR_TAPS;
        }
        candidate.taps[output] = lfec_mirror(magnitude, constraint_length);
    }
    return store_if_valid(code, &candidate);
}
