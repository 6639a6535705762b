#include "convolutional/decoder/output.h"

#include "platform/compiler.h"

#if defined(__SSE2__)
#include <emmintrin.h>
#endif

void lfec_path_filter(uint16_t *path, uint32_t steps, uint32_t before, uint32_t polynomial) {
    if (polynomial == 1) {
        return;
    }
    for (uint32_t group = 0; group < lfec_groups(steps); group++) {
        before = before << LFEC_GROUP | path[group];
        path[group] = (uint16_t)lfec_filter_group(before, polynomial);
    }
}

static void write_packed(const uint16_t *path, uint32_t first, uint32_t count, uint8_t *data) {
    const uint32_t bytes = (count + 7) / 8;
    uint8_t *next = data, *const end = data + bytes;
    path += first / LFEC_GROUP;
    if (first % LFEC_GROUP != 0 && next != end) {
        *next++ = (uint8_t)*path++;
    }
    for (; end - next >= 2; next += 2) {
        const uint32_t bits = *path++;
        next[0] = (uint8_t)(bits >> 8);
        next[1] = (uint8_t)bits;
    }
    if (next != end) {
        *next = (uint8_t)(*path >> 8);
    }
    if (count % 8 != 0) {
        data[bytes - 1] &= (uint8_t)(0xFF00U >> count % 8);
    }
}

static uint8_t path_bit(const uint16_t *path, uint32_t step) {
    return path[step / LFEC_GROUP] >> (LFEC_GROUP - 1 - step % LFEC_GROUP) & 1U;
}

#if defined(__SSE2__)
static void unpack_group(uint32_t bits, uint8_t *data) {
    const __m128i word = _mm_cvtsi32_si128((int)bits), doubled = _mm_unpacklo_epi8(word, word);
    const __m128i spread = _mm_shuffle_epi32(_mm_unpacklo_epi16(doubled, doubled), 0x05);
    const __m128i picked = _mm_and_si128(spread, _mm_set1_epi64x(0x0102040810204080));
    _mm_storeu_si128((__m128i *)data, _mm_min_epu8(picked, _mm_set1_epi8(1)));
}
#else
static void unpack_group(uint32_t bits, uint8_t *data) {
    LFEC_UNROLL
    for (uint32_t bit = 0; bit < LFEC_GROUP; bit++) {
        data[bit] = bits >> (LFEC_GROUP - 1 - bit) & 1U;
    }
}
#endif

static void write_unpacked(const uint16_t *path, uint32_t step, uint32_t count, uint8_t *data) {
    const uint32_t end = step + count, last_group = end / LFEC_GROUP;
    for (; step < end && step % LFEC_GROUP != 0; step++) {
        *data++ = path_bit(path, step);
    }
    LFEC_UNROLL
    for (size_t group = step / LFEC_GROUP; group < last_group; group++) {
        unpack_group(path[group], data);
        data += LFEC_GROUP;
    }
    step = step > last_group * LFEC_GROUP ? step : last_group * LFEC_GROUP;
    for (; step < end; step++) {
        *data++ = path_bit(path, step);
    }
}

void lfec_path_write(const uint16_t *path, uint32_t first, uint32_t count, bool unpacked,
                     uint8_t *data) {
    if (unpacked) {
        write_unpacked(path, first, count, data);
    } else {
        write_packed(path, first, count, data);
    }
}
