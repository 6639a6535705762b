/* Decodes a damaged telemetry frame on a Cortex-M with no operating system. See docs/building.md.
 */
#include <lazyfec/lazyfec.h>
#include <stdio.h>
#include <string.h>

static const char sent[] = "Hello from orbit";

enum { BITS = 8 * sizeof sent, SYMBOLS = 2 * (BITS + 6) };

static LFEC_WORKSPACE(workspace, LFEC_DECODER_SIZE(lfec_lazy, 7, 2, BITS));
static int8_t soft[SYMBOLS];
static uint8_t received[sizeof sent];

/* Stands in for the radio: every 23rd symbol arrives wrong. */
static lfec_status receive(void) {
    uint8_t coded[(SYMBOLS + 7) / 8];
    const lfec_status status = lfec_encode(&lfec_code_ccsds, NULL, 0, (const uint8_t *)sent, BITS,
                                           coded, sizeof coded, NULL);
    if (status != LFEC_OK) {
        return status;
    }
    for (size_t symbol = 0; symbol < SYMBOLS; symbol += 23) {
        coded[symbol / 8] ^= 0x80 >> (symbol % 8);
    }
    return lfec_soft_from_bits(coded, SYMBOLS, 0, 32, soft, sizeof soft);
}

int main(void) {
    lfec_config config = LFEC_CONFIG(&lfec_code_ccsds, &lfec_lazy);
    lfec_decoder *decoder = NULL;
    config.max_bits = BITS;

    lfec_status status = lfec_decoder_init(&decoder, &config, workspace, sizeof workspace);
    if (status == LFEC_OK) {
        status = receive();
    }
    if (status == LFEC_OK) {
        status = lfec_decode(decoder, NULL, soft, SYMBOLS, received, sizeof received, NULL);
    }
    if (status != LFEC_OK || memcmp(received, sent, sizeof sent) != 0) {
        puts(status != LFEC_OK ? lfec_status_message(status) : "The frame is damaged.");
        return 1;
    }
    puts((const char *)received);
    return 0;
}
