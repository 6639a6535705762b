/* The board's free memory: the host's buffer, and after it the share of the one decoder. */
#ifndef FIRMWARE_POOL_H
#define FIRMWARE_POOL_H

#include "firmware/job.h"

typedef struct span {
    uint32_t offset;
    uint32_t size;
} span;

void pool_init(void *memory, uint32_t size);
uint32_t pool_size(void);
uint32_t pool_buffer_size(void);

/* These two give NULL, and write the body of RESULT_NO_MEMORY, where memory is short. */
uint8_t *pool_locate(job *task, span wanted);
/* The share is 8-byte aligned, and leaves at least `buffer` bytes. It is not cleared. */
uint8_t *pool_claim(job *task, uint8_t family, uint64_t share, uint32_t buffer);

void pool_release(void);
bool pool_claimed_by(uint8_t family);

bool spans_overlap(span first, span second);

#endif
