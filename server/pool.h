/* The board's free memory: the host's buffer, and after it the share of the one decoder. */
#ifndef LFEC_SERVER_POOL_H
#define LFEC_SERVER_POOL_H

#include "job.h"

typedef struct span {
    uint32_t offset;
    uint32_t size;
} span;

void lfec_pool_init(void *memory, size_t size);
uint32_t lfec_pool_size(void);
uint32_t lfec_pool_buffer_size(void);

/* These two give NULL, and write the body of RESULT_NO_MEMORY, where memory is short. */
uint8_t *lfec_pool_locate(job *task, span wanted);
/* The share is 8-byte aligned, and leaves at least `buffer` bytes. It is not cleared. */
uint8_t *lfec_pool_claim(job *task, uint8_t family, uint64_t share, uint32_t buffer);

void lfec_pool_release(void);
bool lfec_pool_claimed_by(uint8_t family);

bool lfec_spans_overlap(span first, span second);

#endif
