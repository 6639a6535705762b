/* Reed-Solomon codes of many shapes, on frames that are damaged within their reach and past it. */
#include "vectors.h"

enum { MOST_DEPTH = 3, MOST_BYTES = 255 * MOST_DEPTH };

static LFEC_WORKSPACE(memory, LFEC_REED_SOLOMON_SIZE(255, 185));
static uint8_t frame[MOST_BYTES];
static uint8_t erased[MOST_BYTES];

static void round_trip(const lfec_reed_solomon_config *config, unsigned round) {
    DESCRIBE("(%u,%u), round %u", (unsigned)config->n, (unsigned)config->k, round);
    lfec_reed_solomon *code = NULL;
    CHECK_OK(lfec_reed_solomon_init(&code, config, memory, sizeof memory));
    const uint32_t bytes = config->n * config->depth;
    draw_bytes(frame, bytes);
    CHECK_OK(lfec_reed_solomon_encode(code, frame, bytes));
    digest_bytes(frame, bytes);

    memset(erased, 0, bytes);
    for (uint32_t hits = draw((config->n - config->k) * config->depth); hits; hits--) {
        const uint32_t place = draw(bytes);
        frame[place] = (uint8_t)draw(256);
        erased[place] = (uint8_t)draw(2);
    }
    int32_t corrected[MOST_DEPTH];
    digest_number((uint32_t)lfec_reed_solomon_decode(code, frame, bytes, erased, corrected));
    digest_bytes(frame, bytes);
    for (uint32_t word = 0; word < config->depth; word++) {
        digest_number((uint32_t)corrected[word]);
    }
    end_case("scalar");
}

int main(void) {
    static const lfec_reed_solomon_config configs[] = {
        LFEC_REED_SOLOMON_CCSDS(255, 223, LFEC_BASIS_DUAL, 1),
        LFEC_REED_SOLOMON_CCSDS(160, 128, LFEC_BASIS_CONVENTIONAL, 2),
        LFEC_REED_SOLOMON_CCSDS(255, 239, LFEC_BASIS_DUAL, MOST_DEPTH),
        LFEC_REED_SOLOMON_CONFIG(204, 188, 0x11D, 0, 1),
        LFEC_REED_SOLOMON_CONFIG(12, 7, 0x12B, 254, 254),
        LFEC_REED_SOLOMON_CONFIG(255, 185, 0x1F5, 200, 7),
    };
    seed(1);
    for (size_t index = 0; index < COUNT(configs); index++) {
        for (unsigned round = 0; round < 12; round++) {
            round_trip(&configs[index], round);
        }
    }
    return 0;
}
