/* Packets on the serial line: a CRC-32 is appended, the whole is stuffed by COBS, and a zero byte
 * goes on either side. Every zero starts the receiver afresh, so it needs no timer. */
#ifndef LFEC_SERVER_FRAMING_H
#define LFEC_SERVER_FRAMING_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    HEADER_BYTES = 12,
    MAX_BODY = 512,
    CRC_BYTES = 4,
    MAX_PACKET = HEADER_BYTES + MAX_BODY + CRC_BYTES
};

/* All zeros is the initial state. */
typedef struct packet_receiver {
    size_t size; /* one more than fits, once the packet is too long */
    uint8_t run_left;
    bool zero_follows;
    uint8_t packet[MAX_PACKET];
} packet_receiver;

/* If `byte` ends a packet whose CRC is right, gives its size without the CRC; otherwise 0. */
size_t lfec_wire_receive(packet_receiver *receiver, uint8_t byte);

/* `packet` has room for the CRC after its `size` bytes. */
void lfec_wire_send(uint8_t *packet, size_t size, void (*write)(const uint8_t *, size_t));

#endif
