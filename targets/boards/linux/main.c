/* The firmware as a Linux program: its options, and the core that it keeps to. */
#define _GNU_SOURCE /* NOLINT: the C library reserves this name for us to define */

#include "counter.h"
#include "firmware/port.h"
#include "firmware/server.h"
#include "line.h"

#include <getopt.h>
#include <sched.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

enum { MEMORY_BYTES = 64 << 20, STACK_BYTES = 64 << 10, NOT_GIVEN = -1 };

static const char usage[] =
    "usage: firmware.elf [--core N] TTY\n"
    "       firmware.elf [--core N] --tcp PORT [--address ADDRESS]\n"
    "Answers lazyfec on that serial line or TCP port, from one core: by default the last.\n"
    "ADDRESS is 127.0.0.1 by default. There is no authentication.\n";

static uint64_t memory[MEMORY_BYTES / sizeof(uint64_t)];

static struct {
    const char *tty, *address;
    int port, core;
} options = {NULL, NULL, NOT_GIVEN, NOT_GIVEN};

static int parse_number(const char *option, const char *text, long most) {
    char *end = NULL;
    const long number = strtol(text, &end, 10);
    if (end == text || *end != '\0' || number < 0 || number > most) {
        (void)fprintf(stderr, "firmware: %s takes a number from 0 to %ld, not '%s'\n", option, most,
                      text);
        exit(EXIT_USAGE);
    }
    return (int)number;
}

static bool parse_options(int argc, char **argv) {
    static const struct option known[] = {{"tcp", required_argument, NULL, 't'},
                                          {"address", required_argument, NULL, 'a'},
                                          {"core", required_argument, NULL, 'c'},
                                          {"help", no_argument, NULL, 'h'},
                                          {0}};
    for (int option; (option = getopt_long(argc, argv, "", known, NULL)) != -1;) {
        if (option == 't') {
            options.port = parse_number("--tcp", optarg, UINT16_MAX);
        } else if (option == 'a') {
            options.address = optarg;
        } else if (option == 'c') {
            options.core = parse_number("--core", optarg, CPU_SETSIZE - 1);
        } else {
            return false;
        }
    }
    options.tty = argv[optind];
    return options.port == NOT_GIVEN ? argc == optind + 1 && !options.address : argc == optind;
}

/* The first cores are usually the little ones, and take most interrupts. */
static int last_allowed_core(void) {
    cpu_set_t allowed;
    int core = sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? CPU_SETSIZE - 1 : -1;
    while (core >= 0 && !CPU_ISSET(core, &allowed)) {
        core--;
    }
    return core;
}

static bool pin_to(int core) {
    cpu_set_t only;
    CPU_ZERO(&only);
    CPU_SET(core, &only);
    return sched_setaffinity(0, sizeof only, &only) == 0;
}

/* Gives the core, or -1 if the system lets us choose none. */
static int keep_to_one_core(void) {
    const int core = options.core == NOT_GIVEN ? last_allowed_core() : options.core;
    if (core >= 0 && pin_to(core)) {
        return core;
    }
    if (options.core != NOT_GIVEN) {
        (void)fprintf(stderr, "firmware: core %d is absent, offline or not allowed\n", core);
        exit(EXIT_USAGE);
    }
    return -1;
}

void port_init(void) {
    static char conditions[sizeof "core -2147483648"];
    const int core = keep_to_one_core();
    (void)snprintf(conditions, sizeof conditions, "core %d", core);
    port_conditions = core >= 0 ? conditions : "not pinned to a core";
    counter_choose(core);
    if (options.tty) {
        line_open_tty(options.tty);
    } else {
        line_listen(options.address ? options.address : "127.0.0.1", (uint16_t)options.port);
    }
}

void port_reset(void) {
    (void)fputs("firmware: a call overflowed the stack\n", stderr);
    exit(EXIT_FAILURE);
}

int main(int argc, char **argv) {
    if (!parse_options(argc, argv)) {
        (void)fputs(usage, stderr);
        return EXIT_USAGE;
    }
    port_init();
    server_start(memory, sizeof memory, (uintptr_t)__builtin_frame_address(0) - STACK_BYTES);
    for (;;) {
        server_receive(port_read());
    }
}
