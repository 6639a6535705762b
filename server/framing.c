#include "framing.h"

#include "fields.h"

/* A run of this many bytes is the only kind that does not stand for a zero after it. */
enum { FULL_RUN = 254 };

/* Gathers the stuffed bytes, since a write can be costly. It holds as many as a USB packet. */
typedef struct outgoing_bytes {
    void (*write)(const uint8_t *, size_t);
    size_t size;
    uint8_t bytes[64];
} outgoing_bytes;

static uint32_t crc32(const uint8_t *bytes, size_t size) {
    uint32_t crc = UINT32_MAX;
    for (size_t i = 0; i < size; i++) {
        crc ^= bytes[i];
        for (int bit = 0; bit < 8; bit++) {
            crc = crc >> 1 ^ (crc & 1 ? 0xEDB88320U : 0);
        }
    }
    return ~crc;
}

static void keep(packet_receiver *receiver, uint8_t byte) {
    if (receiver->size < MAX_PACKET) {
        receiver->packet[receiver->size++] = byte;
    } else {
        receiver->size = MAX_PACKET + 1;
    }
}

static size_t checked_size(const packet_receiver *receiver) {
    if (receiver->run_left > 0 || receiver->size < CRC_BYTES || receiver->size > MAX_PACKET) {
        return 0;
    }
    size_t size = receiver->size - CRC_BYTES;
    field_reader trailer = {receiver->packet + size, CRC_BYTES, false};
    return lfec_get_u32(&trailer) == crc32(receiver->packet, size) ? size : 0;
}

size_t lfec_wire_receive(packet_receiver *receiver, uint8_t byte) {
    size_t size = 0;
    if (byte == 0) {
        size = checked_size(receiver);
        receiver->size = 0;
        receiver->run_left = 0;
        receiver->zero_follows = false;
    } else if (receiver->run_left > 0) {
        keep(receiver, byte);
        receiver->run_left--;
    } else {
        if (receiver->zero_follows) {
            keep(receiver, 0);
        }
        receiver->run_left = (uint8_t)(byte - 1);
        receiver->zero_follows = receiver->run_left != FULL_RUN;
    }
    return size;
}

static void send_byte(outgoing_bytes *out, uint8_t byte) {
    if (out->size == sizeof out->bytes) {
        out->write(out->bytes, out->size);
        out->size = 0;
    }
    out->bytes[out->size++] = byte;
}

void lfec_wire_send(uint8_t *packet, size_t size, void (*write)(const uint8_t *, size_t)) {
    field_writer trailer = {packet + size, CRC_BYTES, false};
    lfec_put_u32(&trailer, crc32(packet, size));
    size += CRC_BYTES;

    outgoing_bytes out = {write, 0, {0}};
    send_byte(&out, 0);
    for (size_t start = 0; start <= size;) {
        size_t run = 0;
        while (run < FULL_RUN && start + run < size && packet[start + run] != 0) {
            run++;
        }
        send_byte(&out, (uint8_t)(run + 1));
        for (size_t i = 0; i < run; i++) {
            send_byte(&out, packet[start + i]);
        }
        start += run + (run != FULL_RUN);
    }
    send_byte(&out, 0);
    write(out.bytes, out.size);
}
