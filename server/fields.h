/* Reads and writes a packet's fields. An overrun is noted, so that callers check only once. */
#ifndef LFEC_SERVER_FIELDS_H
#define LFEC_SERVER_FIELDS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct field_reader {
    const uint8_t *next;
    size_t left;
    bool overrun;
} field_reader;

/* Past the end, these give 0 or NULL. */
const uint8_t *lfec_get_bytes(field_reader *reader, size_t size);
uint8_t lfec_get_u8(field_reader *reader);
uint16_t lfec_get_u16(field_reader *reader);
uint32_t lfec_get_u32(field_reader *reader);
int32_t lfec_get_i32(field_reader *reader);

/* Gives a C string, cut short if it does not fit. */
void lfec_get_text(field_reader *reader, char *text, size_t capacity);

/* The server needs no more of the C library than the decoders do, which is the mem functions. */
bool lfec_same_text(const char *first, const char *second);

/* Turns values in the wire's byte order into the CPU's, or back. */
void lfec_reorder_int16(uint8_t *bytes, size_t count);

typedef struct field_writer {
    uint8_t *next;
    size_t left;
    bool overrun;
} field_writer;

void lfec_put_bytes(field_writer *writer, const void *bytes, size_t size);
void lfec_put_u8(field_writer *writer, uint8_t value);
void lfec_put_u16(field_writer *writer, uint16_t value);
void lfec_put_u32(field_writer *writer, uint32_t value);
void lfec_put_i32(field_writer *writer, int32_t value);
void lfec_put_u64(field_writer *writer, uint64_t value);

/* Writes at most `limit` characters. NULL is the empty text. */
void lfec_put_text(field_writer *writer, const char *text, uint8_t limit);

#endif
