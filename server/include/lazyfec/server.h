/* The measuring server, which lets `lazyfec bench --port` run decoders inside your own program and
 * count what they cost. A program has one server, and calls it from one task. */
#ifndef LAZYFEC_SERVER_H
#define LAZYFEC_SERVER_H

#include <lazyfec/lazyfec.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Something that the server carries. Write it with the macros below: what a program does not name
 * is not linked. */
typedef struct lfec_server_algorithm {
    const struct lfec_server_family_ *family;
    const char *name;
    const void *algorithm;
} lfec_server_algorithm;

/* These take the end of an algorithm's symbol: lazy for lfec_lazy, fht for lfec_cck_fht. */
#define LFEC_SERVE(name) {&lfec_server_convolutional_, #name, &lfec_##name}
#define LFEC_SERVE_CCK(name) {&lfec_server_cck_, #name, &lfec_cck_##name}
#define LFEC_SERVE_RELAY(name) {&lfec_server_relay_, #name, &lfec_relay_##name}
/* List decoding with a CRC, for the convolutional algorithms that are carried. */
#define LFEC_SERVE_LISTS {NULL, "lists", &lfec_server_lists_}

extern const struct lfec_server_family_ lfec_server_convolutional_, lfec_server_cck_,
    lfec_server_relay_;
extern const struct lfec_server_lists_ lfec_server_lists_;

/* What a counter counts: the CPU's cycles, or a timer's ticks, which the host turns into time. */
enum { LFEC_COUNTER_CYCLES = 1, LFEC_COUNTER_TIMER = 2 };

/* Start from zeros. The fields down to `algorithm_count` are required. */
typedef struct lfec_server_config {
    int (*read)(void); /* the next byte from the host, or a negative number if none has come */
    void (*write)(const uint8_t *bytes, size_t size); /* sends or copies them all, then returns */

    uint64_t (*read_counter)(void); /* called just before each counted call, and just after it */
    uint64_t counter_max;           /* its highest value, such as 0xFFFFFF for 24 bits */
    uint32_t counter_hz;            /* may be 0 for a cycle counter of 64 bits */
    uint32_t counter;               /* LFEC_COUNTER_CYCLES or LFEC_COUNTER_TIMER */

    const lfec_server_algorithm *algorithms;
    size_t algorithm_count;

    uint32_t counts_down;
    /* Tells how often the counter wrapped, if a wrap takes at least 4 ms. Without it, the host
     * refuses a count that may have wrapped. */
    uint32_t (*read_milliseconds)(void);
    /* Called with 1 before a measurement, and with 0 after it. Without it, interrupts add to the
     * figures. With it, `read_milliseconds` is not used, as that clock may stand still. */
    void (*mask_interrupts)(int masked);

    /* The stack on which lfec_server_poll runs: its lowest address and its size, without any guard.
     * The server overwrites the unused part to measure it. Default: the stack is not measured. */
    void *stack;
    size_t stack_size;
    void (*stack_overflowed)(void); /* may restart the board; the host is told if it returns */

    /* For the host to show. `conditions` is what else bears on the counts: "data cache on". */
    const char *board, *target, *flags, *conditions;
} lfec_server_config;

/* Copies the config, but goes on borrowing its algorithms and texts. `memory` holds one decoder
 * with its symbols and bits, and may have any alignment. Fails only for a required pointer that is
 * NULL: the host reports a counter that is described wrongly, and memory that is too small. */
lfec_status lfec_server_start(const lfec_server_config *config, void *memory, size_t size);

/* Takes the bytes that have come, and answers at most one request, which may be a whole decoding
 * call. It never waits for a byte, and returns 0 if none had come. */
int lfec_server_poll(void);

#ifdef __cplusplus
}
#endif

#endif
