/* Soft output, by max-log-MAP: for each bit, the least metric of a path with that bit 1, less the
 * least with it 0. The values are exact, and the same on every CPU. A decoder lives in memory that
 * the caller lends, and serves one thread at a time. */
#ifndef LAZYFEC_SOFT_DECODER_H
#define LAZYFEC_SOFT_DECODER_H

#include <lazyfec/frame.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct lfec_soft_decoder lfec_soft_decoder;

enum {
    LFEC_MAX_PRIOR = 1 << 24, /* in magnitude; a greater one is LFEC_ERROR_RANGE */
    LFEC_CERTAIN = 0x7FFFFFFF /* the value of a bit that is 0 on every path; negated for 1 */
};

/* A flag: give a value for each symbol sent, in place of each data bit. */
enum { LFEC_CODED_VALUES = 256 };

/* Start from LFEC_SOFT_CONFIG. A decoder copies the code, but goes on borrowing its pattern. */
typedef struct lfec_soft_config {
    const lfec_code *code; /* given by taps, up to K=15 */
    const char *kernel;    /* one of lfec_kernel_name's; default: the best */
    uint32_t max_bits;     /* the longest frame, without its tail; required */
    uint32_t termination;  /* default LFEC_ZERO_TAIL */
} lfec_soft_config;

#define LFEC_SOFT_CONFIG(code) {(code), NULL, 0, 0}

/* Bytes of workspace, or 0 for a bad config: lfec_soft_decoder_init then says what is wrong. */
size_t lfec_soft_decoder_size(const lfec_soft_config *config);

/* `memory` is 8-byte aligned, need not be cleared, and must not move while the decoder is used. */
lfec_status lfec_soft_decoder_init(lfec_soft_decoder **decoder, const lfec_soft_config *config,
                                   void *memory, size_t size);

/* Decodes one frame. `prior` is NULL, or one more soft symbol for each data bit, which the values
 * include. `capacity` counts values, and they must not overlap the input. `frame` may be NULL, and
 * `flags` is 0 or LFEC_CODED_VALUES. A call that fails writes nothing. */
lfec_status lfec_soft_decode(lfec_soft_decoder *decoder, const lfec_frame *frame, uint32_t flags,
                             const int8_t *soft, size_t symbols, const int32_t *prior,
                             int32_t *values, size_t capacity);

/* Decodes `frames` frames of `symbols` symbols each. Symbols, priors and values lie end to end. */
lfec_status lfec_soft_decode_batch(lfec_soft_decoder *decoder, const lfec_frame *frame,
                                   uint32_t flags, const int8_t *soft, size_t symbols,
                                   size_t frames, const int32_t *prior, int32_t *values,
                                   size_t capacity);

#ifdef __cplusplus
}
#endif

#endif
