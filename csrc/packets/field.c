#include "packets/field.h"

#include <string.h>

static uint32_t doubled(uint32_t element, uint32_t polynomial) {
    return element << 1 ^ (element & 0x80U ? polynomial : 0);
}

/* Bit 7 - j of a byte in CCSDS's dual basis is the trace of the element times a^(117 j). */
static uint8_t to_dual(uint32_t element) {
    static const uint8_t images[8] = {0x7B, 0xAF, 0x99, 0xFA, 0x86, 0xEC, 0xEF, 0x8D};
    uint8_t byte = 0;
    for (uint32_t bit = 0; bit < 8; bit++) {
        byte ^= element >> bit & 1U ? images[bit] : 0;
    }
    return byte;
}

bool lfec_field_exists(uint32_t polynomial, uint32_t step) {
    if (polynomial >> 8 != 1 || step >= LFEC_FIELD_ORDER) {
        return false;
    }
    /* Both 0x02 and the multiples of the step must come round after 255 turns, and no sooner. */
    uint32_t element = 1;
    uint32_t exponent = 0;
    for (uint32_t turn = 1; turn <= LFEC_FIELD_ORDER; turn++) {
        element = doubled(element, polynomial);
        exponent = lfec_field_advance(exponent, step);
        const bool last = turn == LFEC_FIELD_ORDER;
        if ((element == 1) != last || (exponent == 0) != last) {
            return false;
        }
    }
    return true;
}

void lfec_field_init(lfec_field *field, uint32_t polynomial, uint32_t step, bool dual) {
    /* The powers of 0x02 wait in the part of the table that ends up as zeros. */
    uint8_t *plain = field->power + (size_t)2 * LFEC_FIELD_ORDER;
    uint32_t element = 1;
    for (uint32_t i = 0; i < LFEC_FIELD_ORDER; i++) {
        plain[i] = dual ? to_dual(element) : (uint8_t)element;
        element = doubled(element, polynomial);
    }
    uint32_t exponent = 0;
    for (uint32_t i = 0; i < LFEC_FIELD_ORDER; i++) {
        field->power[i] = field->power[i + LFEC_FIELD_ORDER] = plain[exponent];
        field->log[plain[exponent]] = (uint16_t)i;
        exponent = lfec_field_advance(exponent, step);
    }
    field->log[0] = LFEC_LOG_OF_ZERO;
    memset(plain, 0, sizeof field->power - (size_t)2 * LFEC_FIELD_ORDER);
}
