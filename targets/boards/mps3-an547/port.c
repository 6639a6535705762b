#include "firmware/bare_metal/mps.h"

const mps_description mps_board = {.uart = 0x49303000,
                                   .fpga_io = 0x49302000,
                                   .cpu_hz = 32000000,
                                   .uart_hz = 25000000,
                                   .counter_hz = 20000000,
                                   .reset_mask = 0x58021104,
                                   .allow_reset = 1 << 8};
