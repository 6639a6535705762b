#include "firmware/server.h"

#include "firmware/framing.h"
#include "firmware/job.h"
#include "firmware/measure.h"
#include "firmware/pool.h"

#include <string.h>

enum { PROTOCOL_VERSION = 1, REPLY = 0x80 };

typedef struct packet_header {
    uint8_t version;
    uint8_t kind;
    uint16_t sequence;
    uint16_t length;
    uint8_t family;
    uint32_t session;
} packet_header;

static job_family *const families[FAMILY_COUNT] = {
    [FAMILY_LINK] = &link_family,
#ifdef FIRMWARE_GENERATED
    [FAMILY_GENERATED] = &generated_family,
#else
    [FAMILY_CONVOLUTIONAL] = &convolutional_family,
    [FAMILY_CCK] = &cck_family,
    [FAMILY_RELAY] = &relay_family,
#endif
};

static struct {
    packet_receiver receiver;
    packet_header current; /* the last request that was run; its session is 0 before the first */
    size_t reply_size;
    uint8_t reply[MAX_PACKET];
} server;

static packet_header get_header(field_reader *reader) {
    packet_header header;
    header.version = get_u8(reader);
    header.kind = get_u8(reader);
    header.sequence = get_u16(reader);
    header.length = get_u16(reader);
    header.family = get_u8(reader);
    (void)get_u8(reader); /* only replies have a result */
    header.session = get_u32(reader);
    return header;
}

static void put_header(uint8_t *packet, const packet_header *request, job_result result,
                       size_t length) {
    field_writer writer = {packet, HEADER_BYTES, false};
    put_u8(&writer, PROTOCOL_VERSION);
    put_u8(&writer, request->kind | REPLY);
    put_u16(&writer, request->sequence);
    put_u16(&writer, (uint16_t)length);
    put_u8(&writer, request->family);
    put_u8(&writer, (uint8_t)result);
    put_u32(&writer, request->session);
}

/* Sends a reply without a body, and leaves the kept one alone. */
static void notify(const packet_header *request, job_result result) {
    uint8_t packet[HEADER_BYTES + CRC_BYTES];
    put_header(packet, request, result, 0);
    framing_send(packet, HEADER_BYTES);
}

void job_announce_running(void) {
    notify(&server.current, RESULT_RUNNING);
}

uint32_t job_families(void) {
    uint32_t mask = 0;
    for (uint32_t family = 0; family < FAMILY_COUNT; family++) {
        mask |= families[family] ? 1U << family : 0;
    }
    return mask;
}

static void run(const packet_header *request, field_reader body) {
    job task = {request->kind, body, {server.reply + HEADER_BYTES, MAX_BODY, false}};
    server.current = *request;
    job_family *family = request->family < FAMILY_COUNT ? families[request->family] : NULL;
    job_handler *handler = family && task.kind < KIND_COUNT ? (*family)[task.kind] : NULL;
    job_result result = handler ? handler(&task) : RESULT_UNKNOWN_MESSAGE;
    size_t length = MAX_BODY - task.reply.left;
    if (task.reply.overrun) {
        result = RESULT_MALFORMED; /* the host asked for more than a reply holds */
        length = 0;
    }
    put_header(server.reply, request, result, length);
    server.reply_size = HEADER_BYTES + length;
}

static void answer(const packet_header *request, field_reader body) {
    bool hello = request->family == FAMILY_LINK && request->kind == KIND_HELLO;
    bool same_session = request->session == server.current.session;
    if (request->version != PROTOCOL_VERSION) {
        notify(request, RESULT_WRONG_VERSION);
    } else if (request->session == 0 || !(same_session || hello)) {
        notify(request, RESULT_NO_SESSION);
    } else {
        if (!same_session || request->sequence != server.current.sequence) {
            run(request, body);
        }
        framing_send(server.reply, server.reply_size);
    }
}

void server_start(void *memory, uint32_t size, uintptr_t stack_limit) {
    memset(&server, 0, sizeof server);
    pool_init(memory, size);
    measure_init(stack_limit);
    notify(&server.current, RESULT_NO_SESSION);
}

void server_receive(uint8_t byte) {
    size_t size = framing_receive(&server.receiver, byte);
    if (size < HEADER_BYTES) {
        return;
    }
    field_reader reader = {server.receiver.packet, size, false};
    packet_header request = get_header(&reader);
    /* A line that echoes brings our own replies back. */
    if (request.length == reader.left && !(request.kind & REPLY)) {
        answer(&request, reader);
    }
}
