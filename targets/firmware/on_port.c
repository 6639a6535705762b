#include "firmware/build.h"
#include "firmware/port.h"
#include "firmware/server.h"

#include <stdbool.h>

const char *port_conditions;

static int unread = -1;

static int take_unread(void) {
    const int byte = unread;
    unread = -1;
    return byte;
}

static void write_bytes(const uint8_t *bytes, size_t size) {
    for (size_t i = 0; i < size; i++) {
        port_write(bytes[i]);
    }
}

/* Readings come in pairs, and the port has counted the wraps between them. */
static uint64_t start_or_stop(void) {
    static bool counting;
    counting = !counting;
    if (counting) {
        port_counter_start();
        return 0;
    }
    return port_counter_stop();
}

/* A port enables no interrupt. */
static void mask_nothing(int masked) {
    (void)masked;
}

void server_start(void *memory, uint32_t size, uintptr_t stack_limit) {
    const lfec_server_config config = {
        .read = take_unread,
        .write = write_bytes,
        .read_counter = start_or_stop,
        .counter_max = UINT64_MAX,
        .counter_hz = port_counter.hz,
        .counter = port_counter.kind,
        .algorithms = firmware_algorithms,
        .algorithm_count = firmware_algorithm_count,
        .mask_interrupts = mask_nothing,
        .stack = (void *)stack_limit, /* NOLINT(performance-no-int-to-ptr): it is no C object */
        .stack_size = UINTPTR_MAX - stack_limit,
        .stack_overflowed = port_reset,
        .board = build_board,
        .target = build_target,
        .flags = build_flags,
        .conditions = port_conditions};
    (void)lfec_server_start(&config, memory, size);
}

void server_receive(uint8_t byte) {
    unread = byte;
    (void)lfec_server_poll();
}
