/* The presets, against their published spellings and libfec's header. */
#include "support.h"
#include <fec.h>

static void check_same_wiring(const lfec_code *a, const lfec_code *b) {
    CHECK(a->constraint_length == b->constraint_length && a->outputs == b->outputs);
    CHECK(a->invert == b->invert && a->feedback == b->feedback);
    CHECK(memcmp(a->taps, b->taps, sizeof a->taps) == 0);
}

static void presets_match_libfec(void) {
    const struct {
        const lfec_code *preset;
        int32_t polynomials[6];
    } rows[] = {
        {&lfec_code_ccsds, {V27POLYB, -V27POLYA}},
        {&lfec_code_galileo, {V27POLYB, -V27POLYA}},
        {&lfec_code_ccsds_uninverted, {V27POLYB, V27POLYA}},
        {&lfec_code_nasa_dsn, {-V27POLYA, V27POLYB}},
        {&lfec_code_wifi, {V27POLYA, V27POLYB}},
        {&lfec_code_is136, {0x2b, 0x3d}},
        {&lfec_code_m17, {0x19, 0x17}},
        {&lfec_code_is95, {V29POLYA, V29POLYB}},
        {&lfec_code_is95_1_3, {V39POLYA, V39POLYB, V39POLYC}},
        {&lfec_code_cassini, {V615POLYA, V615POLYB, V615POLYC, V615POLYD, V615POLYE, V615POLYF}},
    };
    for (size_t row = 0; row < COUNT(rows); row++) {
        DESCRIBE("libfec row %zu", row);
        const lfec_code *preset = rows[row].preset;
        lfec_code code;
        CHECK_OK(lfec_code_from_libfec(&code, preset->constraint_length, rows[row].polynomials,
                                       preset->outputs));
        check_same_wiring(&code, preset);
    }
}

static void presets_match_their_standards(void) {
    const struct {
        const char *name;
        const char *pattern;
        const char *taps[4];
    } rows[] = {
        {"wifi-2/3", "1110", {"1011011", "1111001"}},
        {"wifi-3/4", "111001", {"1011011", "1111001"}},
        {"wifi-5/6", "1110011001", {"1011011", "1111001"}},
        {"lte", "", {"1011011", "1111001", "1110101"}},
        {"gsm", "", {"10011", "11011"}},
        {"dvb-s", "", {"1111001", "1011011"}},
        {"dvb-s-2/3", "1101", {"1111001", "1011011"}},
        {"dvb-s-3/4", "110110", {"1111001", "1011011"}},
        {"dvb-s-5/6", "1101100110", {"1111001", "1011011"}},
        {"dvb-s-7/8", "11010101100110", {"1111001", "1011011"}},
        {"ccsds-2/3", "1101", {"1111001", "1011011"}},
        {"ccsds-3/4", "110110", {"1111001", "1011011"}},
        {"ccsds-5/6", "1101100110", {"1111001", "1011011"}},
        {"ccsds-7/8", "11010101100110", {"1111001", "1011011"}},
        {"dab", "", {"1011011", "1111001", "1100101", "1011011"}},
        {"cc1101", "", {"1011", "1111"}},
        {"m17-lsf",
         "1101110111011101110111011101110111011101110111011101110111011",
         {"10011", "11101"}},
        {"m17-stream", "111111111110", {"10011", "11101"}},
        {"m17-packet", "11111110", {"10011", "11101"}},
        {"lr-fhss", "", {"1011011", "1111001", "1110101"}},
        {"lr-fhss-1/2", "110", {"1011011", "1111001", "1110101"}},
        {"lr-fhss-2/3", "110010", {"1011011", "1111001", "1110101"}},
        {"lr-fhss-5/6", "110010100010100", {"1011011", "1111001", "1110101"}},
    };
    for (size_t row = 0; row < COUNT(rows); row++) {
        DESCRIBE("%s", rows[row].name);
        size_t outputs = 0;
        while (outputs < COUNT(rows[row].taps) && rows[row].taps[outputs] != NULL) {
            outputs++;
        }
        lfec_code preset;
        lfec_code code;
        CHECK_OK(lfec_code_from_name(&preset, rows[row].name));
        CHECK_OK(lfec_code_from_taps(&code, rows[row].taps, outputs));
        check_same_wiring(&code, &preset);
        CHECK(preset.puncture.length == strlen(rows[row].pattern));
        for (size_t index = 0; index < preset.puncture.length; index++) {
            CHECK(is_sent(preset.puncture, index) == (rows[row].pattern[index] == '1'));
        }
    }
}

static void the_list_agrees_with_itself(void) {
    size_t index = 0;
    for (; lfec_preset_name(index) != NULL; index++) {
        DESCRIBE("%s", lfec_preset_name(index));
        lfec_code code;
        CHECK_OK(lfec_code_from_name(&code, lfec_preset_name(index)));
        CHECK_OK(lfec_code_check(&code));
        CHECK(code.constraint_length > LFEC_MAX_CONSTRAINT_LENGTH ||
              !is_catastrophic_as_stream(&code));
        check_same_wiring(&code, lfec_preset_code(index));
        CHECK(code.puncture.bits == lfec_preset_code(index)->puncture.bits);
        CHECK(strlen(lfec_preset_description(index)) > strlen(lfec_preset_name(index)));
    }
    CHECK(index >= 33);
    CHECK(lfec_preset_description(index) == NULL && lfec_preset_code(index) == NULL);
    CHECK(lfec_preset_name(SIZE_MAX) == NULL && lfec_preset_code(SIZE_MAX) == NULL);
}

static void taps_as_a_matrix(void) {
    static const char *const shortest[] = {"11", "10"};
    static const char *const widest[] = {"100", "110", "101", "111", "100", "110", "101", "111",
                                         "100", "110", "101", "111", "100", "110", "101", "011"};
    static const char *const wrong[][2] = {{"110", "100"}, {"11", "00"}, {"11", "1"}};
    static const char *const catastrophic[] = {"11", "11"}, *const memoryless[] = {"1", "1"};
    uint16_t row[LFEC_MAX_MATRIX_OUTPUTS];
    lfec_code code;
    CHECK_OK(lfec_code_from_taps_as_matrix(&code, widest, 16, row));
    CHECK(code.outputs == 16 && row[0] == 1 && row[1] == 3 && row[14] == 5 && row[15] == 6);
    CHECK_OK(lfec_code_from_taps_as_matrix(&code, shortest, 2, row));

    for (size_t index = 0; index < COUNT(wrong); index++) {
        CHECK_STATUS(lfec_code_from_taps_as_matrix(&code, wrong[index], 2, row), LFEC_ERROR_TAPS);
    }
    CHECK_STATUS(lfec_code_from_taps_as_matrix(&code, catastrophic, 2, row),
                 LFEC_ERROR_CATASTROPHIC);
    CHECK_STATUS(lfec_code_from_taps_as_matrix(&code, memoryless, 2, row),
                 LFEC_ERROR_CONSTRAINT_LENGTH);
    CHECK_STATUS(lfec_code_from_taps_as_matrix(&code, widest, 17, row), LFEC_ERROR_OUTPUTS);
    CHECK_STATUS(lfec_code_from_taps_as_matrix(&code, shortest, 2, NULL), LFEC_ERROR_NULL);

    /* The refusals left the code of K=2 as it was. */
    CHECK(code.inputs == 1 && code.outputs == 2 && code.matrix == row);
    CHECK(row[0] == 3 && row[1] == 1);
    CHECK_OK(lfec_code_check(&code));
}

int main(void) {
    taps_as_a_matrix();
    presets_match_libfec();
    presets_match_their_standards();
    the_list_agrees_with_itself();
    return 0;
}
