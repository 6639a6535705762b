/* The tables, the parity and the syndromes. Both come from dividing by the generator, which takes
 * 8 bytes of the remainder at a time. A remainder's highest power is the top byte of its first
 * limb.
 */
#include "packets/reed_solomon_word.h"

#include "platform/bits.h"

#include <string.h>

/* Up to 32 bytes of parity are padded to this many limbs, which stay in registers. */
enum { FEW_LIMBS = 4, NIBBLES = 32 };

static lfec_status check(const lfec_reed_solomon_config *config) {
    if (!config) {
        return LFEC_ERROR_NULL;
    }
    if (config->n > LFEC_FIELD_ORDER || !config->k || config->k >= config->n || !config->depth ||
        config->depth > 255) {
        return LFEC_ERROR_REED_SOLOMON;
    }
    const bool has_basis = config->basis == LFEC_BASIS_CONVENTIONAL ||
                           (config->basis == LFEC_BASIS_DUAL && config->field == 0x187);
    if (!has_basis || config->first_root >= LFEC_FIELD_ORDER ||
        !lfec_field_exists(config->field, config->root_step)) {
        return LFEC_ERROR_FIELD;
    }
    return LFEC_OK;
}

static void tabulate_multiples(lfec_reed_solomon *code) {
    const lfec_field *field = code->field;
    uint8_t *generator = code->locator; /* its highest power first */
    memset(generator, 0, code->parity + 1);
    generator[0] = field->power[0];
    for (uint32_t degree = 1; degree <= code->parity; degree++) {
        const uint32_t root = lfec_field_advance(code->config.first_root, degree - 1);
        for (uint32_t j = degree; j; j--) {
            generator[j] ^= lfec_field_scale(field, generator[j - 1], root);
        }
    }
    uint64_t *limb = code->multiples;
    for (uint32_t row = 0; row < NIBBLES; row++) {
        const uint32_t factor = field->log[row < 16 ? row : (row - 16) << 4];
        for (uint32_t j = 0; j < 8 * code->limbs; j += 8) {
            uint64_t bytes = 0;
            for (uint32_t i = j; i < j + 8; i++) {
                bytes <<= 8;
                bytes |= i < code->parity ? lfec_field_scale(field, generator[i + 1], factor) : 0U;
            }
            *limb++ = bytes;
        }
    }
}

lfec_status lfec_rs_build(lfec_reed_solomon *code, const lfec_reed_solomon_config *config,
                          lfec_arena *arena) {
    const lfec_status status = check(config);
    if (status != LFEC_OK) {
        return status;
    }
    const uint32_t parity = config->n - config->k;
    code->config = *config;
    code->parity = parity;
    code->limbs = lfec_max(FEW_LIMBS, (parity + 7) / 8);
    code->field = lfec_arena_take(arena, 1, sizeof(lfec_field));
    code->multiples = lfec_arena_take(arena, code->limbs, NIBBLES * sizeof(uint64_t));
    code->remainder = lfec_arena_take(arena, code->limbs, sizeof(uint64_t));
    code->syndromes = lfec_arena_take(arena, parity, 1);
    code->erasures = lfec_arena_take(arena, parity, 1);
    code->sequence = lfec_arena_take(arena, parity, sizeof(uint16_t));
    code->locator_logs = lfec_arena_take(arena, parity / 2, sizeof(uint16_t));
    code->locator = lfec_arena_take(arena, parity + 1, 1);
    code->previous = lfec_arena_take(arena, parity + 1, 1);
    code->spare = lfec_arena_take(arena, parity + 1, 1);
    code->places = lfec_arena_take(arena, parity, 1);
    code->differences = lfec_arena_take(arena, parity, 1);
    if (arena->base) {
        lfec_field_init(code->field, config->field, config->root_step,
                        config->basis == LFEC_BASIS_DUAL);
        tabulate_multiples(code);
    }
    return LFEC_OK;
}

static inline void divide_limbs(const uint64_t *multiples, const uint8_t *data, size_t stride,
                                uint32_t count, uint64_t *remainder, size_t limbs) {
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t top = (uint32_t)(remainder[0] >> 56) ^ data[i * stride];
        const uint64_t *low = multiples + (top & 15U) * limbs;
        const uint64_t *high = multiples + (16 + (top >> 4)) * limbs;
        if (limbs == FEW_LIMBS) {
            remainder[0] = (remainder[0] << 8 | remainder[1] >> 56) ^ low[0] ^ high[0];
            remainder[1] = (remainder[1] << 8 | remainder[2] >> 56) ^ low[1] ^ high[1];
            remainder[2] = (remainder[2] << 8 | remainder[3] >> 56) ^ low[2] ^ high[2];
        } else {
            for (size_t j = 0; j + 1 < limbs; j++) {
                remainder[j] = (remainder[j] << 8 | remainder[j + 1] >> 56) ^ low[j] ^ high[j];
            }
        }
        remainder[limbs - 1] = remainder[limbs - 1] << 8 ^ low[limbs - 1] ^ high[limbs - 1];
    }
}

/* Leaves the parity of the word's data in code->remainder. */
static void divide(lfec_reed_solomon *code, const uint8_t *word, size_t stride, uint32_t length) {
    const uint32_t count = length - code->parity;
    if (code->limbs == FEW_LIMBS) {
        uint64_t remainder[FEW_LIMBS] = {0};
        divide_limbs(code->multiples, word, stride, count, remainder, FEW_LIMBS);
        memcpy(code->remainder, remainder, sizeof remainder);
    } else {
        memset(code->remainder, 0, code->limbs * sizeof(uint64_t));
        divide_limbs(code->multiples, word, stride, count, code->remainder, code->limbs);
    }
}

/* A small CPU shifts 64 bits by a variable only in a helper routine. */
static uint8_t remainder_byte(const lfec_reed_solomon *code, uint32_t index) {
    const uint64_t limb = code->remainder[index >> 3];
    const uint32_t half = index & 4U ? (uint32_t)limb : (uint32_t)(limb >> 32);
    return (uint8_t)(half >> (24 - 8 * (index & 3U)));
}

void lfec_rs_encode(lfec_reed_solomon *code, uint8_t *word, size_t stride, uint32_t length) {
    divide(code, word, stride, length);
    for (uint32_t j = 0; j < code->parity; j++) {
        word[(length - code->parity + j) * stride] = remainder_byte(code, j);
    }
}

void lfec_rs_flip(const lfec_reed_solomon *code, uint8_t *syndromes, uint32_t length,
                  uint32_t place, uint8_t difference) {
    if (!difference) {
        return;
    }
    const uint8_t *scaled = code->field->power + code->field->log[difference];
    const uint32_t degree = length - 1 - place;
    const uint32_t parity = code->parity;
    uint32_t exponent = lfec_field_reduce(degree * code->config.first_root);
    for (uint32_t j = 0; j < parity; j++) {
        syndromes[j] ^= scaled[exponent];
        exponent = lfec_field_advance(exponent, degree);
    }
}

bool lfec_rs_syndromes(lfec_reed_solomon *code, const uint8_t *word, size_t stride, uint32_t length,
                       uint8_t *syndromes) {
    /* The word differs from the codeword of its own data only in the parity. */
    divide(code, word, stride, length);
    memset(syndromes, 0, code->parity);
    bool damaged = false;
    for (uint32_t j = 0; j < code->parity; j++) {
        const uint32_t place = length - code->parity + j;
        const uint8_t difference = word[place * stride] ^ remainder_byte(code, j);
        if (difference) {
            lfec_rs_flip(code, syndromes, length, place, difference);
            damaged = true;
        }
    }
    return damaged;
}
