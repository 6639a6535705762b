#include "firmware/bare_metal/mps.h"

const mps_description mps_board = {.uart = 0x50200000,
                                   .fpga_io = 0x50302000,
                                   .cpu_hz = 20000000,
                                   .uart_hz = 25000000,
                                   .counter_hz = 20000000,
                                   .reset_mask = 0x50021104,
                                   .allow_reset = 1 << 4};
