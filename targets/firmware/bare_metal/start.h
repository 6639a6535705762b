/* From reset to the server. */
#ifndef FIRMWARE_START_H
#define FIRMWARE_START_H

#include <stdint.h>

/* From sections.ld. */
extern uint8_t stack_limit[], stack_top[], data_image[], data_start[], data_end[], bss_start[],
    bss_end[], pool_start[], ram_start[], ram_end[];

/* It starts as ram_end. port_init may move it, once it knows how much RAM the chip has. */
extern uint8_t *pool_end;

/* The CPU's own start-up code, which ends in firmware_start. */
void reset_handler(void);

/* Needs only a stack. */
__attribute__((noreturn)) void firmware_start(void);

/* Its two halves, for start-up code with more to do after port_init. */
void firmware_prepare(void);
__attribute__((noreturn)) void firmware_serve(void);

#endif
