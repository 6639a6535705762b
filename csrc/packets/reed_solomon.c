/* The public calls, on frames of interleaved words. */
#include "packets/reed_solomon_word.h"

static lfec_status build(void *object, const void *config, lfec_arena *arena) {
    (void)lfec_arena_take(arena, 1, sizeof(lfec_reed_solomon));
    return lfec_rs_build(object, config, arena);
}

static lfec_status measure(const void *config, lfec_arena *arena) {
    lfec_reed_solomon stand_in;
    return build(&stand_in, config, arena);
}

size_t lfec_reed_solomon_size(const lfec_reed_solomon_config *config) {
    return lfec_workspace_size(measure, config);
}

lfec_status lfec_reed_solomon_init(lfec_reed_solomon **code, const lfec_reed_solomon_config *config,
                                   void *memory, size_t size) {
    if (!code) {
        return LFEC_ERROR_NULL;
    }
    const lfec_status status = lfec_workspace_init(measure, build, config, memory, size);
    *code = status == LFEC_OK ? memory : NULL;
    return status;
}

static size_t frame_bytes(const lfec_reed_solomon *code) {
    return (size_t)code->config.n * code->config.depth;
}

static lfec_status check_frames(const lfec_reed_solomon *code, const uint8_t *frames,
                                size_t bytes) {
    if (!code || (bytes && !frames)) {
        return LFEC_ERROR_NULL;
    }
    /* Long division, since a small CPU has no instruction for it. */
    size_t multiple = frame_bytes(code);
    while (multiple <= bytes / 2) {
        multiple *= 2;
    }
    for (; multiple >= frame_bytes(code); multiple /= 2) {
        bytes -= bytes >= multiple ? multiple : 0;
    }
    return bytes ? LFEC_ERROR_PART_FRAME : LFEC_OK;
}

lfec_status lfec_reed_solomon_encode(lfec_reed_solomon *code, uint8_t *frames, size_t bytes) {
    const lfec_status status = check_frames(code, frames, bytes);
    if (status != LFEC_OK) {
        return status;
    }
    for (size_t start = 0; start < bytes; start += frame_bytes(code)) {
        for (uint32_t word = 0; word < code->config.depth; word++) {
            lfec_rs_encode(code, frames + start + word, code->config.depth, code->config.n);
        }
    }
    return LFEC_OK;
}

static int32_t decode_word(lfec_reed_solomon *code, uint8_t *word, const uint8_t *flags) {
    const size_t stride = code->config.depth;
    const uint32_t length = code->config.n;
    uint32_t erased = 0;
    for (uint32_t place = 0; flags && place < length; place++) {
        if (flags[place * stride]) {
            if (erased == code->parity) {
                return -1;
            }
            code->erasures[erased++] = (uint8_t)place;
        }
    }
    if (!lfec_rs_syndromes(code, word, stride, length, code->syndromes)) {
        return 0;
    }
    const int32_t count =
        lfec_rs_solve(code, code->syndromes, length, code->erasures, erased, code->parity);
    lfec_rs_apply(code, word, stride, count);
    return count;
}

lfec_status lfec_reed_solomon_decode(lfec_reed_solomon *code, uint8_t *frames, size_t bytes,
                                     const uint8_t *erased, int32_t *corrected) {
    lfec_status status = check_frames(code, frames, bytes);
    if (status != LFEC_OK) {
        return status;
    }
    for (size_t start = 0; start < bytes; start += frame_bytes(code)) {
        for (size_t first = start; first < start + code->config.depth; first++) {
            const int32_t count = decode_word(code, frames + first, erased ? erased + first : NULL);
            if (count < 0) {
                status = LFEC_ERROR_UNCORRECTABLE;
            }
            if (corrected) {
                *corrected++ = count;
            }
        }
    }
    return status;
}
