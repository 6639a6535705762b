/* A program that blinks an LED, and has the measuring server added to it. See docs/porting.md. */
#include "board.h"

#include <lazyfec/server.h>

static const lfec_server_algorithm algorithms[] = {LFEC_SERVE(viterbi), LFEC_SERVE(lazy),
                                                   LFEC_SERVE(auto)};
static uint8_t memory[40 * 1024];

static uint64_t read_timer(void) {
    return board_timer();
}

int main(void) {
    const lfec_server_config config = {.read = board_receive,
                                       .write = board_send,
                                       .read_counter = read_timer,
                                       .counter_max = BOARD_TIMER_MAX,
                                       .counter_hz = BOARD_HZ,
                                       .counter = LFEC_COUNTER_TIMER,
                                       .algorithms = algorithms,
                                       .algorithm_count = sizeof algorithms / sizeof *algorithms,
                                       /* The rest is optional. */
                                       .counts_down = 1,
                                       .read_milliseconds = board_milliseconds,
                                       .stack = stack_bottom,
                                       .stack_size = (uintptr_t)stack_top - (uintptr_t)stack_bottom,
                                       .board = "blinker"};
    if (lfec_server_start(&config, memory, sizeof memory) != LFEC_OK) {
        return 1;
    }
    for (;;) {
        board_set_led(board_milliseconds() % 1000 < 500);
        if (!lfec_server_poll()) {
            board_sleep();
        }
    }
}
