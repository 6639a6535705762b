/* The kernel for Arm's DSP instructions: two unsigned metrics a word. They cannot overflow, so
 * plain 32-bit sums serve both lanes, even of negative costs. It follows sweep_scalar.c, but is in
 * assembly because it needs every register, and loads of several at once. */
#include "convolutional/minimal/sweep.h"

#ifdef LFEC_HAVE_DSP

/* Loaded into r0 and r1, and r4 to r11, at the end of each step. */
typedef struct context {
    uint8_t *history; /* past the bytes of the step before */
    uint32_t step;
    void *metrics;
    uint32_t tags; /* the mask for both lanes */
    uint32_t unit; /* 1 << k */
    uint32_t slots;
    uint32_t group_mask;
    uint32_t outputs;
    uint32_t last;
    const uint32_t *program;
} context;

/* In the passes, r8, r9, r10 and r1 are a run's costs, r11 reads the program and r12 the metrics.
 */
#define BUTTERFLY                                                                                  \
    "ldm r12!, {r2, r3}\n\t"                                                                       \
    "add r4, r2, r8\n\t"                                                                           \
    "add r5, r3, r10\n\t"                                                                          \
    "add r2, r2, r9\n\t"                                                                           \
    "add r3, r3, r1\n\t"                                                                           \
    "usub16 r6, r4, r5\n\t"                                                                        \
    "sel r6, r5, r4\n\t"                                                                           \
    "usub16 r7, r2, r3\n\t"                                                                        \
    "sel r7, r3, r2\n\t"                                                                           \
    "ldm r11!, {r2-r5}\n\t"                                                                        \
    "ror r6, r6, r4\n\t"                                                                           \
    "ror r7, r7, r5\n\t"                                                                           \
    "str r6, [r2]\n\t"                                                                             \
    "str r7, [r3]\n\t"

#define PASSES                                                                                     \
    "1: ldm r11!, {r0-r7}\n\t" /* a run's head and first term */                                   \
    "ldrsb r6, [lr, r6]\n\t"                                                                       \
    "mul r8, r6, r2\n\t"                                                                           \
    "mul r9, r6, r3\n\t"                                                                           \
    "mla r10, r6, r4, r1\n\t"                                                                      \
    "mla r1, r6, r5, r1\n\t"                                                                       \
    "cmp r7, #0\n\t"                                                                               \
    "beq 3f\n\t"                                                                                   \
    "2: ldm r11!, {r2-r7}\n\t"                                                                     \
    "ldrsb r6, [lr, r6]\n\t"                                                                       \
    "mla r8, r6, r2, r8\n\t"                                                                       \
    "mla r9, r6, r3, r9\n\t"                                                                       \
    "mla r10, r6, r4, r10\n\t"                                                                     \
    "mla r1, r6, r5, r1\n\t"                                                                       \
    "cmp r7, #0\n\t"                                                                               \
    "bne 2b\n\t"                                                                                   \
    "3: subs r0, r0, #8\n\t" /* four butterflies at a time, if there are as many */                \
    "bcs 4f\n\t"                                                                                   \
    "tst r0, #4\n\t"                                                                               \
    "bne 5f\n\t"                                                                                   \
    "b 6f\n\t"                                                                                     \
    "4: " BUTTERFLY BUTTERFLY "5: " BUTTERFLY "6: " BUTTERFLY "subs r0, r0, #8\n\t"                \
    "bpl 4b\n\t"                                                                                   \
    "tst r0, #1\n\t"                                                                               \
    "beq 1b\n\t"

/* Moves the tags to the history, and the metrics, less the first, back to the first set. */
#define END_STEP                                                                                   \
    "ldr r3, [sp]\n\t"                                                                             \
    "ldm r3, {r0, r1, r4-r11}\n\t"                                                                 \
    "add lr, lr, r9\n\t"                                                                           \
    "ands r8, r8, r1\n\t" /* becomes the scale of the history */                                   \
    "beq 7f\n\t"                                                                                   \
    "mov r8, r6\n\t"                                                                               \
    "sub r0, r0, r7\n\t"                                                                           \
    "7: add r1, r1, #1\n\t"                                                                        \
    "add r7, r7, r0\n\t"                                                                           \
    "str r7, [r3]\n\t"                                                                             \
    "str r1, [r3, #4]\n\t"                                                                         \
    "sub r10, r10, r1\n\t"                                                                         \
    "ldrh r9, [r12]\n\t"                                                                           \
    "bic r9, r9, r5\n\t"                                                                           \
    "rsb r9, r9, #0x8000\n\t"                                                                      \
    "add r9, r9, r9, lsl #16\n\t"                                                                  \
    "8: ldm r12!, {r1, r2}\n\t"                                                                    \
    "and r3, r1, r5\n\t"                                                                           \
    "and r6, r2, r5\n\t"                                                                           \
    "sub r1, r1, r3\n\t"                                                                           \
    "sub r2, r2, r6\n\t"                                                                           \
    "add r1, r1, r9\n\t"                                                                           \
    "add r2, r2, r9\n\t"                                                                           \
    "stm r4!, {r1, r2}\n\t"                                                                        \
    "orr r3, r3, r6, lsl #8\n\t"                                                                   \
    "ldr r6, [r0]\n\t"                                                                             \
    "mla r3, r6, r8, r3\n\t"                                                                       \
    "str r3, [r0], #4\n\t"                                                                         \
    "cmp r0, r7\n\t"                                                                               \
    "bne 8b\n\t"

void lfec_sweep_dsp(const lfec_sweep *sweep, const int8_t *symbols, uint32_t first, uint32_t last) {
    const uint32_t unit = 1U << sweep->inputs, group_mask = (1U << sweep->group_bits) - 1;
    if (first == last) {
        return;
    }
    context work = {lfec_sweep_history(sweep, first + group_mask),
                    first,
                    sweep->metrics,
                    (unit - 1) * 0x10001U,
                    unit,
                    1U << sweep->width,
                    group_mask,
                    sweep->outputs,
                    last,
                    sweep->program};
    register context *r0 __asm__("r0") = &work;
    register void *r1 __asm__("r1") = sweep->metrics;
    register const int8_t *r2 __asm__("r2") = symbols + first * sweep->outputs;
    register const uint32_t *r3 __asm__("r3") = sweep->program;
    /* It saves the registers itself, as the frame pointer is among them. */
    __asm__ volatile("push {r0, r1, r4-r12, lr}\n\t"
                     "mov lr, r2\n\t"
                     "mov r11, r3\n\t"
                     "0: ldr r12, [sp, #4]\n\t" PASSES END_STEP "cmp r10, #0\n\t"
                     "bne 0b\n\t"
                     "pop {r0, r1, r4-r12, lr}"
                     : "+r"(r0), "+r"(r1), "+r"(r2), "+r"(r3)
                     :
                     : "cc", "memory");
}
#endif
