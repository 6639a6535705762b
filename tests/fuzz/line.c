#include "line.h"

#include "firmware/build.h"
#include "firmware/port.h"
#include "firmware/server.h"
#include "server/known_calls.h"

enum { STACK_BYTES = 1 << 16, WIRE_BYTES = 2 * MAX_PACKET, REPLY = 0x80, SESSION = 7 };

const char build_board[] = "fuzz", build_target[] = "host", build_flags[] = "";
counter_description port_counter = {COUNTER_TIMER, 32, 1000};

static struct {
    field_writer *wire; /* where the host's side writes */
    packet_receiver receiver;
    uint8_t last_header[HEADER_BYTES];
    uint32_t answers;
    uint16_t sequence;
} line;

void port_counter_start(void) {
}

uint64_t port_counter_stop(void) {
    return 0;
}

void port_reset(void) {
    abort();
}

/* In place of known_calls.c, whose loop takes as long as it is asked to. */
int32_t lfec_empty_call(void *unused) {
    (void)unused;
    return 0;
}

int32_t lfec_loop_call(void *iterations) {
    return lfec_empty_call(iterations);
}

uint64_t lfec_loop_instructions(uint32_t iterations) {
    return iterations;
}

static void write_as_host(const uint8_t *bytes, size_t size) {
    lfec_put_bytes(line.wire, bytes, size);
}

void port_write(uint8_t byte) {
    const bool ends_packet = byte == 0 && line.receiver.size > 0;
    const size_t size = lfec_wire_receive(&line.receiver, byte);
    if (ends_packet) {
        const uint8_t *header = line.receiver.packet;
        CHECK(size == HEADER_BYTES + header[4] + 256U * header[5] && (header[1] & REPLY) != 0);
        memcpy(line.last_header, header, HEADER_BYTES);
        line.answers += header[7] != RESULT_RUNNING;
    }
}

void line_start(uint32_t memory_bytes) {
    memset(&line, 0, sizeof line);
    server_start(buffer(memory_bytes), memory_bytes,
                 (uintptr_t)__builtin_frame_address(0) - STACK_BYTES);
}

void line_babble(const uint8_t *bytes, size_t size) {
    for (size_t i = 0; i < size; i++) {
        server_receive(bytes[i]);
    }
}

job_result line_request(uint8_t family, uint8_t kind, const uint8_t *body, size_t size) {
    uint8_t packet[MAX_PACKET], wire[WIRE_BYTES];
    field_writer writer = {packet, sizeof packet, false}, stuffed = {wire, sizeof wire, false};
    line.sequence += rarely() ? 0 : 1;
    const bool usual = !rarely();
    lfec_put_u8(&writer, 1);
    lfec_put_u8(&writer, kind & (REPLY - 1));
    lfec_put_u16(&writer, line.sequence);
    lfec_put_u16(&writer, (uint16_t)size);
    lfec_put_u8(&writer, family);
    lfec_put_u8(&writer, 0);
    lfec_put_u32(&writer, SESSION);
    lfec_put_bytes(&writer, body, size);
    if (!usual) {
        packet[below(HEADER_BYTES)] ^= (uint8_t)below(256);
    }
    line.wire = &stuffed;
    lfec_wire_send(packet, HEADER_BYTES + size, write_as_host);
    line.wire = NULL;
    line.answers = 0;
    line_babble(wire, sizeof wire - stuffed.left);
    CHECK(!usual || (line.answers == 1 && memcmp(line.last_header + 2, packet + 2, 2) == 0));
    return (job_result)line.last_header[7];
}
