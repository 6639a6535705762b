/* Carves a lent block into arrays. The same calls on an arena with no block measure it, so a
 * size and its layout cannot drift apart. */
#ifndef LFEC_PLATFORM_ARENA_H
#define LFEC_PLATFORM_ARENA_H

#include <lazyfec/sizes.h>
#include <lazyfec/status.h>
#include <limits.h>
#include <stddef.h>
#include <stdint.h>

/* Here, since every decoder is built with this header. */
#if INT_MAX < 2147483647
#error "lazyfec needs an int of at least 32 bits, and does not work where int has 16"
#endif

/* Ties the constants of lazyfec/sizes.h to the structs that they bound. C99 has no static_assert.
 */
#define LFEC_STATIC_ASSERT(name, condition) typedef char(name)[(condition) ? 1 : -1]

typedef struct lfec_arena {
    uint8_t *base; /* 8-byte aligned, or NULL to measure */
    size_t used;   /* sticks at SIZE_MAX on overflow */
} lfec_arena;

/* Whether a lent block can serve as one of `needed` bytes. */
lfec_status lfec_workspace_check(const void *memory, size_t size, size_t needed);

/* Checks a config, and lays out in the arena the object that begins it. `object` is that room, or a
 * stand-in when measuring. */
typedef lfec_status lfec_builder(void *object, const void *config, lfec_arena *arena);

/* Calls a builder with a stand-in, which so is on the stack only while measuring. */
typedef lfec_status lfec_measurer(const void *config, lfec_arena *arena);

/* The bodies of the public size and init functions. A failure leaves the memory untouched. */
size_t lfec_workspace_size(lfec_measurer *measure, const void *config);
lfec_status lfec_workspace_init(lfec_measurer *measure, lfec_builder *build, const void *config,
                                void *memory, size_t size);

/* Room for `count` items, 8-byte aligned; NULL when measuring. */
void *lfec_arena_take(lfec_arena *arena, size_t count, size_t item_size);

/* The same, aligned to `vector_size`, a power of two of at least 8. */
void *lfec_arena_take_vectors(lfec_arena *arena, size_t count, size_t vector_size);

/* For arrays that share memory: `overlay` began as a copy of `arena`, which now ends past both. */
static inline void lfec_arena_cover(lfec_arena *arena, const lfec_arena *overlay) {
    arena->used = arena->used > overlay->used ? arena->used : overlay->used;
}

#endif
