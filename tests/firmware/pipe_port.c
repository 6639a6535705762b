/* A board whose serial line is standard input and output, for tests under the sanitizers. */
#include "firmware/build.h"
#include "firmware/port.h"
#include "firmware/server.h"

#include <stdio.h>
#include <stdlib.h>

enum { MEMORY_BYTES = 1 << 21, STACK_BYTES = 1 << 16 };

#define TIMES_TEN(text) text text text text text text text text text text

/* Each is too long for the reply. */
const char build_board[] = TIMES_TEN("pipe-board"), build_target[] = TIMES_TEN("any-target"),
           build_flags[] = TIMES_TEN(TIMES_TEN("-flag "));

counter_description port_counter = {COUNTER_TIMER, 32, 1000};

/* Counts the measurements, above bit 32 as well as below. */
static uint64_t ticks;

void port_counter_start(void) {
    ticks += (1ULL << 32) + 1;
}

uint64_t port_counter_stop(void) {
    return ticks;
}

void port_write(uint8_t byte) {
    (void)putchar(byte);
}

void port_reset(void) {
    abort();
}

int main(void) {
    static uint64_t memory[MEMORY_BYTES / sizeof(uint64_t)];
    port_conditions = TIMES_TEN(TIMES_TEN("cold "));
    server_start(memory, sizeof memory, (uintptr_t)__builtin_frame_address(0) - STACK_BYTES);
    for (int byte = getchar(); byte != EOF; byte = getchar()) {
        server_receive((uint8_t)byte);
    }
    return 0;
}
