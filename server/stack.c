#include "stack.h"

#include "compiler.h"
#include "job.h"

enum { GUARD_WORDS = 4, FRAMES_AROUND_GAP = 128 };

static const uint32_t paint = 0xC5A3E97DU;
static volatile uint32_t *stack_floor; /* NULL if this request's stack is not known */
static bool exhausted;

SERVER_NOINLINE uintptr_t lfec_stack_pointer(void) {
#if defined(__GNUC__)
    return (uintptr_t)__builtin_dwarf_cfa();
#else
    volatile uint32_t local = 0;
    return (uintptr_t)(&local + 1);
#endif
}

SERVER_UNSANITIZED static void paint_words(volatile uint32_t *word, uintptr_t top) {
    for (; (uintptr_t)word < top; word++) {
        *word = paint;
    }
}

SERVER_UNSANITIZED static uintptr_t end_of_paint(uintptr_t top) {
    volatile uint32_t *word = stack_floor;
    while ((uintptr_t)word < top && *word == paint) {
        word++;
    }
    return (uintptr_t)word;
}

void lfec_stack_guard(void) {
    const uintptr_t lowest = (uintptr_t)lfec_embedder.stack;
    stack_floor = NULL;
    exhausted = false;
    if (lfec_embedder.stack && lfec_stack_pointer() - lowest < lfec_embedder.stack_size) {
        stack_floor = (void *)((uint8_t *)lfec_embedder.stack + (0 - lowest) % sizeof paint);
        if (lfec_stack_has_gap()) {
            paint_words(stack_floor, (uintptr_t)(stack_floor + GUARD_WORDS));
        }
    }
}

bool lfec_stack_has_gap(void) {
    const uintptr_t needed = GUARD_WORDS * sizeof paint + STACK_GAP + FRAMES_AROUND_GAP;
    exhausted =
        exhausted || (stack_floor && lfec_stack_pointer() < (uintptr_t)stack_floor + needed);
    return !exhausted;
}

bool lfec_stack_overflowed(void) {
    const uintptr_t top = (uintptr_t)stack_floor + GUARD_WORDS * sizeof paint;
    return exhausted || (stack_floor && end_of_paint(top) < top);
}

void lfec_stack_paint(uintptr_t top) {
    if (stack_floor) {
        paint_words(stack_floor + GUARD_WORDS, top);
    }
}

uint32_t lfec_stack_used(uintptr_t top) {
    return stack_floor ? (uint32_t)(top - end_of_paint(top)) : STACK_UNMEASURED;
}
