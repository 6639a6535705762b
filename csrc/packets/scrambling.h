/* Scramblers and differential coding, in place, on packed bytes. */
#ifndef LFEC_PACKETS_SCRAMBLING_H
#define LFEC_PACKETS_SCRAMBLING_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* In `taps`, bit d - 1 stands for the bit that came d earlier, for d from 1 to 32.
 *
 * An additive scrambler XORs the data with the sequence s[n] = the XOR of those s[n - d]. With D
 * the longest delay, `seed` is the sequence's first D bits, s[0] highest. CCSDS's has the delays 1,
 * 3, 5 and 8, so taps of 0x95, and the seed 0xFF. PN9 has taps of 0x108 and the seed 0x1FF, low bit
 * first.
 *
 * A self-synchronising one sends y[n] = x[n] XOR those y[n - d]. `seed` is the bits sent before the
 * first, the latest lowest. G3RUH's has the delays 12 and 17, so taps of 0x10800. */
typedef struct lfec_scrambler {
    uint32_t taps; /* 0 for no scrambler */
    uint32_t seed;
    bool self_synchronising;
    bool low_bit_first; /* the order in which a byte's bits meet the scrambler */
} lfec_scrambler;

/* Each starts from the seed. Scrambling zeros gives an additive scrambler's sequence. */
void lfec_scramble(const lfec_scrambler *scrambler, uint8_t *bytes, size_t count);
void lfec_descramble(const lfec_scrambler *scrambler, uint8_t *bytes, size_t count);

/* A 1 is sent as a change, high bit first. `last` is the bit sent before these, and each returns
 * the last bit sent, for the next call. */
uint32_t lfec_differential_encode(uint8_t *bytes, size_t count, uint32_t last);
uint32_t lfec_differential_decode(uint8_t *bytes, size_t count, uint32_t last);

#endif
