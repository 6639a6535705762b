/* Receives OpenLST packets in static memory, from a radio that hands over raw bits a byte at a
 * time. It runs on the host and on a Cortex-M; docs/receiving.md has the commands.
 */
#include <lazyfec/lazyfec.h>
#include <stdio.h>
#include <stdlib.h>

/* Stands in for the radio: noise, and two packets with a few wrong bits, off the byte boundary. */
static const uint8_t air[] = {
    0x73, 0x24, 0xCF, 0x90, 0x8A, 0x46, 0x9E, 0x8E, 0x9C, 0x8D, 0x16, 0x6E, 0x97, 0xBA, 0x9A,
    0xAB, 0x5E, 0x50, 0x81, 0x1E, 0xD1, 0x5E, 0x7B, 0x0A, 0x0A, 0xE1, 0xC6, 0x8A, 0x29, 0x88,
    0x10, 0x30, 0x49, 0xD6, 0x01, 0x69, 0x7F, 0xC5, 0x35, 0x51, 0xE9, 0xB2, 0x21, 0x82, 0x3F,
    0x61, 0xD6, 0x94, 0x57, 0x3A, 0x72, 0x3A, 0x72, 0x3A, 0xD8, 0x24, 0x50, 0xFC, 0x32, 0xBD,
    0x09, 0x22, 0xFB, 0xF4, 0xBF, 0x87, 0x7E, 0x79, 0xEC, 0xB0, 0xFD, 0xD7, 0x4C, 0xFB, 0x2B,
    0x0F, 0x52, 0x84, 0x5C, 0xF7, 0x1E, 0x88, 0x86, 0x68, 0xFD, 0xB8, 0x76, 0x7F};

/* What `lazyfec framings openlst` prints, in C. All of it stays in flash. */
static const uint8_t marker[] = {0xD3, 0x91, 0xD3, 0x91};
static const lfec_crc crc = LFEC_CRC(16, 0x8005, 0xFFFF, 0, 0);
static const uint16_t places[] = {30, 31, 22, 23, 14, 15, 6, 7, 28, 29, 20, 21, 12, 13, 4, 5,
                                  26, 27, 18, 19, 10, 11, 2, 3, 24, 25, 16, 17, 8,  9,  0, 1};
static const lfec_framing openlst = {
    .flags = LFEC_FRAMING_CHECK_REVERSED | LFEC_FRAMING_SCRAMBLER_LOW_FIRST,
    .data_bytes = 253, /* a lower limit saves RAM */
    .length_bytes = 1,
    .length_extra = 2,
    .check = &crc,
    .scrambler_taps = 0x108, /* PN9: the delays 4 and 9 */
    .scrambler_seed = 0x1FF,
    .pad_multiple = 2,
    .pad_byte = 0x0B,
    .code = &lfec_code_cc1101,
    .termination = LFEC_TRUNCATED,
    .interleaver = places,
    .interleaver_symbols = 32,
    .marker = {marker, 32},
};

/* lfec_receiver_size gives the bytes needed. A host keeps a longer window and wider vectors. */
static LFEC_WORKSPACE(workspace, sizeof(void *) > 4 ? 512 * 1024 : 32 * 1024);

static void check(lfec_status status) {
    if (status != LFEC_OK) {
        puts(lfec_status_message(status));
        exit(EXIT_FAILURE);
    }
}

/* Prints a call's packet, and returns whether there was one. */
static int show(const lfec_packet *packet) {
    if (packet->data != NULL) {
        printf("At symbol %lu, with %lu corrected: %.*s\n", (unsigned long)packet->position,
               (unsigned long)packet->corrected, (int)packet->bytes, (const char *)packet->data);
    }
    return packet->data != NULL;
}

int main(void) {
    const lfec_receiver_config config = LFEC_RECEIVER_CONFIG(&openlst, &lfec_fast);
    lfec_receiver *receiver = NULL;
    lfec_packet packet;
    printf("The workspace needs %lu bytes.\n", (unsigned long)lfec_receiver_size(&config));
    check(lfec_receiver_init(&receiver, &config, workspace, sizeof workspace));

    for (size_t byte = 0; byte < sizeof air; byte++) {
        int8_t soft[8];
        size_t done = 0;
        check(lfec_soft_from_bits(&air[byte], 8, 0, 32, soft, sizeof soft));
        do {
            size_t taken = 0;
            check(lfec_receiver_push(receiver, soft + done, sizeof soft - done, &taken, &packet));
            done += taken;
        } while (show(&packet));
    }
    do {
        check(lfec_receiver_flush(receiver, &packet));
    } while (show(&packet));
    return 0;
}
