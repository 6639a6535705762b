#include "firmware/bare_metal/start.h"

#include "firmware/port.h"
#include "firmware/server.h"

#include <string.h>

static uint32_t distance(const uint8_t *start, const uint8_t *end) {
    return (uint32_t)((uintptr_t)end - (uintptr_t)start);
}

uint8_t *pool_end = ram_end;

void firmware_prepare(void) {
    memcpy(data_start, data_image, distance(data_start, data_end));
    memset(bss_start, 0, distance(bss_start, bss_end));
    port_init();
}

void firmware_serve(void) {
    server_start(pool_start, distance(pool_start, pool_end), (uintptr_t)stack_limit);
    for (;;) {
        server_receive(port_read());
    }
}

void firmware_start(void) {
    firmware_prepare();
    firmware_serve();
}
