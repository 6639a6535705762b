/* The symbols not yet decoded. Those of the call in progress are read where they lie, and only
 * what is left of them at its end is copied. */
#ifndef LFEC_SYNC_BACKLOG_H
#define LFEC_SYNC_BACKLOG_H

#include <stddef.h>
#include <stdint.h>

typedef struct lfec_backlog {
    uint64_t stored; /* the position at which the ring ends and the chunk begins */
    uint64_t length; /* and at which the chunk ends */
    const int8_t *chunk;
    int8_t *ring;
    uint32_t capacity; /* a power of two */
} lfec_backlog;

/* The symbols from a position before the end. Lowers `*count` to those that lie together. */
static inline const int8_t *lfec_backlog_run(const lfec_backlog *backlog, uint64_t position,
                                             size_t *count) {
    if (position >= backlog->stored) {
        const size_t left = (size_t)(backlog->length - position);
        *count = *count < left ? *count : left;
        return backlog->chunk + (size_t)(position - backlog->stored);
    }
    const uint32_t index = (uint32_t)position & (backlog->capacity - 1);
    const size_t left = (size_t)(backlog->stored - position), unwrapped = backlog->capacity - index;
    *count = *count < left ? *count : left;
    *count = *count < unwrapped ? *count : unwrapped;
    return backlog->ring + index;
}

/* Any symbol; 0 outside the stream. */
static inline int8_t lfec_backlog_at(const lfec_backlog *backlog, uint64_t position) {
    size_t count = 1;
    return (int8_t)(position < backlog->length ? *lfec_backlog_run(backlog, position, &count) : 0);
}

/* Ends a call: keeps what fits from `oldest` on, and returns how much of the chunk is taken. */
size_t lfec_backlog_keep(lfec_backlog *backlog, uint64_t oldest);

#endif
