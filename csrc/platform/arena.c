#include "platform/arena.h"

void *lfec_arena_take(lfec_arena *arena, size_t count, size_t item_size) {
    const size_t start = arena->used;
    if (start > SIZE_MAX - 8 || count > (SIZE_MAX - 8 - start) / item_size) {
        arena->used = SIZE_MAX;
        return NULL;
    }
    arena->used += (count * item_size + 7) & ~(size_t)7;
    return arena->base != NULL ? arena->base + start : NULL;
}

void *lfec_arena_take_vectors(lfec_arena *arena, size_t count, size_t vector_size) {
    uint8_t *start = lfec_arena_take(arena, count + 1, vector_size);
    return start != NULL ? start + ((0 - (uintptr_t)start) & (vector_size - 1)) : NULL;
}

lfec_status lfec_workspace_check(const void *memory, size_t size, size_t needed) {
    if (memory == NULL) {
        return LFEC_ERROR_NULL;
    }
    if ((uintptr_t)memory % 8 != 0) {
        return LFEC_ERROR_WORKSPACE_ALIGNMENT;
    }
    return size < needed ? LFEC_ERROR_WORKSPACE_SIZE : LFEC_OK;
}

size_t lfec_workspace_size(lfec_measurer *measure, const void *config) {
    lfec_arena arena = {NULL, 0};
    return measure(config, &arena) == LFEC_OK ? arena.used : 0;
}

lfec_status lfec_workspace_init(lfec_measurer *measure, lfec_builder *build, const void *config,
                                void *memory, size_t size) {
    lfec_arena arena = {NULL, 0};
    lfec_status status = measure(config, &arena);
    if (status == LFEC_OK) {
        status = lfec_workspace_check(memory, size, arena.used);
    }
    arena = (lfec_arena){memory, 0};
    return status == LFEC_OK ? build(memory, config, &arena) : status;
}
