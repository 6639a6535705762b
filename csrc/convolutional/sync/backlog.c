#include "convolutional/sync/backlog.h"

#include <string.h>

size_t lfec_backlog_keep(lfec_backlog *backlog, uint64_t oldest) {
    const uint64_t most = oldest + backlog->capacity;
    const uint64_t end = backlog->length < most ? backlog->length : most;
    for (uint64_t position = oldest > backlog->stored ? oldest : backlog->stored; position < end;) {
        const uint32_t index = (uint32_t)position & (backlog->capacity - 1);
        const size_t left = (size_t)(end - position), unwrapped = backlog->capacity - index;
        const size_t count = left < unwrapped ? left : unwrapped;
        memcpy(backlog->ring + index, backlog->chunk + (size_t)(position - backlog->stored), count);
        position += count;
    }
    const size_t taken = (size_t)(end - backlog->stored);
    backlog->stored = backlog->length = end;
    backlog->chunk = NULL;
    return taken;
}
