#include "measure.h"

#include "compiler.h"
#include "counter.h"
#include "known_calls.h"
#include "stack.h"

/* An interrupt in the empty call would be subtracted from the real one, so the least is taken. */
enum { EMPTY_CALLS_WITH_INTERRUPTS = 3 };

static uintptr_t call_stack_top;

/* The gap keeps the stack of the counter and the painter out of the call's. */
SERVER_NOINLINE SERVER_UNSANITIZED static int32_t call_below_gap(measured_call *call,
                                                                 void *context) {
    volatile int32_t gap[STACK_GAP / sizeof(int32_t)];
    call_stack_top = lfec_stack_pointer();
    gap[0] = call(context);
    return gap[0];
}

/* Every measurement goes through the same instructions, so the empty one cancels them. */
SERVER_NOINLINE static int32_t count_call(measured_call *call, void *context,
                                          uint32_t (*clock)(void), counter_readings *readings) {
    /* Keeps the compiler from making a copy of this function for each call that it knows. */
    measured_call *volatile opaque_call = call;
    void *volatile opaque_context = context;
    readings->milliseconds = clock ? clock() : 0;
    readings->before = lfec_embedder.read_counter();
    const int32_t status = call_below_gap(opaque_call, opaque_context);
    readings->after = lfec_embedder.read_counter();
    readings->milliseconds = clock ? clock() - readings->milliseconds : 0;
    return status;
}

static void mask_interrupts(int masked) {
    if (lfec_embedder.mask_interrupts) {
        lfec_embedder.mask_interrupts(masked);
    }
}

void lfec_measure(job *task, measured_call *call, void *context) {
    uint32_t (*clock)(void) = lfec_counter_sees_wraps() ? lfec_embedder.read_milliseconds : NULL;
    counter_readings readings;
    uint64_t count = 0, empty = UINT64_MAX;
    if (!lfec_stack_has_gap()) {
        return; /* The gap would step over the guard, and leave no trace. */
    }
    lfec_job_announce_running();

    mask_interrupts(1);
    (void)call_below_gap(lfec_empty_call, NULL); /* or the empty call would meet cold caches */
    for (int left = lfec_embedder.mask_interrupts ? 1 : EMPTY_CALLS_WITH_INTERRUPTS; left > 0;
         left--) {
        (void)count_call(lfec_empty_call, NULL, clock, &readings);
        if (lfec_counter_ticks(&readings, &count) && count < empty) {
            empty = count;
        }
    }
    const uintptr_t top = call_stack_top;
    lfec_stack_paint(top);
    const int32_t status = count_call(call, context, clock, &readings);
    const uint32_t stack = lfec_stack_used(top);
    mask_interrupts(0);

    /* Read in the wrong direction, a counter makes the empty call last almost a whole wrap. */
    task->counter_failed =
        !lfec_counter_ticks(&readings, &count) || empty > lfec_embedder.counter_max / 2;
    lfec_put_i32(&task->reply, status);
    lfec_put_u64(&task->reply, count);
    lfec_put_u32(&task->reply, (uint32_t)empty);
    lfec_put_u32(&task->reply, stack);
}
