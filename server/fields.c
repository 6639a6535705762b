#include "fields.h"

#include <string.h>

const uint8_t *lfec_get_bytes(field_reader *reader, size_t size) {
    if (reader->overrun || size > reader->left) {
        reader->overrun = true;
        return NULL;
    }
    const uint8_t *bytes = reader->next;
    reader->next += size;
    reader->left -= size;
    return bytes;
}

static uint32_t get_integer(field_reader *reader, size_t size) {
    const uint8_t *bytes = lfec_get_bytes(reader, size);
    uint32_t value = 0;
    while (bytes && size > 0) {
        value = value << 8 | bytes[--size];
    }
    return value;
}

uint8_t lfec_get_u8(field_reader *reader) {
    return (uint8_t)get_integer(reader, 1);
}

uint16_t lfec_get_u16(field_reader *reader) {
    return (uint16_t)get_integer(reader, 2);
}

uint32_t lfec_get_u32(field_reader *reader) {
    return get_integer(reader, 4);
}

int32_t lfec_get_i32(field_reader *reader) {
    return (int32_t)lfec_get_u32(reader);
}

void lfec_get_text(field_reader *reader, char *text, size_t capacity) {
    size_t length = lfec_get_u8(reader);
    const uint8_t *bytes = lfec_get_bytes(reader, length);
    memset(text, 0, capacity);
    if (bytes) {
        memcpy(text, bytes, length < capacity ? length : capacity - 1);
    }
}

bool lfec_same_text(const char *first, const char *second) {
    for (; *first != '\0' && *first == *second; first++) {
        second++;
    }
    return *first == *second;
}

void lfec_reorder_int16(uint8_t *bytes, size_t count) {
    for (; count > 0; count--, bytes += 2) {
        const uint16_t value = (uint16_t)(bytes[0] | bytes[1] << 8);
        memcpy(bytes, &value, sizeof value);
    }
}

void lfec_put_bytes(field_writer *writer, const void *bytes, size_t size) {
    if (writer->overrun || size > writer->left) {
        writer->overrun = true;
        return;
    }
    memcpy(writer->next, bytes, size);
    writer->next += size;
    writer->left -= size;
}

void lfec_put_u8(field_writer *writer, uint8_t value) {
    lfec_put_bytes(writer, &value, 1);
}

void lfec_put_u16(field_writer *writer, uint16_t value) {
    lfec_put_u8(writer, (uint8_t)value);
    lfec_put_u8(writer, (uint8_t)(value >> 8));
}

void lfec_put_u32(field_writer *writer, uint32_t value) {
    lfec_put_u16(writer, (uint16_t)value);
    lfec_put_u16(writer, (uint16_t)(value >> 16));
}

void lfec_put_i32(field_writer *writer, int32_t value) {
    lfec_put_u32(writer, (uint32_t)value);
}

void lfec_put_u64(field_writer *writer, uint64_t value) {
    lfec_put_u32(writer, (uint32_t)value);
    lfec_put_u32(writer, (uint32_t)(value >> 32));
}

void lfec_put_text(field_writer *writer, const char *text, uint8_t limit) {
    const char *characters = text ? text : "";
    uint8_t sent = 0;
    while (sent < limit && characters[sent] != '\0') {
        sent++;
    }
    lfec_put_u8(writer, sent);
    lfec_put_bytes(writer, characters, sent);
}
