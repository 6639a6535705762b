/* Answers the host's requests, as docs/protocol.md specifies. */
#include "carried.h"
#include "framing.h"
#include "pool.h"
#include "stack.h"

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

lfec_server_config lfec_embedder;

static struct {
    packet_receiver receiver;
    packet_header current; /* the last request that was run; its session is 0 before the first */
    size_t reply_size;
    uint8_t reply[MAX_PACKET];
} server;

static packet_header get_header(field_reader *reader) {
    packet_header header;
    header.version = lfec_get_u8(reader);
    header.kind = lfec_get_u8(reader);
    header.sequence = lfec_get_u16(reader);
    header.length = lfec_get_u16(reader);
    header.family = lfec_get_u8(reader);
    (void)lfec_get_u8(reader); /* only replies have a result */
    header.session = lfec_get_u32(reader);
    return header;
}

static void put_header(uint8_t *packet, const packet_header *request, job_result result,
                       size_t length) {
    field_writer writer = {packet, HEADER_BYTES, false};
    lfec_put_u8(&writer, PROTOCOL_VERSION);
    lfec_put_u8(&writer, request->kind | REPLY);
    lfec_put_u16(&writer, request->sequence);
    lfec_put_u16(&writer, (uint16_t)length);
    lfec_put_u8(&writer, request->family);
    lfec_put_u8(&writer, (uint8_t)result);
    lfec_put_u32(&writer, request->session);
}

/* Sends a reply without a body, and leaves the kept one alone. */
static void notify(const packet_header *request, job_result result) {
    uint8_t packet[HEADER_BYTES + CRC_BYTES];
    put_header(packet, request, result, 0);
    lfec_wire_send(packet, HEADER_BYTES, lfec_embedder.write);
}

void lfec_job_announce_running(void) {
    notify(&server.current, RESULT_RUNNING);
}

static job_result dispatch(uint8_t family_number, job *task) {
    const job_family *family = lfec_carried_family(family_number);
    if (!family) {
        return lfec_refuse_as_not_carried(task, RESULT_UNKNOWN_MESSAGE);
    }
    job_handler *handler = task->kind < KIND_COUNT ? family->handlers[task->kind] : NULL;
    return handler ? handler(task) : RESULT_UNKNOWN_MESSAGE;
}

/* Gives RESULT_OK unless something has spoilt the handler's reply. */
static job_result find_fault(const job *task) {
    if (lfec_stack_overflowed()) {
        if (lfec_embedder.stack_overflowed) {
            lfec_embedder.stack_overflowed();
        }
        lfec_pool_release();
        return RESULT_STACK_OVERFLOW;
    }
    if (task->reply.overrun) {
        return RESULT_MALFORMED; /* the host asked for more than a reply holds */
    }
    return task->counter_failed ? RESULT_BAD_COUNTER : RESULT_OK;
}

static void run(const packet_header *request, field_reader body) {
    job task = {request->kind, false, body, {server.reply + HEADER_BYTES, MAX_BODY, false}};
    server.current = *request;
    lfec_stack_guard();
    job_result result = lfec_stack_has_gap() ? dispatch(request->family, &task) : RESULT_OK;
    size_t length = MAX_BODY - task.reply.left;
    const job_result fault = find_fault(&task);
    if (fault != RESULT_OK) {
        result = fault;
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
        lfec_wire_send(server.reply, server.reply_size, lfec_embedder.write);
    }
}

lfec_status lfec_server_start(const lfec_server_config *config, void *memory, size_t size) {
    memset(&server, 0, sizeof server);
    lfec_embedder.read = NULL;
    if (!config || !config->read || !config->write || !config->read_counter ||
        !config->algorithms || !memory) {
        return LFEC_ERROR_NULL;
    }
    lfec_embedder = *config;
    lfec_pool_init(memory, size);
    notify(&server.current, RESULT_NO_SESSION);
    return LFEC_OK;
}

int lfec_server_poll(void) {
    size_t taken = 0, size = 0;
    /* A line that never falls silent must not keep the caller. */
    for (; lfec_embedder.read && size == 0 && taken < MAX_PACKET; taken++) {
        const int byte = lfec_embedder.read();
        if (byte < 0) {
            break;
        }
        size = lfec_wire_receive(&server.receiver, (uint8_t)byte);
    }
    if (size >= HEADER_BYTES) {
        field_reader reader = {server.receiver.packet, size, false};
        const packet_header request = get_header(&reader);
        /* A line that echoes brings our own replies back. */
        if (request.length == reader.left && !(request.kind & REPLY)) {
            answer(&request, reader);
        }
    }
    return taken > 0;
}
