/* An STM32F4 on its 16 MHz reset clock, with USART2 on PA2 and PA3. */
#include "firmware/port.h"

#include "firmware/bare_metal/counter.h"
#include "firmware/bare_metal/device.h"
#include "firmware/bare_metal/start.h"

#include <stdbool.h>
#include <stddef.h>

#define DEVICE_ID (REGISTER(0xE0042000) & 0xFFF) /* DBGMCU_IDCODE */

enum { RCC = 0x40023800, CLOCK_CONTROL = 0x00, AHB1_ENABLE = 0x30, APB1_ENABLE = 0x40 };
enum { GPIOA_ON = 1, TIM2_ON = 1, TIM5_ON = 1 << 3, USART2_ON = 1 << 17 };
enum { GPIOA = 0x40020000, MODE = 0x00, PULL = 0x0C, FUNCTION = 0x20 };
enum { PINS_ALTERNATE = 0xA0, PINS_USART2 = 0x7700, RX_PULL_UP = 0x40 };
enum { USART2 = 0x40004400, STATUS = 0x00, DATA = 0x04, DIVISOR = 0x08, CONTROL = 0x0C };
enum { OVERRUN = 1 << 3, RX_READY = 1 << 5, TX_EMPTY = 1 << 7, TX_AND_RX = 0x200C };
enum { TIM2 = 0x40000000, TIM5 = 0x40000C00 };
enum { RUN = 0x00, UPDATE = 0x14, COUNT = 0x24, PRESCALER = 0x28, LIMIT = 0x2C };

enum { CPU_HZ = 16000000, QEMU_TIMER_HZ = 1000000000, SLOW_DIVISOR = 64000 };

/* No register gives the size of the RAM at 0x20000000, but each line of chips has one size. */
static uint32_t ram_kibibytes(void) {
    switch (DEVICE_ID) {
    case 0x433: /* F401xD, F401xE */
        return 96;
    case 0x411: /* revision A of the next line */
    case 0x413: /* F405, F407, F415, F417 */
    case 0x421: /* F446 */
    case 0x431: /* F411 */
        return 128;
    case 0x419: /* F427, F429, F437, F439 */
        return 192;
    case 0x441: /* F412 */
        return 256;
    case 0x434: /* F469, F479 */
    case 0x463: /* F413, F423 */
        return 320;
    default: /* F401xC, the smallest that holds the image */
        return 64;
    }
}

static void start_timer(uintptr_t timer, uint32_t divisor) {
    REGISTER(timer + LIMIT) = UINT32_MAX;
    REGISTER(timer + PRESCALER) = divisor - 1;
    REGISTER(timer + UPDATE) = 1; /* loads the prescaler */
    REGISTER(timer + RUN) = 1;
}

static uint32_t read_fast(void) {
    return REGISTER(TIM2 + COUNT);
}

static uint32_t read_slow(void) {
    return REGISTER(TIM5 + COUNT);
}

void port_init(void) {
    REGISTER(RCC + AHB1_ENABLE) |= GPIOA_ON;
    REGISTER(RCC + APB1_ENABLE) |= TIM2_ON | TIM5_ON | USART2_ON;
    /* QEMU has no clock tree, and reads 0 here. On the chip, the read lets the clocks start. */
    const bool is_chip = REGISTER(RCC + CLOCK_CONTROL) != 0;
    const uint32_t timer_hz = is_chip ? CPU_HZ : QEMU_TIMER_HZ;
    if (is_chip) {
        pool_end = ram_start + (size_t)1024 * ram_kibibytes();
        port_conditions = "16 MHz, no flash wait states";
    }
    REGISTER(GPIOA + PULL) |= RX_PULL_UP; /* or a pin with no adapter on it receives noise */
    REGISTER(GPIOA + FUNCTION) |= PINS_USART2;
    REGISTER(GPIOA + MODE) |= PINS_ALTERNATE;
    REGISTER(USART2 + DIVISOR) = (CPU_HZ + BAUD_RATE / 2) / BAUD_RATE;
    REGISTER(USART2 + CONTROL) = TX_AND_RX;
    start_timer(TIM2, 1);
    start_timer(TIM5, SLOW_DIVISOR);
    counter_init_with_dwt(CPU_HZ, (tick_source){read_fast, UINT32_MAX, timer_hz},
                          (tick_source){read_slow, UINT32_MAX, timer_hz / SLOW_DIVISOR});
}

/* An overrun stops the receiver until the status and then the data are read. If the lost byte came
 * between those two reads, the flag is set with no byte ready, and the data is stale. */
uint8_t port_read(void) {
    for (;;) {
        const uint32_t status = REGISTER(USART2 + STATUS);
        if (status & RX_READY) {
            return (uint8_t)REGISTER(USART2 + DATA);
        }
        if (status & OVERRUN) {
            (void)REGISTER(USART2 + DATA);
        }
    }
}

void port_write(uint8_t byte) {
    while (!(REGISTER(USART2 + STATUS) & TX_EMPTY)) {
    }
    REGISTER(USART2 + DATA) = byte;
}
