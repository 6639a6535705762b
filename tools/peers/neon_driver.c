/* Decodes a batch a given number of times, so that an emulator can count what one more time takes.
 *
 * Arguments: FUNCTION TIMES K OUTPUTS FRAMES STEPS BITS SYMBOLS_FILE DATA_FILE, then the function's
 * own. Those are a file for each table, and a number for each integer, as in shim.h; or for
 * "viterbi" and "auto", a preset's name. */
#include "shim.h"

#include <lazyfec/lazyfec.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { FUNCTION = 1, TIMES, K, OUTPUTS, FRAMES, STEPS, BITS, SYMBOLS_FILE, DATA_FILE, OWN };

enum { MOST_FRAMES = 1 << 12, MOST_BITS = 1 << 16 };

static size_t number(const char *text) {
    return strtoul(text, NULL, 10);
}

static void *need(void *pointer, const char *what) {
    if (pointer == NULL) {
        perror(what);
        exit(EXIT_FAILURE);
    }
    return pointer;
}

/* The memory lasts as long as the program. */
static void *read_file(const char *path) {
    FILE *file = need(fopen(path, "rb"), path);
    const long size = fseek(file, 0, SEEK_END) == 0 ? ftell(file) : -1;
    void *contents = need(size > 0 ? malloc((size_t)size) : NULL, path);
    if (fseek(file, 0, SEEK_SET) != 0 || fread(contents, (size_t)size, 1, file) != 1) {
        need(NULL, path);
    }
    (void)fclose(file);
    return contents;
}

static int run_lazyfec(const peer_batch *batch, char **arguments, size_t times) {
    lfec_code code;
    const int is_auto = strcmp(arguments[FUNCTION], "auto") == 0;
    lfec_config config = LFEC_CONFIG(&code, is_auto ? &lfec_auto : &lfec_viterbi);
    config.flags = LFEC_UNPACKED;
    config.max_bits = (uint32_t)batch->bits;
    if (lfec_code_from_name(&code, arguments[OWN]) != LFEC_OK) {
        return -1;
    }
    const size_t size = lfec_decoder_size(&config);
    void *memory = need(malloc(size), "the workspace");
    lfec_decoder *decoder = NULL;
    lfec_status status = lfec_decoder_init(&decoder, &config, memory, size);
    for (; times > 0 && status == LFEC_OK; times--) {
        status = lfec_decode_batch(decoder, NULL, (const int8_t *)batch->symbols,
                                   batch->steps * batch->outputs, batch->frames, batch->data,
                                   batch->frames * batch->bits, NULL, NULL);
    }
    free(memory);
    return status;
}

static int run(const peer_batch *batch, char **arguments) {
    size_t times = number(arguments[TIMES]);
#ifdef WITH_PEERS
    const char *name = arguments[FUNCTION];
    if (strncmp(name, "run_", 4) == 0) {
        void *table = read_file(arguments[OWN]);
        void *next_state = strcmp(name, "run_osmocore") == 0 ? read_file(arguments[OWN + 1]) : NULL;
        const size_t last = number(arguments[next_state != NULL ? OWN + 2 : OWN + 1]);
        int status = 0;
        for (; times > 0 && status == 0; times--) {
            if (next_state != NULL) {
                status = run_osmocore(batch, table, next_state, (int)last);
            } else if (strcmp(name, "run_volk") == 0) {
                status = run_volk(batch, table, (int)last);
            } else {
                status = run_libfec(batch, table, last);
            }
        }
        free(table);
        free(next_state);
        return status;
    }
#endif
    return run_lazyfec(batch, arguments, times);
}

int main(int count, char **arguments) {
    if (count <= OWN) {
        (void)fputs("too few arguments\n", stderr);
        return EXIT_FAILURE;
    }
    const size_t frames = number(arguments[FRAMES]), bits = number(arguments[BITS]);
    if (frames > MOST_FRAMES || bits > MOST_BITS) {
        (void)fputs("the batch is too large\n", stderr);
        return EXIT_FAILURE;
    }
    const peer_batch batch = {.constraint_length = number(arguments[K]),
                              .outputs = number(arguments[OUTPUTS]),
                              .frames = frames,
                              .steps = number(arguments[STEPS]),
                              .bits = bits,
                              .symbols = read_file(arguments[SYMBOLS_FILE]),
                              .data = need(calloc(frames, bits), "the data")};
    FILE *file = need(fopen(arguments[DATA_FILE], "wb"), arguments[DATA_FILE]);
    const int failed =
        run(&batch, arguments) != 0 || fwrite(batch.data, bits, frames, file) != frames;
    free(batch.symbols);
    free(batch.data);
    return fclose(file) != 0 || failed ? EXIT_FAILURE : EXIT_SUCCESS;
}
