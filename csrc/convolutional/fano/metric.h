/* The Fano metric, fitted to one frame: log2(P(symbol | sent bit) / P(symbol)), less the rate. */
#ifndef LFEC_FANO_METRIC_H
#define LFEC_FANO_METRIC_H

#include <stdint.h>

enum { LFEC_FANO_BIT = 1024 /* the metric's unit */, LFEC_FANO_LOUDEST = 128 };

typedef struct lfec_fano_metric {
    /* By the symbol, negated where a 1 was sent. A zero scores 0; the others include the bias. */
    int16_t scores[2 * LFEC_FANO_LOUDEST + 1];
    int32_t bias;     /* the free steps' bits for each of their symbols that is not zero */
    uint32_t symbols; /* of the frame that are not zero */
    uint32_t histogram[LFEC_FANO_LOUDEST + 1];
} lfec_fano_metric;

/* The first `free_steps` steps carry a bit each, and the others lead to a known end. The fit sees
 * only magnitudes, so that it cannot make noise look like a codeword. */
void lfec_fano_metric_fit(lfec_fano_metric *metric, const int8_t *symbols, uint32_t outputs,
                          uint32_t free_steps, uint32_t steps);

static inline int32_t lfec_fano_score(const lfec_fano_metric *metric, int32_t symbol,
                                      uint32_t sent) {
    return metric->scores[LFEC_FANO_LOUDEST + (sent != 0 ? -symbol : symbol)];
}

#endif
