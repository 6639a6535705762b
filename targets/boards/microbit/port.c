/* The nRF51822 of a micro:bit v1. TIMER0 runs at the CPU's clock. */
#include "firmware/port.h"

#include "firmware/bare_metal/counter.h"
#include "firmware/bare_metal/device.h"

enum { CLOCK = 0x40000000, START_CRYSTAL = 0x000, START_LOW_FREQUENCY = 0x008 };
enum { GPIO = 0x50000000, SET_HIGH = 0x508, SET_OUTPUT = 0x518, PIN_CONFIG = 0x700 };
enum {
    UART = 0x40002000,
    START_RX = 0x000,
    START_TX = 0x008,
    RX_READY = 0x108,
    TX_DONE = 0x11C,
    RX_ERROR = 0x124,
    ERROR_CAUSES = 0x480,
    ENABLE = 0x500,
    SELECT_TX = 0x50C,
    SELECT_RX = 0x514,
    RX_DATA = 0x518,
    TX_DATA = 0x51C,
    BAUD = 0x524
};
enum { TIMER0 = 0x40008000, TIMER1 = 0x40009000, RTC0 = 0x4000B000, START = 0x000 };
enum { CAPTURE = 0x040, WIDTH = 0x508, PRESCALER = 0x510, CAPTURED = 0x540 };
enum { RTC_COUNTER = 0x504, RTC_PRESCALER = 0x508 };

enum { TX_PIN = 24, RX_PIN = 25, UART_ON = 4, BAUD_115200 = 0x01D7E000, WIDTH_32 = 3 };
enum { EVERY_CAUSE = 15 };
enum { CPU_HZ = 16000000, SLOW_SHIFT = 9, RTC_HZ = 32768, RTC_DIVISOR = 4096 };

static void start_timer(uintptr_t timer, uint32_t shift) {
    REGISTER(timer + WIDTH) = WIDTH_32;
    REGISTER(timer + PRESCALER) = shift;
    REGISTER(timer + START) = 1;
}

static uint32_t read_timer0(void) {
    REGISTER(TIMER0 + CAPTURE) = 1;
    return REGISTER(TIMER0 + CAPTURED);
}

static uint32_t read_timer1(void) {
    REGISTER(TIMER1 + CAPTURE) = 1;
    return REGISTER(TIMER1 + CAPTURED);
}

static uint32_t read_rtc(void) {
    return REGISTER(RTC0 + RTC_COUNTER);
}

/* The chip's TIMER1 has only 16 bits. QEMU's has 32, but there the RTC is missing. */
static tick_source start_slow_clock(void) {
    REGISTER(RTC0 + RTC_PRESCALER) = RTC_DIVISOR - 1;
    if (REGISTER(RTC0 + RTC_PRESCALER) == RTC_DIVISOR - 1) {
        REGISTER(CLOCK + START_LOW_FREQUENCY) = 1;
        REGISTER(RTC0 + START) = 1;
        return (tick_source){read_rtc, 0xFFFFFF, RTC_HZ / RTC_DIVISOR};
    }
    start_timer(TIMER1, SLOW_SHIFT);
    return (tick_source){read_timer1, UINT32_MAX, CPU_HZ >> SLOW_SHIFT};
}

void port_init(void) {
    REGISTER(CLOCK + START_CRYSTAL) = 1;
    REGISTER(GPIO + SET_HIGH) = 1U << TX_PIN;
    REGISTER(GPIO + SET_OUTPUT) = 1U << TX_PIN;
    REGISTER(GPIO + PIN_CONFIG + 4 * RX_PIN) = 0; /* connects the input */
    REGISTER(UART + SELECT_TX) = TX_PIN;
    REGISTER(UART + SELECT_RX) = RX_PIN;
    REGISTER(UART + BAUD) = BAUD_115200;
    REGISTER(UART + ENABLE) = UART_ON;
    REGISTER(UART + START_RX) = 1;
    REGISTER(UART + START_TX) = 1;
    start_timer(TIMER0, 0);
    counter_init(COUNTER_TIMER, (tick_source){read_timer0, UINT32_MAX, CPU_HZ}, start_slow_clock());
}

uint8_t port_read(void) {
    while (!REGISTER(UART + RX_READY)) {
        if (REGISTER(UART + RX_ERROR)) { /* an overrun, a break or a bad frame */
            REGISTER(UART + RX_ERROR) = 0;
            REGISTER(UART + ERROR_CAUSES) = EVERY_CAUSE;
        }
    }
    REGISTER(UART + RX_READY) = 0; /* first, since reading a byte announces the next */
    return (uint8_t)REGISTER(UART + RX_DATA);
}

void port_write(uint8_t byte) {
    REGISTER(UART + TX_DONE) = 0;
    REGISTER(UART + TX_DATA) = byte;
    while (!REGISTER(UART + TX_DONE)) {
    }
}
