/* The port of the MPS boards: a CMSDK UART, and the counters of the FPGA's I/O block. */
#include "firmware/bare_metal/mps.h"

#include "firmware/bare_metal/counter.h"
#include "firmware/bare_metal/device.h"
#include "firmware/port.h"

#define UART_DATA REGISTER(mps_board.uart)
#define UART_STATE REGISTER(mps_board.uart + 0x04)
#define UART_CONTROL REGISTER(mps_board.uart + 0x08)
#define UART_DIVISOR REGISTER(mps_board.uart + 0x10)
#define FPGA_100_HZ REGISTER(mps_board.fpga_io + 0x14)
#define FPGA_COUNTER REGISTER(mps_board.fpga_io + 0x18)

enum { TX_FULL = 1, RX_READY = 2, RX_OVERRUN = 8, TX_AND_RX = 3 };

static uint32_t read_fast(void) {
    return FPGA_COUNTER;
}

static uint32_t read_slow(void) {
    return FPGA_100_HZ;
}

void port_init(void) {
    if (mps_board.reset_mask) {
        REGISTER(mps_board.reset_mask) |= mps_board.allow_reset;
    }
    UART_DIVISOR = mps_board.uart_hz / BAUD_RATE;
    UART_CONTROL = TX_AND_RX;
    counter_init_with_dwt(mps_board.cpu_hz,
                          (tick_source){read_fast, UINT32_MAX, mps_board.counter_hz},
                          (tick_source){read_slow, UINT32_MAX, 100});
}

uint8_t port_read(void) {
    while (!(UART_STATE & RX_READY)) {
    }
    if (UART_STATE & RX_OVERRUN) {
        UART_STATE = RX_OVERRUN; /* The receiver goes on, but the flag stays until it is cleared. */
    }
    return (uint8_t)UART_DATA;
}

void port_write(uint8_t byte) {
    while (UART_STATE & TX_FULL) {
    }
    UART_DATA = byte;
}
