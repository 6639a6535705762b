#include "known_calls.h"

#if defined(__arm__) && defined(__GNUC__)

/* Assembly, so that no compiler flag changes the length. ARMv4 has no bx. */
#if __ARM_ARCH >= 5
#define RETURN "bx lr\n"
#else
#define RETURN "mov pc, lr\n"
#endif

__attribute__((naked)) int32_t lfec_empty_call(__attribute__((unused)) void *unused) {
    __asm__(".syntax unified\n"
            "movs r0, #0\n" RETURN);
}

__attribute__((naked)) int32_t lfec_loop_call(__attribute__((unused)) void *iterations) {
    __asm__(".syntax unified\n"
            "ldr r1, [r0]\n"
            "1: subs r1, r1, #1\n"
            "bne 1b\n"
            "movs r0, #0\n" RETURN);
}

uint64_t lfec_loop_instructions(uint32_t iterations) {
    return 2 * (uint64_t)iterations + 1;
}

#elif defined(__riscv) && defined(__GNUC__)

__attribute__((naked)) int32_t lfec_empty_call(__attribute__((unused)) void *unused) {
    __asm__("li a0, 0\n"
            "ret");
}

__attribute__((naked)) int32_t lfec_loop_call(__attribute__((unused)) void *iterations) {
    __asm__("lw a1, 0(a0)\n"
            "1: addi a1, a1, -1\n"
            "bnez a1, 1b\n"
            "li a0, 0\n"
            "ret");
}

uint64_t lfec_loop_instructions(uint32_t iterations) {
    return 2 * (uint64_t)iterations + 1;
}

#else

int32_t lfec_empty_call(void *unused) {
    (void)unused;
    return 0;
}

int32_t lfec_loop_call(void *iterations) {
    for (volatile uint32_t left = *(const uint32_t *)iterations; left > 0; left--) {
    }
    return 0;
}

uint64_t lfec_loop_instructions(uint32_t iterations) {
    (void)iterations;
    return 0;
}

#endif
