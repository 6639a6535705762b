/* Cuts chips into symbols for the kernels, and lays out their bits. */
#include "cck/symbol.h"
#include "platform/arena.h"

#if defined(__SSE2__)
#include <emmintrin.h>
#endif

enum { BATCH = LFEC_CCK_SCRATCH > 0 ? 1024 : 32 /* symbols whose bytes wait on the stack */ };

struct lfec_cck_demodulator {
    lfec_cck_state state;
    const lfec_cck_algorithm *algorithm;
    lfec_isa isa;
    bool unpacked;
    bool has_half; /* whether `half` holds the first four bits of a packed byte */
    uint8_t half;
    uint32_t held; /* chips of an incomplete symbol */
    uint8_t chips[sizeof(int16_t) * 2 * LFEC_CCK_CHIPS];
};

LFEC_STATIC_ASSERT(demodulator_is_bounded,
                   sizeof(lfec_cck_demodulator) +
                           (LFEC_CCK_SCRATCH > 0 ? LFEC_CCK_SCRATCH + 64 : 0) <=
                       LFEC_CCK_SIZE);

static lfec_status build(void *object, const void *given, lfec_arena *arena) {
    lfec_cck_demodulator *made = object;
    const lfec_cck_config *config = given;
    if (config == NULL || config->algorithm == NULL) {
        return LFEC_ERROR_NULL;
    }
    if ((config->flags & ~(uint32_t)(LFEC_UNPACKED | LFEC_CHIPS_INT16 | LFEC_COHERENT)) != 0) {
        return LFEC_ERROR_FLAGS;
    }
    if (config->rate > LFEC_CCK_BARE) {
        return LFEC_ERROR_RATE;
    }
    if (config->tangent_numerator > config->tangent_denominator ||
        config->tangent_denominator > LFEC_MAX_TANGENT_TERM) {
        return LFEC_ERROR_TANGENT;
    }
    const bool has_tangent = config->tangent_denominator != 0;
    lfec_arena_take(arena, 1, sizeof *made);
    made->state = (lfec_cck_state){
        .rate = config->rate != 0 ? config->rate : LFEC_CCK_11,
        .wide = (config->flags & LFEC_CHIPS_INT16) != 0,
        .coherent = (config->flags & LFEC_COHERENT) != 0,
        .tangent_numerator = has_tangent ? (int32_t)config->tangent_numerator : 2,
        .tangent_denominator = has_tangent ? (int32_t)config->tangent_denominator : 3,
        .scratch =
            LFEC_CCK_SCRATCH > 0 ? lfec_arena_take_vectors(arena, LFEC_CCK_SCRATCH / 64, 64) : NULL,
    };
    made->algorithm = config->algorithm;
    made->unpacked = (config->flags & LFEC_UNPACKED) != 0;
    return lfec_isa_named(config->kernel, &made->isa);
}

static lfec_status measure(const void *config, lfec_arena *arena) {
    lfec_cck_demodulator stand_in;
    return build(&stand_in, config, arena);
}

size_t lfec_cck_size(const lfec_cck_config *config) {
    return lfec_workspace_size(measure, config);
}

lfec_status lfec_cck_init(lfec_cck_demodulator **demodulator, const lfec_cck_config *config,
                          void *memory, size_t size) {
    if (demodulator == NULL) {
        return LFEC_ERROR_NULL;
    }
    const lfec_status status = lfec_workspace_init(measure, build, config, memory, size);
    *demodulator = status == LFEC_OK ? memory : NULL;
    return status == LFEC_OK ? lfec_cck_reset(*demodulator, NULL) : status;
}

lfec_status lfec_cck_reset(lfec_cck_demodulator *demodulator, const lfec_cck_reference *reference) {
    if (demodulator == NULL) {
        return LFEC_ERROR_NULL;
    }
    lfec_complex last = {1, 0};
    if (reference != NULL) {
        last = (lfec_complex){reference->i, reference->q};
    }
    if (lfec_larger_part(last) > 1 << 14) {
        last = (lfec_complex){last.re / 2, last.im / 2};
    }
    lfec_cck_state *state = &demodulator->state;
    (void)lfec_cck_first_bits(state, last);
    state->odd = 0;
    demodulator->held = 0;
    demodulator->has_half = false;
    return LFEC_OK;
}

static uint32_t symbol_bits(const lfec_cck_demodulator *demodulator) {
    return demodulator->state.rate == LFEC_CCK_5_5 ? 4 : 8;
}

static lfec_cck_kernel *fast_kernel(const lfec_cck_demodulator *demodulator) {
    return demodulator->state.rate == LFEC_CCK_11
               ? demodulator->algorithm->kernels[demodulator->isa]
               : NULL;
}

static void to_octets(lfec_cck_demodulator *demodulator, const uint8_t *chips, size_t symbols,
                      uint8_t *octets) {
    lfec_cck_state *state = &demodulator->state;
    lfec_cck_kernel *kernel = fast_kernel(demodulator);
    const size_t done = kernel != NULL ? kernel(state, chips, symbols, octets) : 0;
    if (done < symbols) {
        demodulator->algorithm->scalar(state,
                                       chips + done * LFEC_CCK_CHIPS * lfec_cck_chip_size(state),
                                       symbols - done, octets + done);
    }
}

#if defined(__SSE2__)
/* Unpacks whole bytes eight at a time, and returns how many. */
static size_t unpack_eights(const uint8_t *octets, size_t symbols, uint8_t *data) {
    const __m128i places = _mm_set1_epi64x(0x0102040810204080), one = _mm_set1_epi8(1);
    size_t done = 0;
    for (; done + 8 <= symbols; done += 8) {
        const __m128i eight = _mm_loadl_epi64((const __m128i *)(octets + done));
        const __m128i twice = _mm_unpacklo_epi8(eight, eight);
        const __m128i fours[2] = {_mm_unpacklo_epi16(twice, twice),
                                  _mm_unpackhi_epi16(twice, twice)};
        LFEC_UNROLL
        for (size_t i = 0; i < 4; i++) {
            const __m128i spread = i % 2 == 0 ? _mm_unpacklo_epi32(fours[i / 2], fours[i / 2])
                                              : _mm_unpackhi_epi32(fours[i / 2], fours[i / 2]);
            _mm_storeu_si128((__m128i *)(data + 8 * done) + i,
                             _mm_min_epu8(_mm_and_si128(spread, places), one));
        }
    }
    return done;
}
#endif

static uint8_t *unpack(const uint8_t *octets, size_t symbols, uint32_t bits, uint8_t *data) {
#define NIBBLE(x) {(x) >> 3, (x) >> 2 & 1, (x) >> 1 & 1, (x) & 1}
#define FOUR(x) NIBBLE(x), NIBBLE((x) + 1), NIBBLE((x) + 2), NIBBLE((x) + 3)
    static const uint8_t nibbles[16][4] = {FOUR(0), FOUR(4), FOUR(8), FOUR(12)};
    size_t i = 0;
#if defined(__SSE2__)
    i = bits == 8 ? unpack_eights(octets, symbols, data) : 0;
    data += 8 * i;
#endif
    for (; i < symbols; i++, data += bits) {
        const uint32_t octet = octets[i];
        memcpy(data, nibbles[octet >> 4], 4);
        if (bits == 8) {
            memcpy(data + 4, nibbles[octet & 15U], 4);
        }
    }
    return data;
}

static uint8_t *pack_halves(lfec_cck_demodulator *demodulator, const uint8_t *octets,
                            size_t symbols, uint8_t *data) {
    for (size_t i = 0; i < symbols; i++) {
        if (demodulator->has_half) {
            *data++ = (uint8_t)(demodulator->half | octets[i] >> 4);
        }
        demodulator->half = octets[i];
        demodulator->has_half = !demodulator->has_half;
    }
    return data;
}

/* Demodulates whole symbols, for which there is room, and returns the end of the output. */
static uint8_t *demodulate(lfec_cck_demodulator *demodulator, const uint8_t *chips, size_t symbols,
                           uint8_t *data) {
    if (!demodulator->unpacked && symbol_bits(demodulator) == 8) {
        to_octets(demodulator, chips, symbols, data);
        return data + symbols;
    }
    while (symbols > 0) {
        uint8_t octets[BATCH];
        const size_t count = symbols < BATCH ? symbols : BATCH;
        to_octets(demodulator, chips, count, octets);
        data = demodulator->unpacked ? unpack(octets, count, symbol_bits(demodulator), data)
                                     : pack_halves(demodulator, octets, count, data);
        chips += count * LFEC_CCK_CHIPS * lfec_cck_chip_size(&demodulator->state);
        symbols -= count;
    }
    return data;
}

/* How many symbols fit in `capacity` bytes, with nothing left waiting. */
static size_t room_for(const lfec_cck_demodulator *demodulator, size_t capacity) {
    if (demodulator->unpacked) {
        return capacity / symbol_bits(demodulator);
    }
    return symbol_bits(demodulator) == 8 || capacity > SIZE_MAX / 2 ? capacity : 2 * capacity;
}

static void fill_report(const lfec_cck_demodulator *demodulator, size_t symbols,
                        lfec_cck_report *report) {
    if (report != NULL) {
        const lfec_isa isa = fast_kernel(demodulator) != NULL ? demodulator->isa : LFEC_ISA_SCALAR;
        *report = (lfec_cck_report){lfec_isa_name(isa), symbols, demodulator->state.fallbacks};
    }
}

lfec_status lfec_cck_decode(lfec_cck_demodulator *demodulator, const lfec_cck_reference *reference,
                            const void *chips, size_t count, uint8_t *data, size_t capacity,
                            lfec_cck_report *report) {
    if (demodulator == NULL || (count > 0 && (chips == NULL || data == NULL))) {
        return LFEC_ERROR_NULL;
    }
    if (count % LFEC_CCK_CHIPS != 0) {
        return LFEC_ERROR_PART_SYMBOL;
    }
    if (count / LFEC_CCK_CHIPS > room_for(demodulator, capacity)) {
        return LFEC_ERROR_OUTPUT_FULL;
    }
    (void)lfec_cck_reset(demodulator, reference);
    demodulator->state.fallbacks = 0;
    if (count > 0) {
        uint8_t *end = demodulate(demodulator, chips, count / LFEC_CCK_CHIPS, data);
        if (demodulator->has_half) {
            *end = demodulator->half;
        }
    }
    fill_report(demodulator, count / LFEC_CCK_CHIPS, report);
    return lfec_cck_reset(demodulator, NULL);
}

static void hold(lfec_cck_demodulator *demodulator, const uint8_t *chips, size_t count) {
    const size_t size = lfec_cck_chip_size(&demodulator->state);
    memcpy(demodulator->chips + demodulator->held * size, chips, count * size);
    demodulator->held += (uint32_t)count;
}

lfec_status lfec_cck_push(lfec_cck_demodulator *demodulator, const void *chips, size_t count,
                          uint8_t *data, size_t capacity, lfec_progress *progress,
                          lfec_cck_report *report) {
    if (progress != NULL) {
        *progress = (lfec_progress){0, 0};
    }
    if (demodulator == NULL || progress == NULL || (count > 0 && chips == NULL) ||
        (capacity > 0 && data == NULL)) {
        return LFEC_ERROR_NULL;
    }
    const size_t size = lfec_cck_chip_size(&demodulator->state);
    size_t room = room_for(demodulator, capacity), symbols = 0, taken = 0;
    room -= room > 0 && demodulator->has_half;
    uint8_t *end = data;
    demodulator->state.fallbacks = 0;
    while (taken < count && symbols < room) {
        const uint8_t *next = (const uint8_t *)chips + taken * size;
        size_t whole = (count - taken) / LFEC_CCK_CHIPS;
        if (demodulator->held == 0 && whole > 0) {
            whole = whole < room - symbols ? whole : room - symbols;
            end = demodulate(demodulator, next, whole, end);
            taken += whole * LFEC_CCK_CHIPS;
            symbols += whole;
            continue;
        }
        const size_t missing = LFEC_CCK_CHIPS - demodulator->held;
        const size_t some = count - taken < missing ? count - taken : missing;
        hold(demodulator, next, some);
        taken += some;
        if (some == missing) {
            end = demodulate(demodulator, demodulator->chips, 1, end);
            demodulator->held = 0;
            symbols++;
        }
    }
    /* Chips that complete no symbol need no room. */
    if (taken < count && count - taken < LFEC_CCK_CHIPS - demodulator->held) {
        hold(demodulator, (const uint8_t *)chips + taken * size, count - taken);
        taken = count;
    }
    *progress = (lfec_progress){
        taken, symbols > 0 ? (size_t)(end - data) * (demodulator->unpacked ? 1 : 8) : 0};
    fill_report(demodulator, symbols, report);
    return LFEC_OK;
}

lfec_status lfec_cck_flush(lfec_cck_demodulator *demodulator, uint8_t *data, size_t capacity,
                           lfec_progress *progress) {
    if (progress != NULL) {
        *progress = (lfec_progress){0, 0};
    }
    if (demodulator == NULL || progress == NULL || (capacity > 0 && data == NULL)) {
        return LFEC_ERROR_NULL;
    }
    if (demodulator->held != 0) {
        return LFEC_ERROR_PART_SYMBOL;
    }
    if (demodulator->has_half) {
        if (capacity == 0) {
            return LFEC_ERROR_OUTPUT_FULL;
        }
        *data = demodulator->half;
        progress->written = 4;
    }
    return lfec_cck_reset(demodulator, NULL);
}
