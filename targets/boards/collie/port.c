/* The SA-1110 of QEMU's collie, with UART 3. It sets up neither DRAM nor caches. */
#include "firmware/port.h"

#include "firmware/bare_metal/counter.h"
#include "firmware/bare_metal/device.h"
#include "firmware/bare_metal/start.h"

#define UART_FORMAT REGISTER(0x80050000)
#define UART_DIVISOR_HIGH REGISTER(0x80050004)
#define UART_DIVISOR_LOW REGISTER(0x80050008)
#define UART_CONTROL REGISTER(0x8005000C)
#define UART_DATA REGISTER(0x80050014)
#define UART_STATUS REGISTER(0x80050020)
#define TIMER_MATCH REGISTER(0x90000000)
#define TIMER_COUNT REGISTER(0x90000010)
#define RTC_SECONDS REGISTER(0x90010004)
#define RTC_DIVISOR REGISTER(0x90010008)

enum { EIGHT_BITS = 8, TX_AND_RX = 3, RX_READY = 2, TX_ROOM = 4 };
enum { TIMER_HZ = 3686400, RTC_CRYSTAL_HZ = 32768, POLLS_PER_MATCH = 200, MATCH_TICKS = 400 };

/* All eight exceptions restart the firmware, in supervisor mode with interrupts masked. */
__attribute__((naked, section(".vectors"))) void reset_handler(void) {
    __asm__(".rept 8\n"
            "b 1f\n"
            ".endr\n"
            "1: msr cpsr_c, #0xD3\n"
            "ldr sp, =stack_top\n"
            "b firmware_start\n"
            ".ltorg");
}

__attribute__((naked)) void port_reset(void) {
    __asm__("b reset_handler");
}

static uint32_t read_fast(void) {
    return TIMER_COUNT;
}

static uint32_t read_slow(void) {
    return RTC_SECONDS;
}

void port_init(void) {
    UART_CONTROL = 0;
    UART_FORMAT = EIGHT_BITS;
    UART_DIVISOR_HIGH = 0;
    UART_DIVISOR_LOW = TIMER_HZ / (16 * BAUD_RATE) - 1;
    UART_CONTROL = TX_AND_RX;
    RTC_DIVISOR = RTC_CRYSTAL_HZ - 1;
    counter_init(COUNTER_TIMER, (tick_source){read_fast, UINT32_MAX, TIMER_HZ},
                 (tick_source){read_slow, UINT32_MAX, 1});
}

/* An overrun only tags the last byte in the FIFO, and the tag leaves with that byte. */
uint8_t port_read(void) {
    for (uint32_t polls = 0; !(UART_STATUS & RX_READY); polls++) {
        /* QEMU refills this UART only when something else wakes it, such as a timer's match. */
        if (polls % POLLS_PER_MATCH == 0) {
            TIMER_MATCH = TIMER_COUNT + MATCH_TICKS;
        }
    }
    return (uint8_t)UART_DATA;
}

void port_write(uint8_t byte) {
    while (!(UART_STATUS & TX_ROOM)) {
    }
    UART_DATA = byte;
}
