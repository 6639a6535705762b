#include "relay_description.h"

#include "fields.h"

#include <string.h>

enum { ROW_BYTES = 8, TERM_BYTES = 6, ALIGNMENT = 8 };

typedef char structs_are_as_large_as_on_the_wire
    [sizeof(lfec_relay_row) == ROW_BYTES && sizeof(lfec_relay_term) == TERM_BYTES ? 1 : -1];

static uint64_t padded_size(const relay_description *description) {
    return ((uint64_t)description->size + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
}

uint64_t lfec_description_footprint(const relay_description *description) {
    return padded_size(description) + description->count * sizeof(lfec_relay_channel);
}

lfec_relay_channel *lfec_description_channels(const relay_description *description) {
    return (void *)(description->memory + (size_t)padded_size(description));
}

static void *position(const relay_description *description, const field_reader *reader) {
    return description->memory + (description->size - reader->left);
}

static void get_channel(const relay_description *description, field_reader *reader,
                        lfec_relay_channel *channel) {
    channel->format = lfec_get_u32(reader);
    channel->order = lfec_get_u32(reader);
    channel->period = lfec_get_u32(reader);
    channel->lead = lfec_get_u32(reader);
    channel->shift = lfec_get_u32(reader);
    channel->approximate = lfec_get_u32(reader);
    channel->row_count = lfec_get_u32(reader);
    channel->term_count = lfec_get_u32(reader);
    channel->rows = position(description, reader);
    for (uint32_t i = 0; i < channel->row_count && !reader->overrun; i++) {
        void *place = position(description, reader);
        lfec_relay_row row;
        row.first = lfec_get_u32(reader);
        row.taps = lfec_get_u16(reader);
        row.weights = lfec_get_u16(reader);
        memcpy(place, &row, reader->overrun ? 0 : sizeof row);
    }
    channel->terms = position(description, reader);
    for (uint32_t i = 0; i < channel->term_count && !reader->overrun; i++) {
        void *place = position(description, reader);
        lfec_relay_term term;
        term.delay = lfec_get_u16(reader);
        term.i = (int16_t)lfec_get_u16(reader);
        term.q = (int16_t)lfec_get_u16(reader);
        memcpy(place, &term, reader->overrun ? 0 : sizeof term);
    }
    (void)lfec_get_bytes(reader, channel->term_count % 2 != 0 ? 2 : 0); /* aligns the next rows */
}

bool lfec_description_parse(const relay_description *description) {
    field_reader reader = {description->memory, description->size, false};
    lfec_relay_channel *channels = lfec_description_channels(description);
    for (uint32_t i = 0; i < description->count; i++) {
        get_channel(description, &reader, &channels[i]);
        channels[i].simpler = i + 1 < description->count ? &channels[i + 1] : NULL;
    }
    return description->count > 0 && !reader.overrun && reader.left == 0;
}

static const void *moved(const void *pointer, const uint8_t *from, const uint8_t *to) {
    return pointer ? to + ((const uint8_t *)pointer - from) : NULL;
}

void lfec_description_move(relay_description *description, uint8_t *memory) {
    const uint8_t *from = description->memory;
    description->memory = memmove(memory, from, (size_t)lfec_description_footprint(description));
    lfec_relay_channel *channels = lfec_description_channels(description);
    for (uint32_t i = 0; i < description->count; i++) {
        channels[i].rows = moved(channels[i].rows, from, memory);
        channels[i].terms = moved(channels[i].terms, from, memory);
        channels[i].simpler = moved(channels[i].simpler, from, memory);
    }
}
