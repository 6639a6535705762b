/* From syndromes to corrections. The erasures are divided out first, so Berlekamp and Massey's
 * algorithm and the search for roots see only the errors. Polynomials have their lowest power
 * first, and a byte's degree is its power of x in the word. */
#include "packets/reed_solomon_word.h"
#include "platform/bits.h"

#include <string.h>

/* Multiplies the syndromes by the erasures' locator, and keeps the logarithms in code->sequence.
 * From index `erased` on, they are a sequence that only the errors produce. */
static void remove_erasures(lfec_reed_solomon *code, const uint8_t *syndromes, uint32_t length,
                            uint32_t erased) {
    const lfec_field *field = code->field;
    uint8_t *product = code->spare;
    memcpy(product, syndromes, code->parity);
    for (uint32_t i = 0; i < erased; i++) {
        const uint32_t degree = length - 1 - code->places[i];
        for (uint32_t j = code->parity - 1; j; j--) {
            product[j] ^= lfec_field_scale(field, product[j - 1], degree);
        }
    }
    for (uint32_t j = 0; j < code->parity; j++) {
        code->sequence[j] = field->log[product[j]];
    }
}

/* One coefficient of the locator times the sequence, from the locator's powers up to `highest`. */
static uint8_t convolve(const lfec_reed_solomon *code, uint32_t index, uint32_t highest) {
    uint8_t sum = 0;
    for (uint32_t j = 0; j <= highest; j++) {
        sum ^= lfec_field_scale(code->field, code->locator[j], code->sequence[index - j]);
    }
    return sum;
}

/* Finds the errors' locator, and returns their number, or any number past `limit`. */
static uint32_t find_locator(lfec_reed_solomon *code, uint32_t erased, uint32_t limit) {
    const lfec_field *field = code->field;
    uint8_t *locator = code->locator;
    uint8_t *previous = code->previous;
    uint8_t *spare = code->spare;
    memset(locator, 0, limit + 1);
    locator[0] = previous[0] = field->power[0];
    uint32_t errors = 0;
    uint32_t previous_errors = 0;
    uint32_t previous_miss = 0; /* a logarithm */
    uint32_t shift = 1;
    for (uint32_t step = 0; erased + step < code->parity; step++, shift++) {
        const uint8_t miss = convolve(code, erased + step, errors);
        if (!miss) {
            continue;
        }
        const bool grows = 2 * errors <= step;
        if (grows) {
            if (step + 1 - errors > limit) {
                return limit + 1;
            }
            memcpy(spare, locator, errors + 1);
        }
        const uint32_t ratio =
            lfec_field_advance(field->log[miss], LFEC_FIELD_ORDER - previous_miss);
        for (uint32_t j = 0; j <= previous_errors; j++) {
            locator[shift + j] ^= lfec_field_scale(field, previous[j], ratio);
        }
        if (grows) {
            uint8_t *const older = previous;
            previous = spare;
            spare = older;
            previous_errors = errors;
            previous_miss = field->log[miss];
            errors = step + 1 - errors;
            shift = 0;
        }
    }
    return errors;
}

/* Whether x^256 is x modulo the reversed locator, as it is when that has all its roots in the
 * field. Nearly every hopeless word fails this, at a fraction of the cost of looking for the roots.
 */
static bool locator_splits(lfec_reed_solomon *code, size_t errors) {
    const lfec_field *field = code->field;
    uint16_t *logs = code->locator_logs;
    for (size_t j = 0; j < errors; j++) {
        logs[j] = field->log[code->locator[errors - j]];
    }
    uint8_t *rest = code->spare;
    memset(rest, 0, errors);
    uint32_t exponent = 1;
    while (2 * (size_t)exponent < errors) {
        exponent *= 2;
    }
    rest[exponent] = field->power[0];
    for (; exponent < 256; exponent *= 2) {
        for (size_t j = errors; j--;) {
            rest[2 * j + 1] = 0;
            rest[2 * j] = field->power[(size_t)2 * field->log[rest[j]]];
        }
        for (size_t shift = errors - 1; shift--;) {
            const uint8_t *scaled = field->power + field->log[rest[shift + errors]];
            for (size_t j = errors; j--;) {
                rest[shift + j] ^= scaled[logs[j]];
            }
        }
    }
    rest[1] ^= field->power[0];
    uint8_t any = 0;
    for (size_t j = 0; j < errors; j++) {
        any |= rest[j];
    }
    return !any;
}

/* Lists the places of the locator's roots, and returns whether the word holds them all. */
static bool find_places(lfec_reed_solomon *code, uint32_t length, uint32_t errors,
                        uint8_t *places) {
    const lfec_field *field = code->field;
    /* Horner's rule on the reversed locator, whose roots are the base to the errors' degrees. It
     * also gives the quotient, so each root that is found shortens the search for the rest. */
    uint8_t *polynomial = code->previous;
    uint8_t *quotient = code->spare;
    memcpy(polynomial, code->locator, errors + 1);
    for (uint32_t degree = 0; errors && degree < length; degree++) {
        uint8_t value = polynomial[errors];
        uint32_t exponent = 0;
        for (uint32_t j = errors; j--;) {
            exponent = lfec_field_advance(exponent, degree);
            value ^= lfec_field_scale(field, polynomial[j], exponent);
        }
        if (!value) {
            *places++ = (uint8_t)(length - 1 - degree);
            quotient[0] = polynomial[0];
            for (uint32_t j = 1; j < errors; j++) {
                quotient[j] = polynomial[j] ^ lfec_field_scale(field, quotient[j - 1], degree);
            }
            memcpy(polynomial, quotient, errors--);
        }
    }
    return !errors;
}

/* Forney's formula, for each of the `count` places. Fails if a place is listed twice. */
static bool find_differences(lfec_reed_solomon *code, uint32_t length, uint32_t errors,
                             uint32_t count) {
    const lfec_field *field = code->field;
    uint8_t *evaluator = code->spare;
    for (uint32_t j = 0; j < count; j++) {
        evaluator[j] = convolve(code, j, lfec_min(j, errors));
    }
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t degree = length - 1 - code->places[i];
        const uint32_t inverse = LFEC_FIELD_ORDER - degree;
        uint8_t numerator = 0;
        uint32_t denominator = 0; /* a logarithm */
        uint32_t exponent = 0;
        for (uint32_t j = 0; j < count; j++) {
            numerator ^= lfec_field_scale(field, evaluator[j], exponent);
            exponent = lfec_field_advance(exponent, inverse);
            const uint8_t factor =
                field->power[0] ^ field->power[length - 1 - code->places[j] + inverse];
            if (j != i) {
                if (!factor) {
                    return false;
                }
                denominator += field->log[factor];
            }
        }
        const uint32_t divisor = lfec_field_advance(
            lfec_field_reduce(denominator), lfec_field_reduce(degree * code->config.first_root));
        code->differences[i] = lfec_field_scale(field, numerator, LFEC_FIELD_ORDER - divisor);
    }
    return true;
}

int32_t lfec_rs_solve(lfec_reed_solomon *code, const uint8_t *syndromes, uint32_t length,
                      const uint8_t *erasures, uint32_t erased, uint32_t max_errors) {
    if (erased > code->parity) {
        return -1;
    }
    for (uint32_t i = 0; i < erased; i++) {
        code->places[i] = erasures[i];
    }
    remove_erasures(code, syndromes, length, erased);
    const uint32_t limit = lfec_min(max_errors, (code->parity - erased) / 2);
    const uint32_t errors = find_locator(code, erased, limit);
    /* A hopeless word seems to have the most errors that it may. */
    const bool is_doubtful = errors == limit && errors > 3 && length > 4 * errors;
    if (errors > limit || (is_doubtful && !locator_splits(code, errors)) ||
        !find_places(code, length, errors, code->places + erased) ||
        !find_differences(code, length, errors, erased + errors)) {
        return -1;
    }
    int32_t changed = 0; /* an erased byte may have been right */
    for (uint32_t i = 0; i < erased + errors; i++) {
        if (code->differences[i]) {
            code->places[changed] = code->places[i];
            code->differences[changed++] = code->differences[i];
        }
    }
    return changed;
}
