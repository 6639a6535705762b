/* What the fuzz targets share. A case is a list of choices, read from libFuzzer's input. */
#ifndef TESTS_FUZZ_H
#define TESTS_FUZZ_H

#include "../c/support.h"

/* The first bytes seed the noise, and the choices that come after the input has run out. */
void start_choices(const uint8_t *input, size_t size);
size_t input_left(void);

uint32_t below(uint32_t bound);
/* Below 2^bits, and as often short as long. */
uint32_t up_to_bits(uint32_t bits);
bool coin(void);
bool rarely(void);
/* A number on the edge of some range. */
uint32_t extreme(void);
/* `usual`, or rarely an extreme. */
uint32_t mostly(uint32_t usual);
/* An exact-size buffer of the input's next bytes. */
uint8_t *any_bytes(size_t size);
/* `needed`, or rarely less. */
size_t capacity_for(size_t needed);
/* The size of a stream's next chunk. */
size_t chunk_of(size_t left);
const char *any_kernel(void);

/* Checks a size function against its init, and gives NULL if the config is refused or too large. */
typedef lfec_status init_function(void **object, const void *config, void *memory, size_t size);
void *open_object(init_function *init, const void *config, size_t size);
#define DEFINE_OPEN(name, type, config_type, prefix)                                               \
    static lfec_status name##_init(void **object, const void *config, void *memory, size_t size) { \
        struct type *made = NULL;                                                                  \
        const lfec_status status = prefix##_init(&made, config, memory, size);                     \
        *object = made;                                                                            \
        return status;                                                                             \
    }                                                                                              \
    static struct type *name(const config_type *config) {                                          \
        return open_object(name##_init, config, prefix##_size(config));                            \
    }

/* Pushes `count` items from `first` on, or flushes if `flush` is set. */
typedef lfec_status stream_call(void *context, bool flush, size_t first, size_t count,
                                uint8_t *output, size_t capacity, lfec_progress *progress);
typedef struct stream_run {
    stream_call *call;
    void *context;
    size_t items;
    size_t most_output;
    bool unpacked;
} stream_run;
typedef struct stream_output {
    lfec_status status;
    uint8_t *values; /* one a byte */
    size_t count;
    size_t before_flush;
} stream_output;
/* Runs a stream at once, or in any chunks into buffers of any size. */
stream_output run_stream(const stream_run *run, bool in_chunks);
/* Runs it both ways, and checks that they agree. */
stream_output run_stream_twice(const stream_run *run);

/* These are mostly valid. */
lfec_pattern any_pattern(void);
lfec_code any_code(void);
lfec_frame any_frame(const lfec_code *code);
lfec_config any_config(const lfec_code *code);
uint32_t memory_of(const lfec_code *code);
/* The most steps that keep a case cheap. */
size_t affordable_steps(const lfec_config *config, bool tail_biting);
bool is_exact(const lfec_algorithm *algorithm);
/* Spoils nothing, and says so, or else adds noise, erasures or bursts. */
int8_t *through_any_channel(const uint8_t *coded, size_t count, bool *clean);
lfec_relay_channel *any_relay_channel(void);

enum { ALGORITHM_COUNT = 11 };
extern const struct named_algorithm {
    const char *name;
    const lfec_algorithm *algorithm;
} all_algorithms[ALGORITHM_COUNT];

void fuzz_codes(void);
void fuzz_converters(void);
void fuzz_encoders(void);
void fuzz_frames(void);
void fuzz_checks(void);
void fuzz_lists(void);
void fuzz_streams(void);
void fuzz_sync(void);
void fuzz_soft_output(void);
void fuzz_trellises(void);
void fuzz_cck(void);
void fuzz_reed_muller(void);
void fuzz_reed_solomon(void);
void fuzz_packets(void);
void fuzz_relay(void);
void fuzz_firmware(void);

#endif
