/* The firmware: raw bytes, any bodies with right CRCs, and the messages of docs/protocol.md. */
#include "line.h"

enum { HELLO = 1, WRITE, READ, CALIBRATE };
enum { CONFIGURE = 1, DECODE, PUSH, FLUSH, RESET, CONFIGURE_ANY };
enum { MEMORY_BYTES = 1 << 17, INPUT_BYTES = 2048, MOST_MESSAGES = 10 };

static uint8_t body[MAX_BODY];
static field_writer writer;

static field_writer *begin(void) {
    writer = (field_writer){body, sizeof body, false};
    return &writer;
}

static void field(uint32_t value) {
    lfec_put_u32(&writer, below(4) == 1 ? mostly(value) : value);
}

static bool names_fano(size_t size) {
    for (size_t i = 0; i + 4 <= size; i++) {
        if (memcmp(body + i, "fano", 4) == 0) {
            return true;
        }
    }
    return false;
}

static void send(uint32_t family, uint32_t kind) {
    size_t size = capacity_for(sizeof body - writer.left);
    /* fano works for as long as a damaged work_limit may say. */
    if (size > 0 && rarely() && !names_fano(size)) {
        body[below((uint32_t)size)] = (uint8_t)below(256);
    }
    (void)line_request((uint8_t)family, (uint8_t)kind, body, size);
}

static void write_buffer(uint32_t offset, const uint8_t *bytes, size_t size) {
    for (size_t done = 0; bytes != NULL && done < size;) {
        const size_t count = size - done < MAX_BODY - 6 ? size - done : MAX_BODY - 6;
        begin();
        field(offset + (uint32_t)done);
        lfec_put_u16(&writer, (uint16_t)count);
        lfec_put_bytes(&writer, bytes + done, count);
        send(FAMILY_LINK, WRITE);
        done += count;
    }
}

static void put_name(const char *name) {
    lfec_put_text(&writer, name, (uint8_t)mostly(UINT8_MAX));
}

static void configure_convolutional(void) {
    const lfec_code code = any_code();
    const lfec_config config = any_config(&code);
    const lfec_frame ends = any_frame(&code);
    const uint32_t pattern = code.puncture.bits != NULL ? code.puncture.length : 0;
    write_buffer(0, code.puncture.bits, bytes_for(pattern, false));
    const bool any =
        code.matrix != NULL || config.m + config.max_nodes + config.work_limit > 0 || coin();
    lfec_put_u8(begin(), (uint8_t)mostly(below(2)));
    field(2 * INPUT_BYTES);
    for (size_t i = 0; i < ALGORITHM_COUNT; i++) {
        if (all_algorithms[i].algorithm == config.algorithm) {
            put_name(all_algorithms[i].name);
        }
    }
    put_name(config.kernel);
    const uint32_t fields[] = {config.flags,
                               1 + below(512),
                               ends.termination,
                               (uint32_t)ends.start_state,
                               (uint32_t)ends.end_state,
                               0,
                               code.constraint_length,
                               code.outputs,
                               code.invert,
                               code.feedback,
                               0,
                               pattern};
    for (size_t i = 0; i < COUNT(fields); i++) {
        field(fields[i]);
    }
    if (any) {
        field(config.m);
        field(config.max_nodes);
        lfec_put_u32(&writer, config.work_limit);
        field(code.inputs);
    }
    for (uint32_t i = 0; code.matrix != NULL && i < code.inputs * code.outputs; i++) {
        lfec_put_u16(&writer, code.matrix[i]);
    }
    for (uint32_t i = 0; code.matrix == NULL && i < code.outputs && i < LFEC_MAX_OUTPUTS; i++) {
        field(code.taps[i]);
    }
    send(FAMILY_CONVOLUTIONAL, any ? CONFIGURE_ANY : CONFIGURE);
}

static void configure_cck(void) {
    static const char *const names[] = {"exact", "fht", "majority", "hybrid"};
    begin();
    field(2 * INPUT_BYTES);
    put_name(names[below(COUNT(names))]);
    put_name(any_kernel());
    field(below(128) & (LFEC_UNPACKED | LFEC_CHIPS_INT16 | LFEC_COHERENT));
    field(below(4));
    field(0);
    field(0);
    send(FAMILY_CCK, CONFIGURE);
}

static void put_channel(field_writer *out, const lfec_relay_channel *channel) {
    const uint32_t fields[] = {channel->format,    channel->order,     channel->period,
                               channel->lead,      channel->shift,     channel->approximate,
                               channel->row_count, channel->term_count};
    for (size_t i = 0; i < COUNT(fields); i++) {
        lfec_put_u32(out, mostly(fields[i]));
    }
    for (uint32_t i = 0; i < channel->row_count; i++) {
        lfec_put_u32(out, channel->rows[i].first);
        lfec_put_u16(out, channel->rows[i].taps);
        lfec_put_u16(out, channel->rows[i].weights);
    }
    for (uint32_t i = 0; i < channel->term_count; i++) {
        lfec_put_u16(out, channel->terms[i].delay);
        lfec_put_u16(out, (uint16_t)channel->terms[i].i);
        lfec_put_u16(out, (uint16_t)channel->terms[i].q);
    }
    if (channel->term_count % 2 != 0) {
        lfec_put_u16(out, 0);
    }
}

static void configure_relay(void) {
    static const char *const names[] = {"auto", "folded", "mlse", "mva", "mva+", "lazy"};
    uint8_t *description = buffer(INPUT_BYTES);
    field_writer out = {description, INPUT_BYTES, false};
    const uint32_t channels = below(4) == 1 ? below(4) : 1;
    for (uint32_t i = 0; i < channels; i++) {
        put_channel(&out, any_relay_channel());
    }
    const uint32_t size = INPUT_BYTES - (uint32_t)out.left;
    write_buffer(0, description, size);
    begin();
    field(2 * INPUT_BYTES);
    put_name(names[below(COUNT(names))]);
    field(coin() ? 0 : 128);
    field(0);
    field(1 + below(8));
    field(0);
    field(MEMORY_BYTES / 2);
    field(size);
    lfec_put_u8(&writer, (uint8_t)mostly(channels));
    send(FAMILY_RELAY, CONFIGURE);
}

static void call(uint32_t family) {
    const uint32_t kind = DECODE + below(4);
    const uint32_t unit = family == FAMILY_CCK ? 16 : family == FAMILY_RELAY ? 4 : 2;
    const uint32_t size = kind == FLUSH ? 0 : unit * below(128);
    write_buffer(0, any_bytes(size), size);
    begin();
    if (kind != RESET) {
        lfec_put_u8(&writer, (uint8_t)below(2));
        field(below(4));
        field(size);
        field(INPUT_BYTES + below(4));
        field(coin() ? INPUT_BYTES / 2 : up_to_bits(8));
    }
    field(family == FAMILY_RELAY ? size / unit : 0);
    const bool plain = family != FAMILY_CONVOLUTIONAL || below(4) != 1;
    for (int i = 0; i < 5; i++) {
        field(plain || coin() ? 0 : up_to_bits(5));
    }
    send(family, kind);
}

static void send_anything(void) {
    const uint32_t family = below(FAMILY_COUNT + 1), kind = below(8), size = up_to_bits(9);
    lfec_put_bytes(begin(), any_bytes(size), size);
    if (!names_fano(size)) {
        send(family, kind);
    }
}

static void use_link(void) {
    begin();
    field(up_to_bits(16));
    lfec_put_u16(&writer, (uint16_t)up_to_bits(10));
    send(FAMILY_LINK, coin() ? READ : CALIBRATE);
}

void fuzz_firmware(void) {
    void (*const configure[])(void) = {configure_convolutional, configure_cck, configure_relay};
    line_start(rarely() ? below(MEMORY_BYTES) : MEMORY_BYTES);
    if (below(16) == 1) {
        const size_t size = input_left();
        line_babble(any_bytes(size), size);
    }
    begin();
    send(FAMILY_LINK, HELLO);
    uint32_t family = FAMILY_LINK;
    for (uint32_t left = 2 + below(MOST_MESSAGES); left > 0; left--) {
        const uint32_t action = below(12);
        if (family == FAMILY_LINK || action == 1) {
            family = coin() ? FAMILY_CONVOLUTIONAL : 1 + below(COUNT(configure));
            configure[family - 1]();
        } else if (action == 2) {
            send_anything();
        } else if (action == 3) {
            use_link();
        } else if (action == 4) {
            const size_t size = up_to_bits(11);
            line_babble(any_bytes(size), size);
        } else {
            call(rarely() ? below(FAMILY_COUNT) : family);
        }
    }
}
