/* Cuts chips into words for the algorithms, and lays out their bits. */
#include "reed_muller/word_decoder.h"

#include "platform/arena.h"

LFEC_STATIC_ASSERT(decoder_is_bounded,
                   sizeof(lfec_reed_muller_decoder) + 2 * sizeof(lfec_complex) <=
                       LFEC_REED_MULLER_SIZE(0));

static lfec_status build(void *object, const void *given, lfec_arena *arena) {
    lfec_reed_muller_decoder *made = object;
    const lfec_reed_muller_config *config = given;
    const lfec_status status = lfec_rm_check(config);
    if (status != LFEC_OK) {
        return status;
    }
    if (config->algorithm == NULL) {
        return LFEC_ERROR_NULL;
    }
    if (config->tangent_numerator > config->tangent_denominator ||
        config->tangent_denominator > LFEC_MAX_TANGENT_TERM) {
        return LFEC_ERROR_TANGENT;
    }
    made->config = *config;
    if (config->tangent_denominator == 0) {
        made->config.tangent_numerator = config->q == 4 ? 2 : 1;
        made->config.tangent_denominator = config->q == 4 ? 3 : 1;
    }
    lfec_arena_take(arena, 1, sizeof *made);
    made->chips = lfec_arena_take(arena, (size_t)2 << config->m, sizeof(lfec_complex));
    return LFEC_OK;
}

static lfec_status measure(const void *config, lfec_arena *arena) {
    lfec_reed_muller_decoder stand_in;
    return build(&stand_in, config, arena);
}

size_t lfec_reed_muller_size(const lfec_reed_muller_config *config) {
    return lfec_workspace_size(measure, config);
}

lfec_status lfec_reed_muller_init(lfec_reed_muller_decoder **decoder,
                                  const lfec_reed_muller_config *config, void *memory,
                                  size_t size) {
    if (decoder == NULL) {
        return LFEC_ERROR_NULL;
    }
    const lfec_status status = lfec_workspace_init(measure, build, config, memory, size);
    *decoder = status == LFEC_OK ? memory : NULL;
    return status;
}

/* Returns the start of the next word. */
static const int8_t *read_word(const lfec_reed_muller_decoder *decoder, const int8_t *next) {
    const size_t count = (size_t)1 << decoder->config.m;
    lfec_complex *chips = decoder->chips;
    if ((decoder->config.flags & LFEC_CHIPS_INT16) != 0) {
        for (size_t i = 0; i < count; i++, next += 2 * sizeof(int16_t)) {
            int16_t samples[2];
            memcpy(samples, next, sizeof samples);
            chips[i] = (lfec_complex){samples[0], samples[1]};
        }
    } else {
        for (size_t i = 0; i < count; i++, next += 2) {
            chips[i] = (lfec_complex){next[0], next[1]};
        }
    }
    return next;
}

/* In a form that cannot overflow for any number of words whose chips fit in memory. */
static size_t bytes_for(size_t words, uint32_t word_bits, bool unpacked) {
    return unpacked ? words * word_bits : words / 8 * word_bits + (words % 8 * word_bits + 7) / 8;
}

lfec_status lfec_reed_muller_decode(lfec_reed_muller_decoder *decoder, const void *chips,
                                    size_t count, uint8_t *data, size_t capacity,
                                    lfec_reed_muller_report *report) {
    if (decoder == NULL || (count > 0 && (chips == NULL || data == NULL))) {
        return LFEC_ERROR_NULL;
    }
    const lfec_reed_muller_config *config = &decoder->config;
    const size_t words = count >> config->m;
    const uint32_t word_bits = lfec_rm_word_bits(config);
    const bool unpacked = (config->flags & LFEC_UNPACKED) != 0;
    if (words << config->m != count) {
        return LFEC_ERROR_PART_SYMBOL;
    }
    if (bytes_for(words, word_bits, unpacked) > capacity) {
        return LFEC_ERROR_OUTPUT_FULL;
    }
    const uint32_t byte_bits = unpacked ? 1 : 8;
    const int8_t *next = chips;
    uint32_t bits = 0, waiting = 0;
    decoder->fallbacks = 0;
    for (size_t word = 0; word < words; word++) {
        next = read_word(decoder, next);
        bits = bits << word_bits | config->algorithm->decide(decoder);
        for (waiting += word_bits; waiting >= byte_bits; waiting -= byte_bits) {
            *data++ = (uint8_t)(bits >> (waiting - byte_bits) & ((1U << byte_bits) - 1));
        }
    }
    if (waiting > 0) {
        *data = (uint8_t)(bits << (8 - waiting));
    }
    if (report != NULL) {
        *report = (lfec_reed_muller_report){words, decoder->fallbacks};
    }
    return LFEC_OK;
}
