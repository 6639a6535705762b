/* Calls a generated decoder named `radio`, with every buffer at its exact size.
 *
 * A request on standard input is a letter, a count, a size and that many bytes. A reply is the
 * call's result, a size and that many bytes. Numbers have four bytes, the highest first. */
#if __has_include("radio.h")
#include "radio.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static size_t read_number(void) {
    size_t number = 0;
    for (int i = 0; i < 4; i++) {
        number = number << 8 | (size_t)getchar();
    }
    return number;
}

static void write_number(size_t number) {
    for (int shift = 24; shift >= 0; shift -= 8) {
        (void)putchar((int)(number >> shift & 0xFF));
    }
}

static uint8_t *rubbish(size_t size) {
    return memset(malloc(size), 0xA5, size);
}

static void answer(radio_state *state, int letter, size_t count, const uint8_t *input) {
#ifdef RADIO_OUTPUT_BYTES
    size_t size = letter == 'e' ? (RADIO_SYMBOLS(count) + 7) / 8 : RADIO_OUTPUT_BYTES(count);
#else
    size_t size = ((letter == 'e' ? RADIO_SYMBOLS(count) : count) + 7) / 8;
#endif
    uint8_t *output = rubbish(size);
    size_t result = letter == 'm' ? sizeof *state : RADIO_SYMBOLS(count);
    if (letter == 'e') {
        result = (size_t)radio_encode(input, count, output);
#ifdef RADIO_OUTPUT_BYTES
    } else if (letter == 'p' || letter == 'f') {
        result = letter == 'p' ? radio_push(state, (const int8_t *)input, count, output)
                               : radio_flush(state, output);
        size = (result + 7) / 8;
    } else if (letter == 'r') {
        radio_reset(state);
#else
    } else if (letter == 'd') {
        result = (size_t)radio_decode(state, (const int8_t *)input, count, output);
    } else if (letter == 'h') {
        result = (size_t)radio_decode_hard(state, input, count, output);
#endif
    }
    write_number(result);
    write_number(size);
    (void)fwrite(output, 1, size, stdout);
    free(output);
}

int main(void) {
    radio_state *state = (radio_state *)(void *)rubbish(sizeof *state);
    for (int letter = getchar(); letter != EOF; letter = getchar()) {
        const size_t count = read_number(), size = read_number();
        uint8_t *input = rubbish(size);
        if (fread(input, 1, size, stdin) == size) {
            answer(state, letter, count, input);
        }
        free(input);
    }
    free(state);
    return 0;
}
#endif
