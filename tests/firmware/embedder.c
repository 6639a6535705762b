/* A program that embeds the server through its public header alone. The line is standard input and
 * output, and time is simulated, so that every count is known. Its arguments are NAME=NUMBER. */
#include <lazyfec/server.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { HZ = 1000000, EMPTY_TICKS = 7, INTERRUPT_TICKS = 900, MEMORY_BYTES = 1 << 16 };

static const lfec_server_algorithm algorithms[] = {LFEC_SERVE(lazy), LFEC_SERVE(fano),
                                                   LFEC_SERVE_RELAY(mva_plus), LFEC_SERVE_LISTS};

static char **arguments;
static uint64_t now = 65000, readings;
static int masked;

static uint64_t option(const char *name, uint64_t otherwise) {
    const size_t length = strlen(name);
    for (char **argument = arguments; *argument; argument++) {
        if (strncmp(*argument, name, length) == 0 && (*argument)[length] == '=') {
            return strtoull(*argument + length + 1, NULL, 0);
        }
    }
    return otherwise;
}

/* Every other call finds that nothing has come. */
static int read_byte(void) {
    static unsigned calls;
    return calls++ % 2 ? -1 : getchar();
}

static void write_bytes(const uint8_t *bytes, size_t size) {
    if (masked || fwrite(bytes, 1, size, stdout) != size || fflush(stdout) != 0) {
        abort();
    }
    readings = 0;
}

/* The last pair of a measurement's readings is `ticks` apart. An interrupt lands in the first. */
static uint64_t read_counter(void) {
    const uint64_t max = option("max", UINT32_MAX);
    readings++;
    if (readings % 2 == 0) {
        now += EMPTY_TICKS + (readings == 2 && !masked ? INTERRUPT_TICKS : 0);
        now += readings == (masked ? 4 : 8) ? option("ticks", 1000) : 0;
    }
    return option("down", 0) ? max - now % (max + 1) : now % (max + 1);
}

static uint32_t read_milliseconds(void) {
    return (uint32_t)(now / (HZ / 1000)) + (UINT32_MAX - 100); /* which wraps too */
}

static void mask_interrupts(int wanted) {
    masked = wanted;
}

int main(int argc, char **argv) {
    static uint64_t memory[MEMORY_BYTES / sizeof(uint64_t)];
    arguments = argv + (argc > 0);
    const size_t offset = option("offset", 0), stack = option("stack", 0);
    uint8_t *lowest = (uint8_t *)__builtin_frame_address(0) - stack;
    lfec_server_config config = {.read = read_byte,
                                 .write = write_bytes,
                                 .counter_max = option("told_max", option("max", UINT32_MAX)),
                                 .counter_hz = (uint32_t)option("hz", HZ),
                                 .counter = LFEC_COUNTER_CYCLES,
                                 .algorithms = algorithms,
                                 .algorithm_count = option("algorithms", 4),
                                 .counts_down = (uint32_t)option("told_down", option("down", 0)),
                                 .read_milliseconds = option("clock", 0) ? read_milliseconds : NULL,
                                 .mask_interrupts = option("mask", 0) ? mask_interrupts : NULL,
                                 .stack = stack ? lowest : NULL,
                                 .stack_size = option("stack_size", stack)};
    if (lfec_server_start(&config, memory, sizeof memory) != LFEC_ERROR_NULL ||
        lfec_server_poll() != 0) {
        abort();
    }
    config.read_counter = read_counter;
    if (lfec_server_start(&config, (uint8_t *)memory + offset,
                          option("memory", sizeof memory - offset)) != LFEC_OK) {
        abort();
    }
    while (!feof(stdin)) {
        (void)lfec_server_poll();
    }
    return 0;
}
