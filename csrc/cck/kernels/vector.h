/* The kernels for every layer of pairs. A block of symbols takes up to three passes: majority logic
 * lists the symbols that it is unsure of, the transform decides them, and the last makes bytes. */
#include "cck/kernels/vector_symbols.h"
#include "platform/arena.h"

enum { BLOCK = 768 };

typedef struct block {
    int32_t sums[WIDTH + BLOCK]; /* pairs, from WIDTH on; before them, the last block's last */
    int32_t triples[BLOCK];
    uint32_t unsure[BLOCK + WIDTH];
} block;

LFEC_STATIC_ASSERT(block_fits_scratch, sizeof(block) <= LFEC_CCK_SCRATCH);

/* A block's last vector overlaps the one before, so that no symbols are left over. */
V_TEMPLATE size_t vector_start(size_t next, size_t count) {
    return next < count - WIDTH ? next : count - WIDTH;
}

V_TEMPLATE void read_either(const uint8_t *chips, size_t first, bool wide, bool listed,
                            const uint32_t *list, vec *z) {
    if (wide) {
        read_symbols(chips + first * 4 * LFEC_CCK_CHIPS, true, listed, list, z);
    } else {
        read_symbols(chips + first * 2 * LFEC_CCK_CHIPS, false, listed, list, z);
    }
}

V_TEMPLATE void keep(block *work, size_t first, codewords words) {
    v32_store(work->sums + WIDTH + first, v32_interleave_rows(words.sum));
    v32_store(work->triples + first, v32_interleave_rows(words.triple));
}

V_TEMPLATE void transform_all(block *work, const uint8_t *chips, size_t count, bool wide,
                              bool coherent) {
    for (size_t next = 0; next < count; next += WIDTH) {
        const size_t first = vector_start(next, count);
        vec z[LFEC_CCK_CHIPS];
        read_either(chips, first, wide, false, NULL, z);
        keep(work, first, transform(z, coherent));
    }
}

V_TEMPLATE void transform_listed(block *work, const uint8_t *chips, size_t count, bool wide,
                                 bool coherent) {
    for (size_t next = 0; next < count; next += WIDTH) {
        const uint32_t *list = work->unsure + next;
        vec z[LFEC_CCK_CHIPS];
        read_either(chips, 0, wide, true, list, z);
        const codewords words = transform(z, coherent);
        int32_t sums[WIDTH], triples[WIDTH];
        v32_store(sums, words.sum);
        v32_store(triples, words.triple);
        LFEC_UNROLL
        for (size_t i = 0; i < WIDTH; i++) {
            const size_t symbol = list[i];
            work->sums[WIDTH + symbol] = sums[i];
            work->triples[symbol] = triples[i];
        }
    }
}

V_FUNCTION LFEC_NOINLINE void fall_back(lfec_cck_state *state, const uint8_t *chips, size_t count) {
    block *work = state->scratch;
    state->fallbacks += count;
    /* The last vector is filled with repeats. */
    v32_store(work->unsure + count, v32_splat((int32_t)work->unsure[0]));
    if (state->coherent) {
        transform_listed(work, chips, count, state->wide, true);
    } else {
        transform_listed(work, chips, count, state->wide, false);
    }
}

/* Returns how many symbols it listed as unsure. */
V_TEMPLATE size_t vote_on_all(const lfec_cck_state *state, const uint8_t *chips, size_t count,
                              lfec_cck_method method) {
    const lfec_cck_state settings = *state; /* no store can alias a copy */
    block *work = state->scratch;
    size_t listed = 0;
    /* Reading a vector ahead shortens the chain that the CPU waits on. The transform has work
     * enough without, and gains nothing by it. */
    vec ahead[LFEC_CCK_CHIPS];
    read_either(chips, 0, settings.wide, false, NULL, ahead);
    for (size_t next = 0; next < count; next += WIDTH) {
        const size_t first = vector_start(next, count);
        vec z[LFEC_CCK_CHIPS];
        LFEC_UNROLL
        for (size_t i = 0; i < LFEC_CCK_CHIPS; i++) {
            z[i] = ahead[i];
        }
        read_either(chips, vector_start(next + WIDTH, count), settings.wide, false, NULL, ahead);
        const codewords words = majority(&settings, z, method);
        keep(work, first, words);
        if (method != LFEC_CCK_BY_MAJORITY) {
            const uint32_t unsure = v32_negative_bits(v32_interleave_rows(words.unsure));
            listed += v32_list(work->unsure + listed, unsure >> (next - first), (uint32_t)next);
        }
    }
    return listed;
}

V_FUNCTION LFEC_NOINLINE void write_octets(lfec_cck_state *state, size_t count, uint8_t *octets) {
    /* A half turn flips both bits of the Gray code. */
    static const int32_t half_turns[17] = {0,    0xC0, 0,    0xC0, 0,    0xC0, 0,    0xC0, 0,
                                           0xC0, 0,    0xC0, 0,    0xC0, 0,    0xC0, 0};
    block *work = state->scratch;
    int32_t *sums = work->sums + WIDTH;
    const size_t odd = state->odd;
    if (state->coherent) {
        for (size_t next = 0; next < count; next += WIDTH) {
            int32_t *some = sums + vector_start(next, count);
            v32_store(some, nearest_unit(v32_load(some)));
        }
    }
    sums[-1] = state->last_im * 65536 + (uint16_t)state->last_re;
    for (size_t next = 0; next < count; next += WIDTH) {
        const size_t first = vector_start(next, count);
        const vec bits = v_or(first_bits(v32_load(sums + first), v32_load(sums + first - 1)),
                              v32_load(work->triples + first));
        v32_store_bytes(octets + first, v_xor(bits, v32_load(half_turns + (first + odd) % 2)));
    }
    state->last_re = (int16_t)sums[count - 1];
    state->last_im = sums[count - 1] >> 16;
    state->odd = (uint32_t)((count + odd) % 2);
}

V_TEMPLATE size_t run(lfec_cck_state *state, const uint8_t *chips, size_t symbols, uint8_t *octets,
                      lfec_cck_method method) {
    if (symbols < WIDTH) {
        return 0;
    }
    for (size_t left = symbols; left > 0;) {
        /* Every block fills a vector. */
        const size_t count = left <= BLOCK ? left : left < BLOCK + WIDTH ? BLOCK - WIDTH : BLOCK;
        if (method != LFEC_CCK_BY_FHT) {
            const size_t unsure = vote_on_all(state, chips, count, method);
            if (unsure > 0) {
                fall_back(state, chips, unsure);
            }
        } else if (state->coherent) {
            transform_all(state->scratch, chips, count, state->wide, true);
        } else {
            transform_all(state->scratch, chips, count, state->wide, false);
        }
        write_octets(state, count, octets);
        chips += count * LFEC_CCK_CHIPS * lfec_cck_chip_size(state);
        octets += count;
        left -= count;
    }
    return symbols;
}
