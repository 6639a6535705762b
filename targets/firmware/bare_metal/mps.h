/* Arm's MPS2 and MPS3 boards differ only in addresses and clock rates. */
#ifndef FIRMWARE_MPS_H
#define FIRMWARE_MPS_H

#include <stdint.h>

typedef struct mps_description {
    uintptr_t uart;
    uintptr_t fpga_io;
    uint32_t cpu_hz;
    uint32_t uart_hz;
    uint32_t counter_hz;
    /* Where the subsystem can mask the CPU's request for a reset: the register, and its bit. */
    uintptr_t reset_mask;
    uint32_t allow_reset;
} mps_description;

/* Each board defines it. */
extern const mps_description mps_board;

#endif
