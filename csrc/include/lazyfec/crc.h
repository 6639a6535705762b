/* Cyclic redundancy checks, over any number of bits. */
#ifndef LAZYFEC_CRC_H
#define LAZYFEC_CRC_H

#include <lazyfec/frame.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The parameters are those of CRC catalogues. A check follows its data, highest bit first. */
typedef struct lfec_crc {
    uint64_t polynomial; /* without its highest term */
    uint64_t init;
    uint64_t xor_out;
    uint32_t width; /* 3 to 64 */
    /* 1 reflects each byte of the data, and the result, whose low byte then goes first. The data
     * and the width must be whole bytes. */
    uint32_t reflect;
} lfec_crc;

/* static const lfec_crc m17 = LFEC_CRC(16, 0x5935, 0xFFFF, 0, 0); */
#define LFEC_CRC(width, polynomial, init, xor_out, reflect)                                        \
    {(polynomial), (init), (xor_out), (width), (reflect)}

/* Both take `frames` frames of `bits` bits, each of which starts on a new byte. `flags` is 0 or
 * LFEC_UNPACKED. A call that fails writes nothing, and a call with no frames checks the rest. */

/* Copies each frame to `framed`, with its check after it. `capacity` is in bytes. For one frame,
 * `framed` may be `data`. */
lfec_status lfec_crc_append(const lfec_crc *crc, uint32_t flags, const uint8_t *data, size_t bits,
                            size_t frames, uint8_t *framed, size_t capacity);

/* Sets a byte of `holds` for each frame: 1 if it ends with its check, else 0. Here `bits` includes
 * the check. */
lfec_status lfec_crc_holds(const lfec_crc *crc, uint32_t flags, const uint8_t *framed, size_t bits,
                           size_t frames, uint8_t *holds);

#ifdef __cplusplus
}
#endif

#endif
