#include "board.h"

#include <string.h>

/* NOLINTNEXTLINE(performance-no-int-to-ptr) */
#define REGISTER(address) (*(volatile uint32_t *)(address))
#define TIMER_CONTROL REGISTER(0x40000000)
#define TIMER_VALUE REGISTER(0x40000004)
#define TIMER_RELOAD REGISTER(0x40000008)
#define UART_DATA REGISTER(0x40004000)
#define UART_STATE REGISTER(0x40004004)
#define UART_CONTROL REGISTER(0x40004008)
#define UART_INTERRUPTS REGISTER(0x4000400C)
#define UART_DIVISOR REGISTER(0x40004010)
#define LEDS REGISTER(0x40028000)
#define SYSTICK_CONTROL REGISTER(0xE000E010)
#define SYSTICK_RELOAD REGISTER(0xE000E014)
#define INTERRUPT_ENABLE REGISTER(0xE000E100)

enum { TX_FULL = 1, RX_READY = 2, RX_INTERRUPT = 2, TX_RX_AND_INTERRUPT = 0xB };
enum { SYSTICK_WITH_INTERRUPT = 7, RING_BYTES = 1024 };

/* From memory.ld. */
extern uint8_t data_image[], data_start[], data_end[], bss_start[], bss_end[];

int main(void);

static volatile uint32_t milliseconds, ring_in, ring_out;
static volatile uint8_t ring[RING_BYTES];

static void on_tick(void) {
    milliseconds++;
}

static void on_receive(void) {
    UART_INTERRUPTS = RX_INTERRUPT;
    while (UART_STATE & RX_READY) {
        const uint8_t byte = (uint8_t)UART_DATA;
        if (ring_in - ring_out < RING_BYTES) {
            ring[ring_in % RING_BYTES] = byte;
            ring_in++;
        }
    }
}

uint32_t board_milliseconds(void) {
    return milliseconds;
}

uint32_t board_timer(void) {
    return TIMER_VALUE;
}

int board_receive(void) {
    if (ring_out == ring_in) {
        return -1;
    }
    const uint8_t byte = ring[ring_out % RING_BYTES];
    ring_out++;
    return byte;
}

void board_send(const uint8_t *bytes, size_t size) {
    for (size_t i = 0; i < size; i++) {
        while (UART_STATE & TX_FULL) {
        }
        UART_DATA = bytes[i];
    }
}

void board_set_led(int on) {
    LEDS = on != 0;
}

void board_sleep(void) {
    __asm__ volatile("wfi");
}

static void halt(void) {
    for (;;) {
        board_sleep();
    }
}

void board_reset(void) {
    memcpy(data_start, data_image, (uintptr_t)data_end - (uintptr_t)data_start);
    memset(bss_start, 0, (uintptr_t)bss_end - (uintptr_t)bss_start);
    TIMER_RELOAD = BOARD_TIMER_MAX;
    TIMER_CONTROL = 1;
    UART_DIVISOR = BOARD_HZ / 115200;
    UART_CONTROL = TX_RX_AND_INTERRUPT;
    INTERRUPT_ENABLE = 1; /* the UART's receiver is interrupt 0 */
    SYSTICK_RELOAD = BOARD_HZ / 1000 - 1;
    SYSTICK_CONTROL = SYSTICK_WITH_INTERRUPT;
    (void)main();
    halt();
}

__attribute__((section(".vectors"), used)) static const struct {
    uint8_t *stack;
    void (*reset)(void), (*nmi)(void), (*hard_fault)(void), (*unused[11])(void);
    void (*systick)(void), (*uart_receive)(void);
} vectors = {stack_top, board_reset, halt, halt, {NULL}, on_tick, on_receive};
