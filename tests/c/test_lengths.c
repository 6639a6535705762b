/* Bits to symbols and back, against counting one symbol at a time. */
#include "convolutional/code/layout.h"
#include "support.h"

enum { LONGEST = 40 };

static void check_lengths(const lfec_code *code, const lfec_frame *frame) {
    const size_t shortest =
        frame->termination == LFEC_TAIL_BITING ? code->constraint_length - 1 : 0;
    const uint8_t *data = random_bits(LONGEST);
    size_t next = 0;
    for (size_t bits = shortest; bits <= LONGEST; bits++) {
        describe_case(code, frame, bits);
        const size_t expected = model_encode(code, frame, data, bits).symbols;
        size_t answer = 0;
        CHECK_OK(lfec_frame_symbols(code, frame, bits, &answer));
        CHECK(answer == expected);
        for (; next < expected; next++) {
            const lfec_status status = lfec_frame_bits(code, frame, next, &answer);
            CHECK(status == LFEC_ERROR_FRAME_LENGTH ||
                  (status == LFEC_ERROR_FRAME_TOO_SHORT && bits == shortest));
        }
        if (next == expected) {
            CHECK_OK(lfec_frame_bits(code, frame, next++, &answer));
            CHECK(answer == bits);
        }
        lfec_frame given = *frame;
        given.bits = (uint32_t)bits;
        if (bits != 0 && expected != 0) {
            CHECK_OK(lfec_frame_bits(code, &given, expected + random_below(20), &answer));
            CHECK(answer == bits);
            CHECK_STATUS(lfec_frame_bits(code, &given, expected - 1, &answer),
                         LFEC_ERROR_FRAME_TOO_SHORT);
        }
    }
}

static void lengths_match_counting(void) {
    for (uint32_t trial = 0; trial < 600; trial++) {
        lfec_code code = random_code(3 + random_below(13), 2 + trial % 7, false);
        lfec_frame frame = LFEC_FRAME;
        frame.termination = 1 + trial % 3;
        if (random_below(2) != 0) {
            code.puncture = random_pattern(30, random_below(101));
        }
        if (random_below(2) != 0) {
            frame.puncture = random_pattern(200, random_below(101));
        }
        check_lengths(&code, &frame);
        release_buffers();
    }
}

static void the_longest_frame_does_not_overflow(void) {
    for (uint32_t n = 2; n <= LFEC_MAX_OUTPUTS; n++) {
        DESCRIBE("n=%u", n);
        const lfec_code code = random_code(15, n, false);
        size_t symbols = 0;
        size_t bits = 0;
        CHECK_OK(lfec_frame_symbols(&code, NULL, LFEC_MAX_FRAME_BITS, &symbols));
        CHECK(symbols == ((size_t)LFEC_MAX_FRAME_BITS + 14) * n);
        CHECK_OK(lfec_frame_bits(&code, NULL, symbols, &bits));
        CHECK(bits == LFEC_MAX_FRAME_BITS);
        CHECK_STATUS(lfec_frame_bits(&code, NULL, symbols + n, &bits), LFEC_ERROR_FRAME_TOO_LONG);
    }
    const uint8_t sparse[512] = {0x80};
    lfec_frame frame = LFEC_FRAME;
    frame.puncture = (lfec_pattern){sparse, 4096};
    size_t bits = 0;
    CHECK_STATUS(lfec_frame_bits(&lfec_code_gsm, &frame, (1U << 20) + 2, &bits),
                 LFEC_ERROR_FRAME_TOO_LONG);
}

static void a_pattern_of_ones_is_no_pattern(void) {
    const uint8_t ones[] = {0xFF, 0xC0};
    lfec_frame frame = LFEC_FRAME;
    lfec_layout layout;
    for (uint32_t length = 1; length <= 11; length++) {
        frame.puncture = (lfec_pattern){ones, length};
        CHECK_OK(lfec_layout_ends(&layout, &lfec_code_wifi_3_4, &frame));
        CHECK(layout.puncture.length == (length == 11 ? 11 : 0));
    }
}

static void a_pattern_past_the_limit_is_refused(void) {
    const size_t bytes = LFEC_MAX_PATTERN_LENGTH / 8 + 1;
    lfec_code code = lfec_code_gsm;
    code.puncture = (lfec_pattern){memset(buffer(bytes), 0xFE, bytes), LFEC_MAX_PATTERN_LENGTH};
    CHECK_OK(lfec_code_check(&code));
    code.puncture.length++;
    CHECK_STATUS(lfec_code_check(&code), LFEC_ERROR_PATTERN);
    lfec_frame frame = LFEC_FRAME;
    frame.puncture = code.puncture;
    size_t symbols = 0;
    CHECK_STATUS(lfec_frame_symbols(&lfec_code_gsm, &frame, 8, &symbols), LFEC_ERROR_PATTERN);
}

int main(void) {
    lengths_match_counting();
    the_longest_frame_does_not_overflow();
    a_pattern_of_ones_is_no_pattern();
    a_pattern_past_the_limit_is_refused();
    return 0;
}
