/* Reed-Solomon codes over bytes. A word is k bytes of data and then n - k of parity, and its first
 * byte is the highest power. A frame is `depth` words, interleaved: its byte i belongs to word
 * i mod depth. So a frame is its k * depth bytes of data, in order, and then the parity. */
#ifndef LAZYFEC_REED_SOLOMON_H
#define LAZYFEC_REED_SOLOMON_H

#include <lazyfec/status.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* How a byte stands for an element of the field. The dual basis is CCSDS's, for the field 0x187. */
enum { LFEC_BASIS_CONVENTIONAL = 0, LFEC_BASIS_DUAL = 1 };

/* Start from one of the two macros below. With a = 0x02, the code's roots are a^(root_step * j) for
 * the n - k values of j from first_root up. */
typedef struct lfec_reed_solomon_config {
    uint32_t n;          /* 2 to 255; a shorter word has unsent zeros in front */
    uint32_t k;          /* 1 to n - 1 */
    uint32_t field;      /* a primitive polynomial of degree 8, such as 0x11D */
    uint32_t first_root; /* 0 to 254 */
    uint32_t root_step;  /* 1 to 254, and no multiple of 3, 5 or 17 */
    uint32_t basis;
    uint32_t depth; /* 1 to 255 */
} lfec_reed_solomon_config;

#define LFEC_REED_SOLOMON_CONFIG(n, k, field, first_root, root_step)                               \
    {(n), (k), (field), (first_root), (root_step), LFEC_BASIS_CONVENTIONAL, 1}

/* CCSDS's code, which has 32 or 16 bytes of parity. */
#define LFEC_REED_SOLOMON_CCSDS(n, k, basis, depth)                                                \
    {(n), (k), 0x187, 128 - ((n) - (k)) / 2, 11, (basis), (depth)}

typedef struct lfec_reed_solomon lfec_reed_solomon;

/* A constant bound on lfec_reed_solomon_size. */
#define LFEC_REED_SOLOMON_SIZE(n, k) (1920 + 44 * (size_t)((n) - (k) < 32 ? 32 : (n) - (k) + 7))

/* Bytes of workspace, or 0 for a bad config: lfec_reed_solomon_init then says what is wrong. */
size_t lfec_reed_solomon_size(const lfec_reed_solomon_config *config);

/* `memory` is 8-byte aligned, need not be cleared, and must not move while it is used. */
lfec_status lfec_reed_solomon_init(lfec_reed_solomon **code, const lfec_reed_solomon_config *config,
                                   void *memory, size_t size);

/* `frames` is `bytes` long, a whole number of frames whose data is in place. Writes their parity.
 */
lfec_status lfec_reed_solomon_encode(lfec_reed_solomon *code, uint8_t *frames, size_t bytes);

/* Corrects, in place, each word in which twice the errors plus the erasures is at most n - k. If a
 * word is that near to no codeword, it is left as it is, the others are still corrected, and the
 * status is LFEC_ERROR_UNCORRECTABLE.
 * `erased` is NULL, or has a byte for each of `frames`, which is not 0 where that one is unknown.
 * `corrected` is NULL, or gets for each word the number of bytes changed, or -1 if it was left. */
lfec_status lfec_reed_solomon_decode(lfec_reed_solomon *code, uint8_t *frames, size_t bytes,
                                     const uint8_t *erased, int32_t *corrected);

#ifdef __cplusplus
}
#endif

#endif
