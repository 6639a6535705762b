#include "packets/scrambling.h"

#include "platform/bits.h"

static uint8_t in_order(const lfec_scrambler *scrambler, uint32_t byte) {
    return (uint8_t)(scrambler->low_bit_first ? lfec_mirror(byte, 8) : byte);
}

static void add_sequence(const lfec_scrambler *scrambler, uint8_t *bytes, size_t count) {
    const uint32_t taps = scrambler->taps;
    uint32_t oldest = 0;
    while (taps >> oldest > 1) {
        oldest++;
    }
    uint32_t coming = scrambler->seed;
    for (size_t i = 0; i < count; i++) {
        uint32_t byte = 0;
        for (uint32_t bit = 0; bit < 8; bit++) {
            byte = byte << 1 | (coming >> oldest & 1U);
            coming = coming << 1 | lfec_parity(coming & taps);
        }
        bytes[i] ^= in_order(scrambler, byte);
    }
}

static void filter(const lfec_scrambler *scrambler, uint8_t *bytes, size_t count, bool sending) {
    uint32_t sent = scrambler->seed;
    for (size_t i = 0; i < count; i++) {
        const uint32_t given = in_order(scrambler, bytes[i]);
        uint32_t byte = 0;
        for (uint32_t bit = 8; bit--;) {
            const uint32_t input = given >> bit & 1U;
            const uint32_t output = input ^ lfec_parity(sent & scrambler->taps);
            sent = sent << 1 | (sending ? output : input);
            byte = byte << 1 | output;
        }
        bytes[i] = in_order(scrambler, byte);
    }
}

static void run(const lfec_scrambler *scrambler, uint8_t *bytes, size_t count, bool sending) {
    if (!scrambler->taps) {
        return;
    }
    if (scrambler->self_synchronising) {
        filter(scrambler, bytes, count, sending);
    } else {
        add_sequence(scrambler, bytes, count);
    }
}

void lfec_scramble(const lfec_scrambler *scrambler, uint8_t *bytes, size_t count) {
    run(scrambler, bytes, count, true);
}

void lfec_descramble(const lfec_scrambler *scrambler, uint8_t *bytes, size_t count) {
    run(scrambler, bytes, count, false);
}

uint32_t lfec_differential_encode(uint8_t *bytes, size_t count, uint32_t last) {
    for (size_t i = 0; i < count; i++) {
        uint32_t byte = bytes[i] ^ last << 7;
        byte ^= byte >> 1;
        byte ^= byte >> 2;
        byte ^= byte >> 4;
        bytes[i] = (uint8_t)byte;
        last = byte & 1U;
    }
    return last;
}

uint32_t lfec_differential_decode(uint8_t *bytes, size_t count, uint32_t last) {
    for (size_t i = 0; i < count; i++) {
        const uint32_t byte = bytes[i];
        bytes[i] = (uint8_t)(byte ^ byte >> 1 ^ last << 7);
        last = byte & 1U;
    }
    return last;
}
