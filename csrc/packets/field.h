/* Arithmetic in a field of 256 elements, by logarithms. An element is written as the byte that is
 * sent for it, so a basis costs nothing once the tables are made, and 1 is power[0]. */
#ifndef LFEC_PACKETS_FIELD_H
#define LFEC_PACKETS_FIELD_H

#include <stdbool.h>
#include <stdint.h>

/* The logarithm of 0 is so large that any sum with it leads to a power of 0. */
enum { LFEC_FIELD_ORDER = 255, LFEC_LOG_OF_ZERO = 511 };

typedef struct lfec_field {
    uint16_t log[256];
    uint8_t power[2 * LFEC_LOG_OF_ZERO + 2];
} lfec_field;

/* Whether the polynomial has degree 8, and 0x02 to the `step` generates its field. */
bool lfec_field_exists(uint32_t polynomial, uint32_t step);

/* The base of the logarithms is 0x02 to the `step`. `dual` needs the polynomial 0x187. */
void lfec_field_init(lfec_field *field, uint32_t polynomial, uint32_t step, bool dual);

/* An exponent below 2^16, modulo 255, with no division. */
static inline uint32_t lfec_field_reduce(uint32_t exponent) {
    exponent = (exponent & 255U) + (exponent >> 8);
    exponent = (exponent & 255U) + (exponent >> 8);
    return exponent == LFEC_FIELD_ORDER ? 0 : exponent;
}

/* The sum of two exponents, modulo 255, if it is below 510. */
static inline uint32_t lfec_field_advance(uint32_t exponent, uint32_t step) {
    exponent += step;
    return exponent >= LFEC_FIELD_ORDER ? exponent - LFEC_FIELD_ORDER : exponent;
}

/* An element times the one with that logarithm. */
static inline uint8_t lfec_field_scale(const lfec_field *field, uint8_t element, uint32_t log) {
    return field->power[field->log[element] + log];
}

#endif
