/* Start-up and reset of any Cortex-M. */
#include "firmware/bare_metal/caches.h"
#include "firmware/bare_metal/device.h"
#include "firmware/bare_metal/start.h"
#include "firmware/port.h"

#define RESET_CONTROL REGISTER(0xE000ED0C)
#define COPROCESSOR_ACCESS REGISTER(0xE000ED88)

enum { REQUEST_RESET = 0x05FA0004, FPU_AND_HELIUM = 15 << 20 };

void reset_handler(void) {
#if defined(__ARM_FP) || defined(__ARM_FEATURE_MVE)
    COPROCESSOR_ACCESS |= FPU_AND_HELIUM;
    __asm__ volatile("dsb\nisb" ::: "memory");
#endif
    firmware_enable_caches();
    firmware_prepare();
    firmware_report_caches();
    firmware_serve();
}

void port_reset(void) {
    RESET_CONTROL = REQUEST_RESET;
    for (;;) {
        __asm__ volatile("dsb");
    }
}

/* No other exception is ever enabled, so every fault arrives as a hard fault. */
__attribute__((section(".vectors"), used)) static const struct {
    uint8_t *stack;
    void (*reset)(void);
    void (*non_maskable)(void);
    void (*hard_fault)(void);
} vectors = {stack_top, reset_handler, port_reset, port_reset};
