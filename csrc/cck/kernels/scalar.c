/* The portable kernel, for every rate. */
#include "cck/symbol.h"

static LFEC_NOINLINE void read_symbol(const lfec_cck_state *state, const uint8_t *bytes,
                                      lfec_complex *z) {
    if (state->wide) {
        lfec_cck_read(bytes, true, state->rate != LFEC_CCK_BARE, z);
    } else {
        lfec_cck_read(bytes, false, state->rate != LFEC_CCK_BARE, z);
    }
}

static LFEC_NOINLINE lfec_cck_word transform(const lfec_complex *z, bool coherent) {
    return coherent ? lfec_cck_transform(z, true) : lfec_cck_transform(z, false);
}

/* At 5.5 Mb/s there are four words, and trying them all is cheaper than voting. The word's
 * `triple` is then d2 and d3, in its two highest bits. */
static LFEC_NOINLINE lfec_cck_word best_of_four(const lfec_complex *z, bool coherent) {
    lfec_cck_word best = {0, {0, 0}};
    int32_t best_score = -1;
    LFEC_UNROLL
    for (uint32_t bits = 0; bits < 4; bits++) {
        const lfec_complex sum =
            lfec_cck_correlate(z, ((bits & 2U) + 1) << 4 | (bits & 1U) << 1).sum;
        if (lfec_cck_score(sum, coherent) > best_score) {
            best_score = lfec_cck_score(sum, coherent);
            best = (lfec_cck_word){bits << 4, sum};
        }
    }
    return best;
}

LFEC_TEMPLATE lfec_cck_word decide(lfec_cck_state *state, const lfec_complex *z,
                                   lfec_cck_method method) {
    if (method == LFEC_CCK_BY_FHT) {
        return transform(z, state->coherent);
    }
    const lfec_complex votes[3] = {lfec_cck_vote(z, 1), lfec_cck_vote(z, 2), lfec_cck_vote(z, 4)};
    if (method != LFEC_CCK_BY_HYBRID ||
        (lfec_cck_within_angle(state, votes[0]) && lfec_cck_within_angle(state, votes[1]) &&
         lfec_cck_within_angle(state, votes[2]))) {
        const lfec_cck_word word = lfec_cck_correlate(
            z, lfec_slice(votes[0]) << 4 | lfec_slice(votes[1]) << 2 | lfec_slice(votes[2]));
        if (method != LFEC_CCK_BY_EXACT ||
            lfec_cck_is_proven(z, votes, word.sum, state->coherent)) {
            return word;
        }
    }
    state->fallbacks++;
    return transform(z, state->coherent);
}

LFEC_TEMPLATE size_t run(lfec_cck_state *state, const uint8_t *chips, size_t symbols,
                         uint8_t *octets, lfec_cck_method method) {
    for (size_t i = 0; i < symbols; i++, chips += lfec_cck_chip_size(state) * LFEC_CCK_CHIPS) {
        lfec_complex z[LFEC_CCK_CHIPS];
        read_symbol(state, chips, z);
        const lfec_cck_word word = state->rate == LFEC_CCK_5_5 ? best_of_four(z, state->coherent)
                                                               : decide(state, z, method);
        const uint32_t first = state->rate == LFEC_CCK_BARE ? lfec_slice(word.sum)
                                                            : lfec_cck_first_bits(state, word.sum);
        octets[i] = (uint8_t)(first << 6 | word.triple);
    }
    return symbols;
}

LFEC_CCK_DEFINE_KERNELS(size_t, scalar)
