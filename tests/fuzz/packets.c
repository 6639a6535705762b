/* Any framing is refused or works, and a receiver's packets do not depend on the chunks. */
#include "fuzz.h"

enum { FRAMES = 3, MOST_SYMBOLS = 12000, MOST_GAP = 300 };

DEFINE_OPEN(open_transmitter, lfec_transmitter, lfec_framing, lfec_transmitter)
DEFINE_OPEN(open_receiver, lfec_receiver, lfec_receiver_config, lfec_receiver)

static lfec_pattern any_word(uint32_t bits) {
    return (lfec_pattern){any_bytes((bits + 7) / 8), bits};
}

static void add_burst_stages(lfec_framing *framing) {
    framing->termination = mostly(below(4));
    framing->skip = mostly(coin() ? 0 : below(40));
    framing->marker_spacing = mostly(below(4) != 0 ? 0 : below(30));
    if (below(3) == 0) {
        const uint32_t count = 1 + below(70);
        uint16_t *places = buffer(count * sizeof *places);
        for (uint32_t i = 0; i < count; i++) {
            places[i] = (uint16_t)(count - 1 - i);
        }
        places[0] = (uint16_t)mostly(places[0]);
        framing->interleaver = places;
        framing->interleaver_symbols = count;
    }
    if (framing->length_bytes == 0 && coin()) {
        lfec_header_word *words = buffer(2 * sizeof *words);
        const uint32_t bits = 1 + below(64);
        words[0] = (lfec_header_word){any_word(bits), framing->data_bytes};
        words[1] = (lfec_header_word){any_word(bits), mostly(framing->data_bytes / 2)};
        framing->header = words;
        framing->header_words = 2;
    }
}

static lfec_framing any_framing(void) {
    static const char *const codes[] = {"ccsds", "cc1101", "ccsds-3/4", "lte", "m17-stream"};
    static const lfec_crc checks[] = {LFEC_CRC(16, 0x8005, 0xFFFF, 0, 0), LFEC_CRC(13, 5, 0, 0, 0),
                                      LFEC_CRC(32, 0x04C11DB7, 0, 0, 1), LFEC_CRC(3, 3, 0, 0, 0)};
    lfec_framing framing = {.flags = mostly(below(256))};
    lfec_code *code = buffer(sizeof *code);
    if (below(4) == 0) {
        *code = any_code();
    } else {
        CHECK_OK(lfec_code_from_name(code, codes[below(COUNT(codes))]));
    }
    framing.code = code->constraint_length > 9 || below(8) == 0 ? NULL : code;
    framing.marker = any_word(rarely() ? below(300) : 8 * (1 + below(8)));
    framing.data_bytes = mostly(2 * below(30));
    framing.length_bytes = mostly(coin() ? 0 : below(3));
    framing.length_extra = (int32_t)mostly(below(6) - 2);
    framing.check = coin() ? &checks[below(COUNT(checks))] : NULL;
    if (coin()) {
        lfec_reed_solomon_config *outer = buffer(sizeof *outer);
        const uint32_t parity = 1 + below(32), depth = mostly(1 + below(2));
        *outer = (lfec_reed_solomon_config)LFEC_REED_SOLOMON_CCSDS(255, 255 - parity, 0, depth);
        framing.reed_solomon = outer;
    }
    framing.scrambler_taps = mostly(coin() ? 0x95 : 0);
    framing.scrambler_seed = mostly(0xFF);
    framing.pad_multiple = mostly(coin() ? 0 : below(5));
    framing.pad_byte = mostly(0x0B);
    if ((framing.flags & LFEC_FRAMING_CODED_MARKER) == 0 || rarely()) {
        add_burst_stages(&framing);
    }
    return framing;
}

/* Frames among gaps, with some symbols spoilt. Returns the length. */
static size_t any_signal(const lfec_framing *framing, size_t longest, int8_t *soft) {
    lfec_transmitter *transmitter = open_transmitter(framing);
    CHECK(transmitter != NULL);
    uint8_t *sent = buffer(longest);
    size_t count = 0;
    for (size_t frame = 0; frame < FRAMES; frame++) {
        const size_t bytes = coin() ? framing->data_bytes : below(framing->data_bytes + 2);
        size_t symbols = 0;
        const lfec_status status = lfec_transmit(transmitter, LFEC_UNPACKED, any_bytes(bytes),
                                                 bytes, sent, longest, &symbols);
        CHECK(status == LFEC_OK || (status == LFEC_ERROR_PAYLOAD && bytes != framing->data_bytes));
        bool clean = false;
        if (symbols > 0) {
            memcpy(soft + count, through_any_channel(sent, symbols, &clean), symbols);
        }
        count += rarely() ? symbols / 2 : symbols;
        const size_t gap = coin() ? 0 : below(MOST_GAP);
        memcpy(soft + count, any_bytes(gap), gap);
        count += gap;
    }
    return count;
}

typedef struct digest {
    uint64_t hash, next_position, missed;
} digest;

static bool note(digest *sum, const lfec_framing *framing, const lfec_packet *packet) {
    sum->missed += packet->missed;
    if (packet->data == NULL) {
        return false;
    }
    CHECK(packet->bytes <= framing->data_bytes && packet->position >= sum->next_position);
    sum->next_position = packet->position + 1;
    sum->hash = (sum->hash * 31 + packet->position) * 31 + packet->corrected + packet->recovered;
    for (size_t i = 0; i < packet->bytes; i++) {
        sum->hash = sum->hash * 31 + packet->data[i];
    }
    return true;
}

static digest digest_of(lfec_receiver *receiver, const lfec_framing *framing, const int8_t *soft,
                        size_t count, bool in_chunks) {
    digest sum = {0, 0, 0};
    lfec_packet packet;
    for (size_t done = 0, taken = 0; done < count; done += taken) {
        const size_t offered = in_chunks ? 1 + below(200) : count;
        CHECK_OK(lfec_receiver_push(receiver, soft + done,
                                    offered < count - done ? offered : count - done, &taken,
                                    &packet));
        note(&sum, framing, &packet);
    }
    do {
        CHECK_OK(lfec_receiver_flush(receiver, &packet));
    } while (note(&sum, framing, &packet));
    CHECK(sum.next_position <= count);
    return sum;
}

void fuzz_packets(void) {
    const lfec_framing framing = any_framing();
    lfec_receiver_config config =
        LFEC_RECEIVER_CONFIG(&framing, coin() ? &lfec_fast : &lfec_thorough);
    const size_t longest = lfec_framing_symbols(&framing);
    CHECK((longest != 0) == (lfec_receiver_size(&config) != 0));
    lfec_receiver *receiver = longest * FRAMES <= MOST_SYMBOLS ? open_receiver(&config) : NULL;
    if (receiver == NULL) {
        return;
    }
    int8_t *soft = buffer(FRAMES * (longest + MOST_GAP));
    const size_t count = any_signal(&framing, longest, soft);
    const digest whole = digest_of(receiver, &framing, soft, count, false);
    const digest cut = digest_of(receiver, &framing, soft, count, true);
    CHECK(whole.hash == cut.hash && whole.missed == cut.missed);
}
