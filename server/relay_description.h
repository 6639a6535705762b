/* A relay channel's description, as the host writes it at the start of the buffer. */
#ifndef LFEC_SERVER_RELAY_DESCRIPTION_H
#define LFEC_SERVER_RELAY_DESCRIPTION_H

#include <lazyfec/relay.h>
#include <stdbool.h>

/* A chain of channels, each followed by its simpler one. */
typedef struct relay_description {
    uint8_t *memory; /* 8-byte aligned */
    uint32_t size;   /* of what the host wrote */
    uint8_t count;
} relay_description;

/* The host's bytes, and after them the channels that point into them. */
uint64_t lfec_description_footprint(const relay_description *description);
lfec_relay_channel *lfec_description_channels(const relay_description *description);

/* Turns the host's bytes into the CPU's structs, in place. Fails unless the counts are true; what
 * the rows and terms say is for the library to check. */
bool lfec_description_parse(const relay_description *description);

/* The old and the new place may overlap. */
void lfec_description_move(relay_description *description, uint8_t *memory);

#endif
