/* What a project has before it meets lazyfec: start-up code, a tick, a timer and a serial driver.
 * These are for Arm's MPS2 board with a Cortex-M4. */
#ifndef BOARD_H
#define BOARD_H

#include <stddef.h>
#include <stdint.h>

enum { BOARD_HZ = 25000000, BOARD_TIMER_MAX = 0xFFFFFF };

/* From memory.ld. */
extern uint8_t stack_bottom[], stack_top[];

uint32_t board_milliseconds(void); /* counted by an interrupt */
uint32_t board_timer(void);        /* counts down from BOARD_TIMER_MAX, at BOARD_HZ */
int board_receive(void);           /* -1 if the interrupt has buffered nothing */
void board_send(const uint8_t *bytes, size_t size);
void board_set_led(int on);
void board_sleep(void); /* until the next interrupt */

#endif
