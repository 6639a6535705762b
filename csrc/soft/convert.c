#include <lazyfec/convert.h>
#include <stdbool.h>
#include <string.h>

enum { FULL_SCALE = 127, FULL_SCALE_BITS = 7 };

static lfec_status check(const void *input, size_t count, const int8_t *soft, size_t capacity,
                         bool in_range) {
    if (count != 0 && (input == NULL || soft == NULL)) {
        return LFEC_ERROR_NULL;
    }
    if (!in_range) {
        return LFEC_ERROR_RANGE;
    }
    return capacity < count ? LFEC_ERROR_OUTPUT_FULL : LFEC_OK;
}

static bool is_magnitude(int32_t value) {
    return value >= 1 && value <= FULL_SCALE;
}

static int8_t clip(int32_t value, int32_t limit) {
    if (value > limit) {
        return (int8_t)limit;
    }
    return (int8_t)(value < -limit ? -limit : value);
}

static uint32_t magnitude_of(int32_t value) {
    return value < 0 ? 0U - (uint32_t)value : (uint32_t)value;
}

static int8_t with_sign(uint32_t magnitude, bool negative) {
    const int32_t clipped = magnitude < FULL_SCALE ? (int32_t)magnitude : FULL_SCALE;
    return (int8_t)(negative ? -clipped : clipped);
}

lfec_status lfec_soft_from_bits(const uint8_t *bits, size_t count, uint32_t flags,
                                int32_t amplitude, int8_t *soft, size_t capacity) {
    const lfec_status status = (flags & ~(uint32_t)LFEC_UNPACKED) != 0
                                   ? LFEC_ERROR_FLAGS
                                   : check(bits, count, soft, capacity, is_magnitude(amplitude));
    if (status != LFEC_OK) {
        return status;
    }
    if (flags == LFEC_UNPACKED) {
        for (size_t index = 0; index < count; index++) {
            soft[index] = (int8_t)(bits[index] != 0 ? -amplitude : amplitude);
        }
        return LFEC_OK;
    }
    /* Backwards, so that in place no byte is overwritten before its last use. */
    for (size_t index = count; index-- > 0;) {
        const int32_t bit = (bits[index >> 3] >> (7 - (index & 7))) & 1;
        soft[index] = (int8_t)(amplitude - 2 * amplitude * bit);
    }
    return LFEC_OK;
}

/* Value `index` of an array of `size`-byte values, which need not be aligned. */
static inline uint32_t unsigned_at(const void *values, size_t size, size_t index) {
    const uint8_t *bytes = (const uint8_t *)values + index * size;
    if (size == 1) {
        return *bytes;
    }
    uint16_t value = 0;
    memcpy(&value, bytes, sizeof value);
    return value;
}

static inline lfec_status from_unsigned(const void *values, size_t size, size_t count,
                                        uint32_t width, int8_t *soft, size_t capacity) {
    const lfec_status status =
        check(values, count, soft, capacity, width >= 1 && width <= 8 * size);
    if (status != LFEC_OK) {
        return status;
    }
    uint32_t seen = 0;
    for (size_t index = 0; index < count; index++) {
        seen |= unsigned_at(values, size, index);
    }
    if (seen >> width != 0) {
        return LFEC_ERROR_RANGE;
    }
    const int32_t greatest = (int32_t)(1U << width) - 1;
    const uint32_t shift = width > FULL_SCALE_BITS ? width - FULL_SCALE_BITS : 0;
    for (size_t index = 0; index < count; index++) {
        const int32_t centred = greatest - 2 * (int32_t)unsigned_at(values, size, index);
        const uint32_t rounded = (magnitude_of(centred) + (1U << shift >> 1)) >> shift;
        soft[index] = with_sign(rounded != 0 ? rounded : 1, centred < 0);
    }
    return LFEC_OK;
}

lfec_status lfec_soft_from_uint8(const uint8_t *values, size_t count, uint32_t width, int8_t *soft,
                                 size_t capacity) {
    return from_unsigned(values, sizeof *values, count, width, soft, capacity);
}

lfec_status lfec_soft_from_uint16(const uint16_t *values, size_t count, uint32_t width,
                                  int8_t *soft, size_t capacity) {
    return from_unsigned(values, sizeof *values, count, width, soft, capacity);
}

lfec_status lfec_soft_from_int16(const int16_t *values, size_t count, int32_t scale, int8_t *soft,
                                 size_t capacity) {
    const lfec_status status = check(values, count, soft, capacity, scale != 0);
    if (status != LFEC_OK) {
        return status;
    }
    /* The whole part and the fraction are multiplied apart, so that 32 bits suffice. */
    const uint32_t whole = magnitude_of(scale) / LFEC_SCALE_ONE;
    const uint32_t fraction = magnitude_of(scale) % LFEC_SCALE_ONE;
    for (size_t index = 0; index < count; index++) {
        const int32_t value =
            (int32_t)(unsigned_at(values, sizeof *values, index) ^ 0x8000U) - 0x8000;
        const uint32_t magnitude = magnitude_of(value);
        const uint32_t scaled =
            magnitude * whole + (magnitude * fraction + LFEC_SCALE_ONE / 2) / LFEC_SCALE_ONE;
        soft[index] = with_sign(scaled, (value < 0) != (scale < 0));
    }
    return LFEC_OK;
}

lfec_status lfec_soft_negate(const int8_t *values, size_t count, int8_t *soft, size_t capacity) {
    const lfec_status status = check(values, count, soft, capacity, true);
    if (status != LFEC_OK) {
        return status;
    }
    for (size_t index = 0; index < count; index++) {
        soft[index] = clip(-values[index], FULL_SCALE);
    }
    return LFEC_OK;
}

lfec_status lfec_soft_clip(const int8_t *values, size_t count, int32_t limit, int8_t *soft,
                           size_t capacity) {
    const lfec_status status = check(values, count, soft, capacity, is_magnitude(limit));
    if (status != LFEC_OK) {
        return status;
    }
    for (size_t index = 0; index < count; index++) {
        soft[index] = clip(values[index], limit);
    }
    return LFEC_OK;
}
