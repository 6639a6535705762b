/* QEMU's virt machine, with its 16550 UART. */
#include "firmware/port.h"

#include "firmware/bare_metal/counter.h"
#include "firmware/bare_metal/device.h"

#define UART(offset) (*(volatile uint8_t *)device_register(0x10000000 + (offset)))

enum { DATA = 0, DIVISOR_LOW = 0, DIVISOR_HIGH = 1, FIFO_CONTROL = 2, FORMAT = 3, STATUS = 5 };
enum { EIGHT_BITS = 3, SHOW_DIVISOR = 0x80, EMPTY_AND_USE_FIFOS = 7, RX_READY = 1, TX_ROOM = 0x20 };
enum { UART_HZ = 3686400, QEMU_MCYCLE_HZ = 1000000000 };

void port_init(void) {
    UART(FORMAT) = SHOW_DIVISOR;
    UART(DIVISOR_LOW) = UART_HZ / (16 * BAUD_RATE);
    UART(DIVISOR_HIGH) = 0;
    UART(FORMAT) = EIGHT_BITS;
    UART(FIFO_CONTROL) = EMPTY_AND_USE_FIFOS;
    /* QEMU's mcycle counts emulated nanoseconds. On a chip, pass COUNTER_CYCLES and its clock. */
    counter_init_with_mcycle(COUNTER_TIMER, QEMU_MCYCLE_HZ);
}

/* An overrun does not stop the receiver, and reading the status clears its flag. */
uint8_t port_read(void) {
    while (!(UART(STATUS) & RX_READY)) {
    }
    return UART(DATA);
}

void port_write(uint8_t byte) {
    while (!(UART(STATUS) & TX_ROOM)) {
    }
    UART(DATA) = byte;
}
