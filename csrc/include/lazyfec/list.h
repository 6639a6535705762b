/* List decoders: the best paths of a frame in order, or the best one whose CRC holds. They serve
 * rate 1/n codes up to K=9. Each lives in memory that the caller lends, and serves one thread. */
#ifndef LAZYFEC_LIST_H
#define LAZYFEC_LIST_H

#include <lazyfec/config.h>
#include <lazyfec/crc.h>

#ifdef __cplusplus
extern "C" {
#endif

enum { LFEC_MAX_LIST_SIZE = 65536 };

/* Start from LFEC_LIST_CONFIG; 0 is the default of every other field. All of it is copied. */
typedef struct lfec_list_config {
    const lfec_config *decoder; /* the frames, and the algorithm that decodes them first */
    const lfec_crc *check;      /* ends each frame's data; NULL for lfec_list_candidates */
    /* Below 2^width. On noise, about list_size / 2^width of frames pass. With a check, a list of 1
     * only tests the algorithm's path, and serves every code. */
    uint32_t list_size;
    /* A path passes only if its metric is under this many thousandths of the sum of the frame's
     * magnitudes. Default: no limit. */
    uint32_t metric_limit;
} lfec_list_config;

#define LFEC_LIST_CONFIG(decoder, check, list_size) {(decoder), (check), (list_size), 0}

typedef struct lfec_list lfec_list;

/* A constant bound on lfec_list_size, given one on lfec_decoder_size such as LFEC_DECODER_SIZE. */
#define LFEC_LIST_SIZE(decoder_size, constraint_length, outputs, max_bits, list_size)              \
    ((size_t)(decoder_size) + LFEC_LIST_FRONT_ + 16 * (size_t)(list_size) +                        \
     ((size_t)2 << (outputs)) +                                                                    \
     LFEC_LIST_TRELLIS_((size_t)1 << ((constraint_length) - 1), (size_t)(outputs),                 \
                        (size_t)(max_bits) + 8))

#define LFEC_LIST_FRONT_ (SIZE_MAX > UINT32_MAX ? 9216 : 512)
/* The margins that are held at once, unless longer segments of a frame would save memory. */
#define LFEC_LIST_NODES_ ((size_t)(SIZE_MAX > UINT32_MAX ? 1 << 22 : 256))
#define LFEC_LIST_ROOT_(steps)                                                                     \
    ((size_t)((steps) < 272 ? 16 : (steps) < 1056 ? 32 : (steps) < 16512 ? 128 : 1024))
#define LFEC_LIST_TRELLIS_(states, outputs, steps)                                                 \
    ((steps) * (outputs) + (steps) / 4 +                                                           \
     (states) * (12 + 4 * (outputs) + 4 * LFEC_LIST_ROOT_(steps)) +                                \
     2 * ((steps) < LFEC_LIST_NODES_ / (states) ? (steps) * (states) : LFEC_LIST_NODES_))

/* Bytes of workspace, or 0 for a bad config: lfec_list_init then says what is wrong with it. */
size_t lfec_list_size(const lfec_list_config *config);

/* `memory` is 8-byte aligned, need not be cleared, and must not move while the list is used. */
lfec_status lfec_list_init(lfec_list **list, const lfec_list_config *config, void *memory,
                           size_t size);

/* As lfec_decode_batch, but a frame whose check fails is listed until a path passes. The data
 * includes the check. If no path passes, the best is written and the fit's `ok` is 0. `ranks` is
 * NULL, or receives each written path's place in its list, from 0. A `work_limit` is also the most
 * start states that a tail-biting list tries, and a path that passes is `ok` even if it was met. */
lfec_status lfec_list_decode(lfec_list *list, const lfec_frame *frame, const int8_t *soft,
                             size_t symbols, size_t frames, uint8_t *data, size_t capacity,
                             lfec_report *report, lfec_fit *fits, uint32_t *ranks);

/* Writes the data of one frame's best paths in order, each starting on a new byte, and their
 * metrics. Both need room for list_size paths. `count` is less only if the frame has fewer. */
lfec_status lfec_list_candidates(lfec_list *list, const lfec_frame *frame, const int8_t *soft,
                                 size_t symbols, uint8_t *data, size_t capacity, uint32_t *metrics,
                                 size_t *count);

#ifdef __cplusplus
}
#endif

#endif
