/* Scramblers, differential coding and interleavers, against published sequences and their
 * definitions; and the steps of Reed-Solomon that trials use. */
#include "packets/interleaver.h"
#include "packets/reed_solomon_word.h"
#include "packets/scrambling.h"
#include "support.h"

enum { BYTES = 40, BITS = 8 * BYTES };

static void check_sequence(lfec_scrambler scrambler, const char *start) {
    uint8_t bytes[8] = {0};
    lfec_scramble(&scrambler, bytes, sizeof bytes);
    CHECK(memcmp(bytes, start, sizeof bytes) == 0);
}

static void published_sequences(void) {
    DESCRIBE("CCSDS, PN9 and none");
    check_sequence((lfec_scrambler){0x95, 0xFF, false, false}, "\xff\x48\x0e\xc0\x9a\x0d\x70\xbc");
    check_sequence((lfec_scrambler){0x108, 0x1FF, false, true}, "\xff\xe1\x1d\x9a\xed\x85\x33\x24");
    check_sequence((lfec_scrambler){0, 1, false, false}, "\0\0\0\0\0\0\0\0");
}

static uint32_t feedback(const lfec_scrambler *scrambler, const uint8_t *bits, uint32_t index) {
    uint32_t sum = 0;
    for (uint32_t delay = 1; delay <= 32; delay++) {
        const uint32_t bit =
            delay <= index ? bits[index - delay] : scrambler->seed >> (delay - index - 1);
        sum ^= bit & scrambler->taps >> (delay - 1) & 1U;
    }
    return sum;
}

static void any_scrambler(uint32_t degree, bool self_synchronising, bool low_bit_first) {
    DESCRIBE("degree %u, kind %d, order %d", (unsigned)degree, self_synchronising, low_bit_first);
    const uint32_t top = 1U << (degree - 1);
    lfec_scrambler scrambler = {top | random_below(top), 0, self_synchronising, low_bit_first};
    scrambler.seed = random_below(top) << 1 | random_below(2);
    const uint8_t *data = formatted(random_bits(BITS), BITS, false);
    uint8_t *bytes = unaligned_copy(data, BYTES);
    lfec_scramble(&scrambler, bytes, BYTES);
    uint8_t history[BITS] = {0};
    for (uint32_t i = 0; i < BITS; i++) {
        const uint32_t place = low_bit_first ? i ^ 7U : i;
        const uint32_t sent = bit_of(bytes, place, false);
        const uint32_t added = sent ^ bit_of(data, place, false);
        const bool seeded = !self_synchronising && i < degree;
        CHECK(added == (seeded ? scrambler.seed >> (degree - 1 - i) & 1U
                               : feedback(&scrambler, history, i)));
        history[i] = (uint8_t)(self_synchronising ? sent : added);
    }
    lfec_descramble(&scrambler, bytes, BYTES);
    CHECK(memcmp(bytes, data, BYTES) == 0);
}

static void differential_coding(uint32_t first) {
    DESCRIBE("differential coding from %u", (unsigned)first);
    const uint8_t *data = formatted(random_bits(BITS), BITS, false);
    uint8_t *bytes = unaligned_copy(data, BYTES);
    const uint32_t last =
        lfec_differential_encode(bytes + 7, BYTES - 7, lfec_differential_encode(bytes, 7, first));
    uint32_t level = first;
    for (size_t i = 0; i < BITS; i++) {
        level ^= bit_of(data, i, false);
        CHECK(bit_of(bytes, i, false) == level);
    }
    CHECK(last == level && lfec_differential_decode(bytes, BYTES, first) == level);
    CHECK(memcmp(bytes, data, BYTES) == 0);
}

static void interleaving(void) {
    DESCRIBE("a block with gaps, and a last block that is not full");
    uint16_t places[] = {4, 0, 3};
    lfec_interleaver interleaver = {places, 3, 5};
    char sent[] = "..........";
    int8_t coded[5];
    CHECK(lfec_interleaver_valid(&interleaver) && lfec_interleaved_length(&interleaver, 5) == 10);
    lfec_interleave(&interleaver, (const uint8_t *)"abcde", 5, (uint8_t *)sent);
    CHECK(strcmp(sent, "b..cae...d") == 0);
    lfec_deinterleave(&interleaver, (const int8_t *)sent, 5, coded);
    CHECK(memcmp(coded, "abcde", 5) == 0);

    places[0] = places[2] = 5000;
    interleaver.span = 5001;
    CHECK(!lfec_interleaver_valid(&interleaver));
    places[2] = 5001;
    CHECK(!lfec_interleaver_valid(&interleaver));
}

static void trials_on_one_word(void) {
    DESCRIBE("18 errors in a shortened word");
    enum { LENGTH = 80, ERRORS = 18 };
    const lfec_reed_solomon_config config = LFEC_REED_SOLOMON_CCSDS(255, 223, LFEC_BASIS_DUAL, 1);
    const size_t size = lfec_reed_solomon_size(&config);
    lfec_reed_solomon *code = NULL;
    CHECK_OK(lfec_reed_solomon_init(&code, &config, buffer(size), size));
    uint8_t *sent = formatted(random_bits((size_t)8 * LENGTH), (size_t)8 * LENGTH, false);
    uint8_t syndromes[32];
    lfec_rs_encode(code, sent, 1, LENGTH);
    CHECK(!lfec_rs_syndromes(code, sent, 1, LENGTH, syndromes));
    uint8_t *word = unaligned_copy(sent, LENGTH);
    for (size_t i = 0; i < ERRORS; i++) {
        word[4 * i] ^= 0x35;
    }
    CHECK(lfec_rs_syndromes(code, word, 1, LENGTH, syndromes));
    CHECK(lfec_rs_solve(code, syndromes, LENGTH, NULL, 0, 16) == -1);

    const uint8_t erasures[] = {0, 4, 8, 12, 16, 79};
    CHECK(lfec_rs_solve(code, syndromes, LENGTH, erasures, 6, 12) == -1);
    CHECK(lfec_rs_solve(code, syndromes, LENGTH, erasures, 6, 13) == ERRORS);
    for (uint32_t place = 0; place <= 4; place += 4) {
        word[place] ^= 0x35;
        lfec_rs_flip(code, syndromes, LENGTH, place, 0x35);
    }
    lfec_rs_apply(code, word, 1, lfec_rs_solve(code, syndromes, LENGTH, NULL, 0, 16));
    CHECK(memcmp(word, sent, LENGTH) == 0);
}

int main(void) {
    random_seed(1);
    published_sequences();
    for (uint32_t choice = 0; choice < 4 * 32; choice++) {
        any_scrambler(1 + choice / 4, choice & 1U, choice & 2U);
    }
    differential_coding(0);
    differential_coding(1);
    interleaving();
    trials_on_one_word();
    release_buffers();
    return 0;
}
