/* Reed-Solomon codes: any config, and any damage to a frame. */
#include "fuzz.h"

DEFINE_OPEN(open_code, lfec_reed_solomon, lfec_reed_solomon_config, lfec_reed_solomon)

static lfec_reed_solomon_config any_shape(void) {
    static const uint32_t fields[] = {0x187, 0x11D, 0x12B, 0x1F5};
    lfec_reed_solomon_config config = LFEC_REED_SOLOMON_CONFIG(0, 0, 0, 0, 0);
    config.n = mostly(2 + below(254));
    config.k = config.n - mostly(1 + up_to_bits(8));
    config.field = rarely() ? below(1024) : fields[below(COUNT(fields))];
    config.first_root = mostly(below(255));
    config.root_step = mostly(coin() ? 1 : below(255));
    config.basis = mostly(config.field == 0x187 ? below(2) : 0);
    config.depth = mostly(1 + below(3));
    return config;
}

/* Twice the errors, plus the erasures, between one word of two frames. */
static uint32_t distance(const lfec_reed_solomon_config *config, uint32_t word, const uint8_t *one,
                         const uint8_t *other, const uint8_t *erased) {
    uint32_t total = 0;
    for (uint32_t i = word; i < config->n * config->depth; i += config->depth) {
        total += erased[i] ? 1 : 2U * (one[i] != other[i]);
    }
    return total;
}

void fuzz_reed_solomon(void) {
    const lfec_reed_solomon_config config = any_shape();
    lfec_reed_solomon *code = open_code(&config);
    if (code == NULL) {
        return;
    }
    CHECK(lfec_reed_solomon_size(&config) <= LFEC_REED_SOLOMON_SIZE(config.n, config.k));
    const uint32_t bytes = config.n * config.depth;
    const uint32_t parity = config.n - config.k;
    uint8_t *sent = any_bytes(bytes);
    CHECK_STATUS(lfec_reed_solomon_encode(code, sent, bytes - 1), LFEC_ERROR_PART_FRAME);
    CHECK_OK(lfec_reed_solomon_encode(code, sent, bytes));

    uint8_t *received = unaligned_copy(sent, bytes);
    uint8_t *erased = memset(buffer(bytes), 0, bytes);
    for (uint32_t hits = below((parity + 2) * config.depth); hits; hits--) {
        const uint32_t place = below(bytes);
        received[place] = (uint8_t)below(256);
        erased[place] = coin();
    }
    uint8_t *decoded = unaligned_copy(received, bytes);
    int32_t *corrected = buffer(config.depth * sizeof(int32_t));
    const lfec_status status = lfec_reed_solomon_decode(code, decoded, bytes, erased, corrected);
    uint8_t *encoded = unaligned_copy(decoded, bytes);
    CHECK_OK(lfec_reed_solomon_encode(code, encoded, bytes));

    bool any_left = false;
    for (uint32_t word = 0; word < config.depth; word++) {
        const bool in_reach = distance(&config, word, sent, received, erased) <= parity;
        const bool left = corrected[word] < 0;
        int32_t changed = 0;
        for (uint32_t i = word; i < bytes; i += config.depth) {
            CHECK(decoded[i] == (in_reach ? sent : left ? received : encoded)[i]);
            changed += decoded[i] != received[i];
        }
        CHECK(left ? !in_reach : corrected[word] == changed);
        CHECK(left || distance(&config, word, decoded, received, erased) <= parity);
        any_left |= left;
    }
    CHECK_STATUS(status, any_left ? LFEC_ERROR_UNCORRECTABLE : LFEC_OK);
}
