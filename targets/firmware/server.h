/* Runs the server library on a board's port. */
#ifndef FIRMWARE_SERVER_H
#define FIRMWARE_SERVER_H

#include <lazyfec/server.h>

/* From algorithms.c, or from generated/generated.c. */
extern const lfec_server_algorithm firmware_algorithms[];
extern const size_t firmware_algorithm_count;

/* It follows port_init. The stack may grow down as far as `stack_limit`. */
void server_start(void *memory, uint32_t size, uintptr_t stack_limit);

/* Takes the next byte from the host, and answers if it ends a request. */
void server_receive(uint8_t byte);

#endif
