#include "packets/interleaver.h"

/* Places are ticked off a window at a time, which needs little stack. */
enum { WINDOW = 1024 };

static bool distinct_in_window(const lfec_interleaver *interleaver, uint32_t start) {
    uint8_t seen[WINDOW / 8] = {0};
    for (uint32_t j = 0; j < interleaver->symbols; j++) {
        const uint32_t place = interleaver->places[j] - start;
        if (place < WINDOW) {
            const uint8_t bit = (uint8_t)(1U << (place & 7));
            if (seen[place >> 3] & bit) {
                return false;
            }
            seen[place >> 3] |= bit;
        }
    }
    return true;
}

bool lfec_interleaver_valid(const lfec_interleaver *interleaver) {
    if (!interleaver->places || !interleaver->symbols || interleaver->span > 65536 ||
        interleaver->symbols > interleaver->span) {
        return false;
    }
    for (uint32_t j = 0; j < interleaver->symbols; j++) {
        if (interleaver->places[j] >= interleaver->span) {
            return false;
        }
    }
    for (uint32_t start = 0; start < interleaver->span; start += WINDOW) {
        if (!distinct_in_window(interleaver, start)) {
            return false;
        }
    }
    return true;
}

static size_t next_block(const lfec_interleaver *interleaver, size_t count) {
    return count < interleaver->symbols ? count : interleaver->symbols;
}

size_t lfec_interleaved_length(const lfec_interleaver *interleaver, size_t count) {
    size_t length = 0;
    for (; count; count -= next_block(interleaver, count)) {
        length += interleaver->span;
    }
    return length;
}

void lfec_interleave(const lfec_interleaver *interleaver, const uint8_t *coded, size_t count,
                     uint8_t *sent) {
    const uint16_t *places = interleaver->places;
    for (; count; sent += interleaver->span) {
        const size_t block = next_block(interleaver, count);
        for (size_t j = 0; j < block; j++) {
            sent[places[j]] = *coded++;
        }
        count -= block;
    }
}

void lfec_deinterleave(const lfec_interleaver *interleaver, const int8_t *sent, size_t count,
                       int8_t *coded) {
    const uint16_t *places = interleaver->places;
    for (; count; sent += interleaver->span) {
        const size_t block = next_block(interleaver, count);
        for (size_t j = 0; j < block; j++) {
            *coded++ = sent[places[j]];
        }
        count -= block;
    }
}
