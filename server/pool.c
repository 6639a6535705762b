#include "pool.h"

enum { ALIGNMENT = 8 };

static struct {
    uint8_t *memory;
    uint32_t size;
    uint32_t buffer_size;
    uint8_t owner;
} pool;

void lfec_pool_init(void *memory, size_t size) {
    const size_t misaligned = (0 - (uintptr_t)memory) % ALIGNMENT;
    const size_t skipped = misaligned < size ? misaligned : size, left = size - skipped;
    pool.memory = (uint8_t *)memory + skipped;
    pool.size = (left < UINT32_MAX ? (uint32_t)left : UINT32_MAX) / ALIGNMENT * ALIGNMENT;
    lfec_pool_release();
}

uint32_t lfec_pool_size(void) {
    return pool.size;
}

uint32_t lfec_pool_buffer_size(void) {
    return pool.buffer_size;
}

static bool fits(job *task, uint64_t needed) {
    if (needed > pool.size) {
        lfec_put_u64(&task->reply, needed);
        lfec_put_u64(&task->reply, pool.size);
    }
    return needed <= pool.size;
}

uint8_t *lfec_pool_locate(job *task, span wanted) {
    uint64_t share = pool.size - pool.buffer_size;
    return fits(task, share + wanted.offset + wanted.size) ? pool.memory + wanted.offset : NULL;
}

uint8_t *lfec_pool_claim(job *task, uint8_t family, uint64_t share, uint32_t buffer) {
    uint64_t padded = (share + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
    if (!fits(task, padded + buffer)) {
        return NULL;
    }
    pool.buffer_size = pool.size - (uint32_t)padded;
    pool.owner = family;
    return pool.memory + pool.buffer_size;
}

void lfec_pool_release(void) {
    pool.buffer_size = pool.size;
    pool.owner = FAMILY_LINK;
}

bool lfec_pool_claimed_by(uint8_t family) {
    return pool.owner == family;
}

bool lfec_spans_overlap(span first, span second) {
    return first.size > 0 && second.size > 0 &&
           first.offset < (uint64_t)second.offset + second.size &&
           second.offset < (uint64_t)first.offset + first.size;
}
