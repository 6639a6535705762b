/* Packets: a framing describes a link as data, a transmitter makes its bits, and a receiver finds
 * its packets in endless soft symbols, in fixed memory. The packets do not depend on the chunks. */
#ifndef LAZYFEC_PACKETS_H
#define LAZYFEC_PACKETS_H

#include <lazyfec/config.h>
#include <lazyfec/crc.h>
#include <lazyfec/reed_solomon.h>

#ifdef __cplusplus
extern "C" {
#endif

/* A framing's flags. */
enum {
    LFEC_FRAMING_CODED_MARKER = 1, /* one endless coded stream, with the markers inside it */
    LFEC_FRAMING_DIFFERENTIAL = 2, /* a 1 enters the code as a change */
    LFEC_FRAMING_QPSK = 4,         /* the two symbols of a pair may come swapped, or one negated */
    LFEC_FRAMING_LENGTH_LOW_FIRST = 8,
    LFEC_FRAMING_LENGTH_UNCHECKED = 16, /* the check leaves out the length field */
    LFEC_FRAMING_CHECK_REVERSED = 32,   /* its bytes go in the other order than lfec_crc_append's */
    LFEC_FRAMING_SCRAMBLER_LOW_FIRST = 64,
    LFEC_FRAMING_SELF_SYNCHRONISING = 128 /* the scrambler feeds on the bits that it sends */
};

enum { LFEC_MAX_PAYLOAD_BYTES = 16384, LFEC_MAX_FRAMING_DEPTH = 16 };

/* An uncoded word after the marker, which stands for one size of payload. */
typedef struct lfec_header_word {
    lfec_pattern word; /* 1 to 256 bits; all words have one length */
    uint32_t data_bytes;
} lfec_header_word;

/* Write one with designated initialisers: 0 or NULL leaves a stage out. From the payload outwards,
 * the stages are in the order of the fields. A framing, and all that it points to, is borrowed. */
typedef struct lfec_framing {
    uint32_t flags;
    uint32_t data_bytes;   /* of the payload; with a length field or header words, the most */
    uint32_t length_bytes; /* 1 or 2: a field before the payload holds its size... */
    int32_t length_extra;  /* ...plus this */
    const lfec_crc *check;
    const lfec_reed_solomon_config *reed_solomon; /* shortened further to fit each frame */
    /* Bit d-1 of the taps stands for the bit d earlier. The seed is the sequence's first bits, as
     * many as the longest delay, the first highest; or those sent before, if self-synchronising. */
    uint32_t scrambler_taps;
    uint32_t scrambler_seed;
    uint32_t pad_multiple; /* one or more unscrambled bytes fill the frame to a multiple of this */
    uint32_t pad_byte;
    const lfec_code *code; /* given by taps, up to K=15 */
    uint32_t termination;  /* default LFEC_ZERO_TAIL; none with a coded marker */
    /* For each coded symbol of a block, its place in the block as sent. Zeros fill the last one. */
    const uint16_t *interleaver;
    uint32_t interleaver_symbols;
    uint32_t skip; /* symbols before the coded ones, after any header word; sent as zeros */
    const lfec_header_word *header;
    uint32_t header_words;
    lfec_pattern marker;     /* 8 to 256 bits */
    uint32_t marker_spacing; /* from one of its bits to the next; the frame fills the gaps */
} lfec_framing;

/* The most symbols in a frame, marker included, or 0 for a bad framing. */
size_t lfec_framing_symbols(const lfec_framing *framing);

typedef struct lfec_transmitter lfec_transmitter;

/* These work as their namesakes in stream.h do. */
size_t lfec_transmitter_size(const lfec_framing *framing);
lfec_status lfec_transmitter_init(lfec_transmitter **transmitter, const lfec_framing *framing,
                                  void *memory, size_t size);
lfec_status lfec_transmitter_reset(lfec_transmitter *transmitter);

/* Writes one frame from the start of `sent`, and sets `symbols` to its length. `flags` is 0 or
 * LFEC_UNPACKED, and `capacity` is in bytes. A call that fails writes nothing. */
lfec_status lfec_transmit(lfec_transmitter *transmitter, uint32_t flags, const uint8_t *payload,
                          size_t bytes, uint8_t *sent, size_t capacity, size_t *symbols);

/* An effort is named by its own symbol, so that a program links only the one that it uses. */
typedef struct lfec_effort lfec_effort;

/* One Viterbi pass, and Reed-Solomon for errors only. */
extern const lfec_effort lfec_fast;
/* The same, and then a bounded search on each frame that fails. */
extern const lfec_effort lfec_thorough;

/* Start from LFEC_RECEIVER_CONFIG. */
typedef struct lfec_receiver_config {
    const lfec_framing *framing;
    const lfec_effort *effort;
    const char *kernel; /* one of lfec_kernel_name's; default: the best */
} lfec_receiver_config;

#define LFEC_RECEIVER_CONFIG(framing, effort) {(framing), (effort), NULL}

typedef struct lfec_packet {
    const uint8_t *data; /* the payload, in the receiver until its next call; NULL for no packet */
    size_t bytes;
    uint64_t position;  /* of the marker's first symbol, from the start of the stream */
    uint32_t corrected; /* coded symbols whose sign the packet contradicts */
    uint32_t recovered; /* 1 if lfec_fast would have lost it */
    uint32_t missed;    /* in this call, packet or not: clear markers with no valid frame */
} lfec_packet;

typedef struct lfec_receiver lfec_receiver;

/* These work as their namesakes in stream.h do. */
size_t lfec_receiver_size(const lfec_receiver_config *config);
lfec_status lfec_receiver_init(lfec_receiver **receiver, const lfec_receiver_config *config,
                               void *memory, size_t size);
lfec_status lfec_receiver_reset(lfec_receiver *receiver);

/* Takes symbols until it has a packet, or has taken them all. While `packet->data` is not NULL,
 * push the symbols that were not taken, even if there are none. */
lfec_status lfec_receiver_push(lfec_receiver *receiver, const int8_t *soft, size_t symbols,
                               size_t *taken, lfec_packet *packet);

/* Ends the stream. Call it until `packet->data` is NULL; the receiver is then ready for another. */
lfec_status lfec_receiver_flush(lfec_receiver *receiver, lfec_packet *packet);

/* The most symbols after a packet's last that are taken before it comes out. */
uint32_t lfec_receiver_latency(const lfec_receiver *receiver);

#ifdef __cplusplus
}
#endif

#endif
