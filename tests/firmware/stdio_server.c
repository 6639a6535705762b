/* The least program that embeds the measuring server. Each way of building lazyfec links it. */
#ifdef AMALGAMATED
#include "lazyfec.h"
#else
#include <lazyfec/server.h>
#endif

#include <stdio.h>
#include <time.h>

static void send_bytes(const uint8_t *bytes, size_t size) {
    (void)fwrite(bytes, 1, size, stdout);
    (void)fflush(stdout);
}

static uint64_t now(void) {
    return (uint32_t)clock();
}

int main(void) {
    static uint8_t memory[12000];
    static const lfec_server_algorithm carried[] = {LFEC_SERVE(lazy)};
    static const lfec_server_config config = {.read = getchar,
                                              .write = send_bytes,
                                              .read_counter = now,
                                              .counter_max = UINT32_MAX,
                                              .counter_hz = CLOCKS_PER_SEC,
                                              .counter = LFEC_COUNTER_TIMER,
                                              .algorithms = carried,
                                              .algorithm_count = 1};
    if (lfec_server_start(&config, memory, sizeof memory) != LFEC_OK) {
        return 1;
    }
    while (lfec_server_poll()) {
    }
    return 0;
}
