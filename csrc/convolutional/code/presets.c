/* The presets' codes. Their names are apart, so that firmware need not link them. */
#include "convolutional/code/preset_list.h"
#include <lazyfec/presets.h>

static const uint8_t wifi_2_3[] = {0xE0};       /* 11 10 */
static const uint8_t wifi_3_4[] = {0xE4};       /* 11 10 01 */
static const uint8_t wifi_5_6[] = {0xE6, 0x40}; /* 11 10 01 10 01 */

/* CCSDS punctures as DVB-S does. */
static const uint8_t dvb_2_3[] = {0xD0};       /* 11 01 */
static const uint8_t dvb_3_4[] = {0xD8};       /* 11 01 10 */
static const uint8_t dvb_5_6[] = {0xD9, 0x80}; /* 11 01 10 01 10 */
static const uint8_t dvb_7_8[] = {0xD5, 0x98}; /* 11 01 01 01 10 01 10 */

static const uint8_t m17_p1[] = {0xDD, 0xDD, 0xDD, 0xDD, 0xDD, 0xDD, 0xDD, 0xD8};
static const uint8_t m17_p2[] = {0xFF, 0xE0};
static const uint8_t m17_p3[] = {0xFE};

/* Each rate takes a prefix of 110 010 100 010 100. */
static const uint8_t lr_fhss[] = {0xCA, 0x28};

#define DEFINE(symbol, name, description, k, n, invert, pattern, length, ...)                      \
    const lfec_code lfec_code_##symbol =                                                           \
        LFEC_CODE_WITH(k, n, invert, 0, pattern, length, __VA_ARGS__);

#define DEFINE_MATRIX(symbol, name, description, k, n, ...)                                        \
    static const uint16_t symbol##_rows[] = {__VA_ARGS__};                                         \
    const lfec_code lfec_code_##symbol = LFEC_MATRIX_CODE(k, n, symbol##_rows);

LFEC_TAP_PRESETS(DEFINE)
LFEC_MATRIX_PRESETS(DEFINE_MATRIX)
