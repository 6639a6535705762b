/* The kernel for Arm's DSP instructions: one chip a register, I in the low half. */
#include "cck/symbol.h"

#ifdef LFEC_CCK_HAVE_PACKED
#include "simd/dsp.h"

enum { CHIPS = LFEC_CCK_CHIPS, HALF_TURN = 0xC0 /* what one does to d0 and d1 */ };

/* A triple above its correlation. A struct would be returned through memory. */
typedef uint64_t word;

LFEC_TEMPLATE word make_word(uint32_t triple, pair sum) {
    return (word)triple << 32 | (uint32_t)sum;
}

/* Hides where a value came from, so that the compiler does not rework what is done with it. */
#define OPAQUE(value) __asm__ volatile("" : "+r"(value))

/* a + b j^-turns */
LFEC_TEMPLATE pair add_turned_back(pair a, pair b, uint32_t turns) {
    switch (turns & 3U) {
    case 0:
        return p_add(a, b);
    case 1:
        return __qsax(a, b);
    case 2:
        return p_sub(a, b);
    default:
        return __qasx(a, b);
    }
}

/* v (1 + j). The sizes of its parts add up to twice the larger part of v. */
LFEC_TEMPLATE pair tilt(pair v) {
    return __qasx(v, v);
}

LFEC_TEMPLATE pair untilt(pair v) {
    return __shsax(v, v);
}

LFEC_TEMPLATE lfec_complex unpack(pair v) {
    return (lfec_complex){(int16_t)v, v >> 16};
}

LFEC_TEMPLATE lfec_complex times_conjugate(pair a, pair b) {
    return (lfec_complex){__smuad(a, b), __smusdx(b, a)};
}

LFEC_TEMPLATE void read_int8(const uint8_t *bytes, pair *z) {
    LFEC_UNROLL
    for (size_t i = 0; i < CHIPS; i += 2) {
        int8x4_t two;
        pair ims;
        memcpy(&two, bytes + 2 * i, sizeof two);
        __asm__("sxtb16 %0, %1, ror #8" : "=r"(ims) : "r"(two));
        const pair res = __sxtb16(two);
        z[CHIPS - 1 - i] = p_lows(res, ims);
        z[CHIPS - 2 - i] = p_highs(res, ims);
    }
}

LFEC_TEMPLATE void read_int16(const uint8_t *bytes, pair *z) {
    uint32_t changes = 0; /* a sample fits if its five highest bits are alike */
    LFEC_UNROLL
    for (size_t i = 0; i < CHIPS; i++) {
        uint32_t chip;
        memcpy(&chip, bytes + sizeof chip * i, sizeof chip);
        changes |= chip ^ chip << 1;
        z[CHIPS - 1 - i] = (pair)chip;
    }
    for (; LFEC_RARELY((changes &= 0xF000F000U) != 0); changes >>= 1) {
        LFEC_UNROLL
        for (size_t i = 0; i < CHIPS; i++) {
            z[i] = __shadd16(z[i], 0);
        }
    }
}

LFEC_TEMPLATE void read_symbol(const uint8_t *bytes, bool wide, pair *z) {
    if (wide) {
        read_int16(bytes, z);
    } else {
        read_int8(bytes, z);
    }
    z[1] = p_sub(0, z[1]);
    z[4] = p_sub(0, z[4]);
}

/* One stage of a correlation, from 2 `count` values to `count`. */
LFEC_TEMPLATE void fold(const pair *from, size_t count, uint32_t turns, pair *to) {
    LFEC_UNROLL
    for (size_t i = 0; i < count; i++) {
        to[i] = add_turned_back(from[2 * i], from[2 * i + 1], turns);
    }
}

/* The last two stages, after one jump. `choice` is c2 and c3. */
LFEC_TEMPLATE pair fold_twice(const pair *pairs, uint32_t choice) {
#define CASE(n)                                                                                    \
    case n:                                                                                        \
        return add_turned_back(add_turned_back(pairs[0], pairs[1], (n) >> 2),                      \
                               add_turned_back(pairs[2], pairs[3], (n) >> 2), n)
#define FOUR_CASES(n)                                                                              \
    CASE(n);                                                                                       \
    CASE((n) + 1);                                                                                 \
    CASE((n) + 2);                                                                                 \
    CASE((n) + 3)
    switch (choice) {
        FOUR_CASES(0);
        FOUR_CASES(4);
        FOUR_CASES(8);
        FOUR_CASES(12);
    default:
        __builtin_unreachable();
    }
}

/* The first stage, from memory. Left alone, compilers load once and then spill every chip. */
LFEC_TEMPLATE void load_and_fold(const pair *z, uint32_t c1, pair *pairs) {
    OPAQUE(z);
    fold(z, 4, c1, pairs);
}

/* sum + |x| in three instructions, where compilers take four. */
LFEC_TEMPLATE int32_t add_size(int32_t sum, int32_t x) {
    int32_t flipped = x ^ x >> 31;
    OPAQUE(flipped);
    return sum - (x >> 31) + flipped;
}

LFEC_TEMPLATE int32_t energy_of(const pair *z, size_t count) {
    int32_t energy = __smuad(z[0], z[0]);
    LFEC_UNROLL
    for (size_t i = 1; i < count; i++) {
        energy = __smlad(z[i], z[i], energy);
    }
    return energy;
}

/* lfec_cck_vote, among `count` values. */
LFEC_TEMPLATE lfec_complex vote(const pair *z, size_t count, size_t apart) {
    lfec_complex sum = times_conjugate(z[apart], z[0]);
    LFEC_UNROLL
    for (size_t i = 1; i < count; i++) {
        if ((i & apart) == 0) {
            sum.re = __smlad(z[i + apart], z[i], sum.re);
            sum.im = __smlsdx(z[i], z[i + apart], sum.im);
        }
    }
    return sum;
}

/* Sets `sum` as add_turned_back does, and returns the sign of each part as +-1. `ones` holds
 * +1 twice, then -1 twice. */
LFEC_TEMPLATE pair add_with_signs(const pair *ones, pair a, pair b, uint32_t turns, pair *sum) {
    pair signs, result;
#define ADD_WITH_SIGNS(instruction)                                                                \
    __asm__(instruction " %0, %2, %3\n\tsel %1, %4, %5"                                            \
            : "=&r"(result), "=r"(signs)                                                           \
            : "r"(a), "r"(b), "r"(ones[0]), "r"(ones[1])                                           \
            : "cc")
    if (turns == 0) {
        ADD_WITH_SIGNS("sadd16");
    } else if (turns == 1) {
        ADD_WITH_SIGNS("ssax");
    } else if (turns == 2) {
        ADD_WITH_SIGNS("ssub16");
    } else {
        ADD_WITH_SIGNS("sasx");
    }
    *sum = result;
    return signs;
}

/* The best c1 and c2 so far, with the correlations of the two halves of the symbol. */
typedef struct leader {
    uint32_t triple;
    pair low, high;
} leader;

/* The last stage is not run for each c3: the best of the four scores is |low|^2 + |high|^2 plus
 * twice the larger part of high low*. A stage at most doubles the energy, so a branch with too
 * little is dropped. Some triple must score more than `best`. */
static LFEC_NOINLINE word transform(const pair *z, int32_t best) {
    leader lead = {0, 0, 0};
    LFEC_UNROLL
    for (uint32_t c1 = 0; c1 < 4; c1++) {
        pair pairs[4];
        load_and_fold(z, c1, pairs);
        const int32_t pairs_energy = energy_of(pairs, 4);
        if (c1 > 0 && 4 * pairs_energy <= best) {
            continue;
        }
        lfec_complex lean = vote(pairs, 4, 1);
        LFEC_UNROLL
        for (uint32_t c2 = 0; c2 < 4; c2++) {
            OPAQUE(lean.re);
            OPAQUE(lean.im);
            const int32_t gain = (c2 & 1U) != 0 ? lean.im : lean.re;
            const int32_t energy = c2 < 2 ? pairs_energy + 2 * gain : pairs_energy - 2 * gain;
            if (2 * energy <= best) {
                continue;
            }
            const pair low = add_turned_back(pairs[0], pairs[1], c2);
            const pair high = add_turned_back(pairs[2], pairs[3], c2);
            const lfec_complex cross = times_conjugate(tilt(high), low);
            const int32_t score = add_size(add_size(energy, cross.re), cross.im);
            if (LFEC_RARELY(score > best)) {
                best = score;
                lead = (leader){c1 << 4 | c2 << 2, low, high};
            }
        }
    }
    LFEC_UNROLL
    for (uint32_t c3 = 0; c3 < 3; c3++) {
        const pair sum = add_turned_back(lead.low, lead.high, c3);
        if (__smuad(sum, sum) == best) {
            return make_word(lead.triple + c3, sum);
        }
    }
    return make_word(lead.triple + 3, add_turned_back(lead.low, lead.high, 3));
}

/* Here the best of the four scores is the larger part of low plus that of high. */
static LFEC_NOINLINE word transform_coherently(const pair *z) {
    leader lead = {0, 0, 0};
    int32_t twice_best = -1;
    pair tilted[CHIPS], ones[2] = {p_splat(1), p_splat(-1)};
    OPAQUE(ones[0]);
    OPAQUE(ones[1]);
    LFEC_UNROLL
    for (size_t i = 0; i < CHIPS; i++) {
        tilted[i] = tilt(z[i]);
    }
    LFEC_UNROLL
    for (uint32_t c1 = 0; c1 < 4; c1++) {
        pair pairs[4];
        load_and_fold(tilted, c1, pairs);
        LFEC_UNROLL
        for (uint32_t c2 = 0; c2 < 4; c2++) {
            pair low, high;
            const pair low_signs = add_with_signs(ones, pairs[0], pairs[1], c2, &low);
            const int32_t low_score = __smuad(low, low_signs);
            const pair high_signs = add_with_signs(ones, pairs[2], pairs[3], c2, &high);
            const int32_t score = __smlad(high, high_signs, low_score);
            if (LFEC_RARELY(score > twice_best)) {
                twice_best = score;
                lead = (leader){c1 << 4 | c2 << 2, low, high};
            }
        }
    }
    LFEC_UNROLL
    for (uint32_t c3 = 0; c3 < 3; c3++) {
        pair sum;
        const pair signs = add_with_signs(ones, lead.low, lead.high, c3, &sum);
        if (__smuad(sum, signs) == twice_best) {
            return make_word(lead.triple + c3, untilt(sum));
        }
    }
    return make_word(lead.triple + 3, untilt(add_turned_back(lead.low, lead.high, 3)));
}

/* What a loop is specialised for. */
typedef struct settings {
    lfec_cck_method method;
    bool wide, coherent;
    int32_t numerator, denominator;
} settings;

/* `beaten` is a non-coherent score below the best. The copy lets `z` stay in registers. */
LFEC_TEMPLATE word search(const pair *z, bool coherent, int32_t beaten) {
    const pair copy[CHIPS] = {z[0], z[1], z[2], z[3], z[4], z[5], z[6], z[7]};
    return coherent ? transform_coherently(copy) : transform(copy, beaten);
}

/* Returns `outcome(turns, the size of the larger part, the smaller part)`, sliced as by lfec_slice.
 * Each quarter has its own copy of `outcome`, in which `turns` is a constant. */
#define RETURN_SLICED(v, outcome)                                                                  \
    if ((v).re + (v).im >= 0) {                                                                    \
        if ((v).re >= (v).im) {                                                                    \
            return outcome(0, (v).re, (v).im);                                                     \
        }                                                                                          \
        if ((v).re + (v).im != 0) {                                                                \
            return outcome(1, (v).im, (v).re);                                                     \
        }                                                                                          \
    } else if ((v).re > (v).im) {                                                                  \
        return outcome(3, -(v).im, (v).re);                                                        \
    }                                                                                              \
    return outcome(2, -(v).re, (v).im)

LFEC_TEMPLATE uint32_t slice(lfec_complex v) {
#define TURNS(turns, along, across) (turns)
    RETURN_SLICED(v, TURNS);
}

typedef struct vote_sums {
    uint32_t triple;
    int32_t doubt;
    pair pairs[4]; /* the first stage, at the c1 that was voted for */
} vote_sums;

/* Returns false if the Hybrid rejects the vote. */
LFEC_TEMPLATE bool record(settings how, const pair *z, size_t apart, vote_sums *so_far,
                          uint32_t turns, int32_t along, int32_t across) {
    const uint32_t limit = (uint32_t)(how.numerator * along);
    if (how.method == LFEC_CCK_BY_HYBRID &&
        LFEC_RARELY((uint32_t)(how.denominator * across) + limit > 2 * limit)) {
        return false;
    }
    if (apart == 4 || lfec_abs(across) > so_far->doubt) {
        so_far->doubt = lfec_abs(across);
    }
    so_far->triple += turns * (16 / (apart * apart));
    if (apart == 1) {
        fold(z, 4, turns, so_far->pairs);
    }
    return true;
}

LFEC_TEMPLATE bool take_vote(settings how, const pair *z, size_t apart, vote_sums *so_far) {
    const lfec_complex v = vote(z, CHIPS, apart);
#define RECORD(turns, along, across) record(how, z, apart, so_far, turns, along, across)
    RETURN_SLICED(v, RECORD);
}

LFEC_TEMPLATE word decide(settings how, const pair *z, uint64_t *fallbacks) {
    if (how.method == LFEC_CCK_BY_FHT) {
        return search(z, how.coherent, -1);
    }
    vote_sums so_far = {0, 0, {0}};
    int32_t beaten = -1;
    if (take_vote(how, z, 4, &so_far) && take_vote(how, z, 2, &so_far)) {
        const uint32_t choice = so_far.triple;
        if (take_vote(how, z, 1, &so_far)) {
            const pair sum = fold_twice(so_far.pairs, choice);
            if (how.method != LFEC_CCK_BY_EXACT) {
                return make_word(so_far.triple, sum);
            }
            const int32_t part = lfec_larger_part(unpack(sum));
            const int32_t square = how.coherent ? part * part : __smuad(sum, sum);
            const int32_t bound = 4 * (energy_of(z, CHIPS) + 2 * so_far.doubt);
            if (!LFEC_RARELY(square <= bound)) { /* lfec_cck_is_proven */
                return make_word(so_far.triple, sum);
            }
            beaten = square - 1;
        }
    }
    ++*fallbacks;
    return search(z, how.coherent, beaten);
}

LFEC_TEMPLATE void run_as(settings how, lfec_cck_state *state, const uint8_t *chips, size_t symbols,
                          uint8_t *octets) {
    static const pair units[4] = {1, 0x10000, 0xFFFF, -0x10000}; /* 1, j, -1, -j */
    const uint8_t *const end = octets + symbols;
    pair last = p_lows(state->last_re, state->last_im);
    uint32_t flip = state->odd * HALF_TURN;
    for (; octets != end; chips += how.wide ? 4 * CHIPS : 2 * CHIPS, flip ^= HALF_TURN) {
        pair z[CHIPS];
        read_symbol(chips, how.wide, z);
        const word found = decide(how, z, &state->fallbacks);
        const pair sum = how.coherent ? units[slice(unpack((pair)found))] : (pair)found;
        const uint32_t turns = slice(times_conjugate(sum, last));
        *octets++ = (uint8_t)((uint32_t)(found >> 32) ^ flip ^ (turns ^ turns >> 1) << 6);
        last = sum;
    }
    state->last_re = unpack(last).re;
    state->last_im = unpack(last).im;
    state->odd ^= symbols & 1U;
}

/* The defaults have a loop for each width of sample; one more serves everything else. */
LFEC_TEMPLATE size_t run(lfec_cck_state *state, const uint8_t *chips, size_t symbols,
                         uint8_t *octets, lfec_cck_method method) {
    const settings how = {method, state->wide, state->coherent, state->tangent_numerator,
                          state->tangent_denominator};
    if (how.coherent ||
        (method == LFEC_CCK_BY_HYBRID && 3 * how.numerator != 2 * how.denominator)) {
        run_as(how, state, chips, symbols, octets);
    } else if (how.wide) {
        run_as((settings){method, true, false, 2, 3}, state, chips, symbols, octets);
    } else {
        run_as((settings){method, false, false, 2, 3}, state, chips, symbols, octets);
    }
    return symbols;
}

LFEC_CCK_DEFINE_KERNELS(size_t, packed)
#endif
