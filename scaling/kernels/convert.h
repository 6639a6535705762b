/* Frames and streams to int8. precisions.h includes this once for each precision. */
#include "level.h"

/* Rounds a value within int8: the sum has no fraction, and ends in the integer's bits. */
INLINE int8_t OWN(rounded)(WORD bits) {
    return (int8_t)OWN(bits)(OWN(real)(bits) + (REAL)((WORD)3 << (FRACTION_BITS - 1)));
}

/* Brings `level` to the target. Signs survive however weak, and the strong saturate. */
INLINE void OWN(to_level)(const REAL *restrict values, size_t count, REAL level,
                          int8_t *restrict symbols) {
    const WORD most = OWN(bits)(FULL_SCALE), one = OWN(bits)(1);
    for (size_t index = 0; index < count; index++) {
        const WORD magnitude = OWN(magnitude)(values[index]);
        /* The reciprocal of a tiny level would overflow, hence the division. */
        WORD scaled = OWN(bits)(OWN(real)(magnitude) / level * (REAL)TARGET_LEVEL);
        scaled = scaled < most ? scaled : most;
        scaled = scaled > one ? scaled : one;
        scaled &= -(WORD)(magnitude != 0);
        symbols[index] = OWN(rounded)(scaled | (OWN(bits)(values[index]) ^ magnitude));
    }
}

/* The same for a frame, while fetching the next: measuring it would otherwise wait for memory. */
INLINE void OWN(frame_to_level)(const REAL *values, size_t count, REAL level, int8_t *symbols,
                                const REAL *next) {
    size_t done = 0;
    for (; next != NULL && count - done >= GROUP; done += GROUP) {
        for (size_t index = 0; index < GROUP; index += CACHE_LINE / sizeof(REAL)) {
            __builtin_prefetch(next + done + index, 0, 2);
        }
        OWN(to_level)(values + done, GROUP, level, symbols + done);
    }
    OWN(to_level)(values + done, count - done, level, symbols + done);
}

#ifndef MAKE_REAL
#define MAKE_REAL(integer)                                                                         \
    {                                                                                              \
        const integer *restrict from = (const integer *)values + first;                            \
        integer sizes = 0;                                                                         \
        for (size_t index = 0; index < count; index++) {                                           \
            room[index] = (REAL)from[index];                                                       \
            sizes |= from[index] < 0 ? ~from[index] : from[index];                                 \
        }                                                                                          \
        *fits = sizes <= INT8_MAX;                                                                 \
    }
#endif

/* Gives `count` values from `first` on. Integers are converted into `room`, and may fit int8. */
APART const REAL *OWN(read)(int type, const void *values, size_t first, size_t count,
                            REAL *restrict room, bool *fits) {
    *fits = false;
    if (type == LFEC_SCALE_FLOAT || type == LFEC_SCALE_DOUBLE) {
        return (const REAL *)values + first;
    }
    if (sizeof(REAL) == sizeof(float)) {
        MAKE_REAL(int16_t)
    } else if (type == LFEC_SCALE_INT32) {
        MAKE_REAL(int32_t)
    } else {
        MAKE_REAL(int64_t)
    }
    return room;
}

APART int OWN(frames)(int type, const void *values, size_t length, size_t frames, int8_t *symbols) {
    const size_t each = sizeof(WORD) + sizeof(REAL) + 1;
    const size_t padded = (length / GROUP + 1) * GROUP;
    if (length == 0) {
        return LFEC_SCALE_OK;
    }
    /* Most of this is never touched. */
    int8_t *const memory = padded < SIZE_MAX / each - GROUP ? malloc(padded * each + GROUP) : NULL;
    if (memory == NULL) {
        return LFEC_SCALE_NO_MEMORY;
    }
    int8_t *const keys = memory + -(uintptr_t)memory % GROUP;
    REAL *const room = (REAL *)(keys + padded);
    OWN(ranking) ranking = {.keys = keys, .spare = (WORD *)(room + padded)};
    int status = LFEC_SCALE_OK;
    for (size_t frame = 0; frame < frames && status == LFEC_SCALE_OK; frame++, symbols += length) {
        bool fits = false, only_marks = false;
        const REAL *reals = OWN(read)(type, values, frame * length, length, room, &fits);
        if (fits) {
            for (size_t index = 0; index < length; index++) {
                symbols[index] = (int8_t)reals[index];
            }
        } else if (OWN(survey)(&ranking, reals, length, OWN(guess_origin)(reals, length))) {
            const REAL *next = reals != room && frame + 1 < frames ? reals + length : NULL;
            OWN(frame_to_level)(reals, length, OWN(level)(&ranking, &only_marks), symbols, next);
        } else {
            status = LFEC_SCALE_NAN;
        }
    }
    free(memory);
    return status;
}

/* Takes the level from a surveyed block. A run of marks keeps the level of what came before it. */
INLINE void OWN(close_block)(lfec_scale_stream *stream, OWN(ranking) * ranking) {
    bool only_marks = false;
    const REAL level = OWN(level)(ranking, &only_marks), before = (REAL)stream->unmarked_level;
    stream->level = only_marks && before > 0 && before <= level / FAR ? before : level;
    stream->unmarked_level = only_marks ? before : level;
    stream->past_first_block = 1;
    stream->held = 0;
}

/* Adds values to the open block until its level may change. Returns how many, or 0 for a NaN. */
APART size_t OWN(gather)(lfec_scale_stream *stream, OWN(ranking) * ranking, const REAL *values,
                         size_t count, int8_t *symbols) {
    const bool is_first = !stream->past_first_block;
    size_t taken = 0, held = stream->held;
    bool has_nan = false;
    for (count = is_first ? 1 : count; taken < count && held < LFEC_SCALE_BLOCK; taken++) {
        const WORD magnitude = OWN(magnitude)(values[taken]);
        stream->open_block[held] = values[taken];
        held += OWN(is_live)(magnitude);
        has_nan |= magnitude > OWN(bits)(INFINITY);
    }
    /* The first block goes by the level so far: up to each symbol at first, then in strides. */
    const bool is_due = is_first && held > stream->held &&
                        (held < FIRST_BLOCK_STRIDE || held % FIRST_BLOCK_STRIDE == 0);
    REAL block[LFEC_SCALE_BLOCK];
    stream->held = (uint32_t)held;
    if (is_due || held == LFEC_SCALE_BLOCK) {
        for (size_t index = 0; index < held; index++) {
            block[index] = (REAL)stream->open_block[index];
        }
        (void)OWN(survey)(ranking, block, held, OWN(guess_origin)(block, held));
    }
    if (is_due) {
        bool only_marks = false;
        stream->level = OWN(level)(ranking, &only_marks);
    }
    OWN(to_level)(values, taken, stream->level > 0 ? (REAL)stream->level : 1, symbols);
    if (held == LFEC_SCALE_BLOCK) {
        OWN(close_block)(stream, ranking);
    }
    ranking->values = NULL;
    return has_nan ? 0 : taken;
}

/* Takes the next values where they lie, if they make a block with no gap in it. */
INLINE bool OWN(whole_block)(lfec_scale_stream *stream, OWN(ranking) * ranking, const REAL *values,
                             int8_t *symbols) {
    const REAL level = (REAL)stream->level;
    if (!OWN(survey)(ranking, values, LFEC_SCALE_BLOCK, OWN(leading)(OWN(bits)(level))) ||
        ranking->live != LFEC_SCALE_BLOCK) {
        return false;
    }
    /* A copy shows the compiler that the count is constant. */
    OWN(ranking) block = *ranking;
    block.count = LFEC_SCALE_BLOCK;
    OWN(close_block)(stream, &block);
    OWN(to_level)(values, LFEC_SCALE_BLOCK, level, symbols);
    return true;
}

APART int OWN(chunk)(int type, const void *values, size_t count, lfec_scale_stream *stream,
                     int8_t *symbols) {
    __attribute__((aligned(GROUP))) int8_t keys[LFEC_SCALE_BLOCK];
    WORD spare[LFEC_SCALE_BLOCK + 1];
    REAL room[PIECE];
    OWN(ranking) ranking = {.keys = keys, .spare = spare};
    for (size_t done = 0; done < count;) {
        bool fits = false;
        size_t left = least(count - done, PIECE - stream->held);
        const REAL *reals = OWN(read)(type, values, done, left, room, &fits);
        while (left > 0) {
            size_t taken = LFEC_SCALE_BLOCK;
            if (!stream->past_first_block || stream->held > 0 || left < LFEC_SCALE_BLOCK ||
                !OWN(whole_block)(stream, &ranking, reals, symbols + done)) {
                taken = OWN(gather)(stream, &ranking, reals, left, symbols + done);
            }
            if (taken == 0) {
                return LFEC_SCALE_NAN;
            }
            reals += taken;
            done += taken;
            left -= taken;
        }
    }
    return LFEC_SCALE_OK;
}

APART int OWN(by)(int type, const void *values, size_t count, double factor,
                  int8_t *restrict symbols) {
    const double whole = (double)((int64_t)3 << 51); /* a sum with this has no fraction */
    REAL room[PIECE];
    for (size_t done = 0; done < count; done += PIECE) {
        bool fits = false;
        const size_t piece = least(count - done, PIECE);
        const REAL *restrict reals = OWN(read)(type, values, done, piece, room, &fits);
        if (OWN(count_under)(reals, piece, OWN(bits)(INFINITY) + 1) != piece) {
            return LFEC_SCALE_NAN;
        }
        for (size_t index = 0; index < piece; index++) {
            const double product = reals[index] * factor;
            int64_t bits = 0;
            memcpy(&bits, &product, sizeof bits);
            const int64_t size = bits & INT64_MAX, most = 0x405FC00000000000; /* 127.0 */
            bits = (bits ^ size) | (size < most ? size : most);
            double limited = 0;
            memcpy(&limited, &bits, sizeof limited);
            limited += whole;
            memcpy(&bits, &limited, sizeof bits);
            symbols[done + index] = (int8_t)bits;
        }
    }
    return LFEC_SCALE_OK;
}
