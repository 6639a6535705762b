/* libFuzzer's entry. LAZYFEC_FUZZ_TARGET names the target; without it, the names are listed. */
#include "fuzz.h"

static const struct {
    const char *name;
    void (*run)(void);
} targets[] = {
    {"codes", fuzz_codes},
    {"converters", fuzz_converters},
    {"encoders", fuzz_encoders},
    {"frames", fuzz_frames},
    {"checks", fuzz_checks},
    {"lists", fuzz_lists},
    {"streams", fuzz_streams},
    {"sync", fuzz_sync},
    {"soft-output", fuzz_soft_output},
    {"trellises", fuzz_trellises},
    {"cck", fuzz_cck},
    {"reed-muller", fuzz_reed_muller},
    {"reed-solomon", fuzz_reed_solomon},
    {"packets", fuzz_packets},
    {"relay", fuzz_relay},
    {"firmware", fuzz_firmware},
};

static void (*target)(void);

int LLVMFuzzerInitialize(int *count, char ***arguments) {
    (void)count;
    (void)arguments;
    const char *name = getenv("LAZYFEC_FUZZ_TARGET");
    for (size_t i = 0; i < COUNT(targets); i++) {
        if (name == NULL) {
            (void)puts(targets[i].name);
        } else if (strcmp(name, targets[i].name) == 0) {
            target = targets[i].run;
        }
    }
    if (name == NULL) {
        exit(EXIT_SUCCESS);
    }
    CHECK(target != NULL);
    return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *input, size_t size) {
    check_case[0] = 0;
    start_choices(input, size);
    target();
    release_buffers();
    return 0;
}
