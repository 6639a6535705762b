/* Minimises the table from its far end, a symbol at a time, so that no decisions need be kept. */
#include "relay/mva/mva_table.h"

#include "platform/bits.h"
#include "platform/compiler.h"

#include <stddef.h>

typedef struct products {
    int32_t i[LFEC_MVA_MOST_ORDER];
    int32_t q[LFEC_MVA_MOST_ORDER];
} products;

LFEC_TEMPLATE void multiply(products *out, const lfec_relay_term *tap, uint32_t bits) {
    LFEC_UNROLL
    for (uint32_t symbol = 0; symbol < 1U << bits; symbol++) {
        const lfec_sample product = lfec_relay_product(tap, symbol, bits);
        out->i[symbol] = product.i;
        out->q[symbol] = product.q;
    }
}

/* The least cost of an error less any one product. A sign chooses between opposite symbols, and
 * only 8-PSK's rounding makes the products differ in length. */
LFEC_TEMPLATE uint32_t slice(int32_t i, int32_t q, const products *free, uint32_t bits) {
    int32_t least = INT32_MAX;
    LFEC_UNROLL
    for (uint32_t symbol = 0; symbol < 1U << (bits - 1); symbol++) {
        const uint32_t alike = bits == 3 ? symbol & 1U : 0;
        const int32_t along = i * free->i[symbol] + q * free->q[symbol];
        const int32_t change = free->i[alike] * free->i[alike] + free->q[alike] * free->q[alike] -
                               2 * (along < 0 ? -along : along);
        least = change < least ? change : least;
    }
    return (uint32_t)(i * i + q * q + least) >> LFEC_RELAY_COST_SHIFT;
}

/* A term's cost by its tap at delay 0 alone. */
LFEC_TEMPLATE void cost_directly(lfec_mva_table *table, uint32_t offset, uint32_t *costs,
                                 uint32_t bits) {
    const lfec_mva_term *term = &table->terms[offset];
    LFEC_UNROLL
    for (uint32_t symbol = 0; symbol < 1U << bits; symbol++) {
        const lfec_sample product = lfec_relay_product(&term->taps[LFEC_MVA_TAP_0], symbol, bits);
        costs[symbol] = lfec_relay_cost(term->sample.i - product.i, term->sample.q - product.q);
    }
    table->branches += 1U << bits;
}

/* A term's cost by the symbols of its two other taps, the newer first, at the best symbol of
 * `free_tap`. `heard` is the offset of that symbol's own sample, or 0. */
LFEC_TEMPLATE void cost_pairs_of(lfec_mva_table *table, uint32_t offset, uint32_t free_tap,
                                 uint32_t heard, lfec_mva_pairs costs, uint32_t bits) {
    const uint32_t order = 1U << bits;
    const lfec_mva_term *term = &table->terms[offset];
    const int32_t i = term->sample.i, q = term->sample.q;
    products newer, older, free;
    multiply(&newer, &term->taps[free_tap == LFEC_MVA_TAP_0 ? LFEC_MVA_TAP_K : LFEC_MVA_TAP_0],
             bits);
    multiply(&older, &term->taps[free_tap == LFEC_MVA_TAP_J ? LFEC_MVA_TAP_K : LFEC_MVA_TAP_J],
             bits);
    multiply(&free, &term->taps[free_tap], bits);
    /* With either tap silent, the symbol's own sample would add the same to every pair. */
    if (heard == 0 || lfec_mva_is_silent(&table->terms[heard].taps[LFEC_MVA_TAP_0]) ||
        lfec_mva_is_silent(&term->taps[free_tap])) {
        for (uint32_t a = 0; a < order; a++) {
            for (uint32_t b = 0; b < order; b++) {
                costs[a][b] =
                    slice(i - newer.i[a] - older.i[b], q - newer.q[a] - older.q[b], &free, bits);
            }
        }
        table->branches += order * order;
        return;
    }
    uint32_t own[LFEC_MVA_MOST_ORDER];
    cost_directly(table, heard, own, bits);
    for (uint32_t a = 0; a < order; a++) {
        for (uint32_t b = 0; b < order; b++) {
            uint32_t least = UINT32_MAX;
            LFEC_UNROLL
            for (uint32_t c = 0; c < order; c++) {
                least = lfec_min(least,
                                 own[c] + lfec_relay_cost(i - newer.i[a] - older.i[b] - free.i[c],
                                                          q - newer.q[a] - older.q[b] - free.q[c]));
            }
            costs[a][b] = least;
        }
    }
    table->branches += order * order * order;
}

static LFEC_NOINLINE void cost_pairs(lfec_mva_table *table, uint32_t offset, uint32_t free_tap,
                                     uint32_t heard, lfec_mva_pairs costs, uint32_t bits) {
    if (bits == 1) {
        cost_pairs_of(table, offset, free_tap, heard, costs, 1);
    } else if (bits == 2) {
        cost_pairs_of(table, offset, free_tap, heard, costs, 2);
    } else {
        cost_pairs_of(table, offset, free_tap, heard, costs, 3);
    }
}

/* Terms 2J and K+2J at their best symbol 2J: `by_j`, by symbols K+J and J. */
LFEC_TEMPLATE void settle_2j(lfec_mva_table *table, uint32_t bits) {
    cost_pairs(table, LFEC_MVA_K_2J, LFEC_MVA_TAP_0, 0, table->left, bits);
    cost_pairs(table, LFEC_MVA_2J, LFEC_MVA_TAP_K, LFEC_MVA_2J_LESS_K, table->right, bits);
    for (uint32_t kj = 0; kj < 1U << bits; kj++) {
        for (uint32_t j = 0; j < 1U << bits; j++) {
            uint32_t least = UINT32_MAX;
            LFEC_UNROLL
            for (uint32_t jj = 0; jj < 1U << bits; jj++) {
                least = lfec_min(least, table->left[jj][kj] + table->right[jj][j]);
            }
            table->by_j[kj][j] = least;
        }
    }
}

/* Terms 2K, 3K and 2K+J at their best symbol 2K: `by_k`, by symbols K+J and K. */
LFEC_TEMPLATE void settle_2k(lfec_mva_table *table, uint32_t bits) {
    cost_pairs(table, LFEC_MVA_3K, LFEC_MVA_TAP_J, LFEC_MVA_3K_LESS_J, table->left, bits);
    cost_pairs(table, LFEC_MVA_2K, LFEC_MVA_TAP_J, LFEC_MVA_2K_LESS_J, table->right, bits);
    for (uint32_t kk = 0; kk < 1U << bits; kk++) {
        uint32_t least = UINT32_MAX;
        for (uint32_t kkk = 0; kkk < 1U << bits; kkk++) {
            least = lfec_min(least, table->left[kkk][kk]);
        }
        for (uint32_t k = 0; k < 1U << bits; k++) {
            table->right[kk][k] += least;
        }
    }
    cost_pairs(table, LFEC_MVA_2K_J, LFEC_MVA_TAP_0, 0, table->left, bits);
    for (uint32_t kj = 0; kj < 1U << bits; kj++) {
        for (uint32_t k = 0; k < 1U << bits; k++) {
            uint32_t least = UINT32_MAX;
            LFEC_UNROLL
            for (uint32_t kk = 0; kk < 1U << bits; kk++) {
                least = lfec_min(least, table->left[kj][kk] + table->right[kk][k]);
            }
            table->by_k[kj][k] = least;
        }
    }
}

/* Those and term K+J at their best symbol K+J: `ahead`, by symbols K and J. */
LFEC_TEMPLATE void settle_k_j(lfec_mva_table *table, uint32_t bits) {
    const lfec_mva_term *term = &table->terms[LFEC_MVA_K_J];
    products of_kj, of_j, of_k;
    multiply(&of_kj, &term->taps[LFEC_MVA_TAP_0], bits);
    multiply(&of_j, &term->taps[LFEC_MVA_TAP_K], bits);
    multiply(&of_k, &term->taps[LFEC_MVA_TAP_J], bits);
    for (uint32_t k = 0; k < 1U << bits; k++) {
        const int32_t i = term->sample.i - of_k.i[k], q = term->sample.q - of_k.q[k];
        for (uint32_t j = 0; j < 1U << bits; j++) {
            uint32_t least = UINT32_MAX;
            LFEC_UNROLL
            for (uint32_t kj = 0; kj < 1U << bits; kj++) {
                least = lfec_min(least, table->by_j[kj][j] + table->by_k[kj][k] +
                                            lfec_relay_cost(i - of_j.i[j] - of_kj.i[kj],
                                                            q - of_j.q[j] - of_kj.q[kj]));
            }
            table->ahead[k][j] = least;
        }
    }
    table->branches += 1U << (3 * bits);
}

static uint32_t cheapest(const uint32_t *costs, uint32_t order) {
    uint32_t best = 0;
    for (uint32_t symbol = 1; symbol < order; symbol++) {
        best = costs[symbol] < costs[best] ? symbol : best;
    }
    return best;
}

LFEC_TEMPLATE uint32_t decide(lfec_mva_table *table, uint32_t bits) {
    uint32_t totals[LFEC_MVA_MOST_ORDER];
    settle_2j(table, bits);
    settle_2k(table, bits);
    settle_k_j(table, bits);
    cost_pairs(table, LFEC_MVA_K, LFEC_MVA_TAP_J, 0, table->left, bits);
    cost_pairs(table, LFEC_MVA_J, LFEC_MVA_TAP_K, LFEC_MVA_J_LESS_K, table->right, bits);
    cost_directly(table, LFEC_MVA_0, totals, bits);
    for (uint32_t symbol = 0; symbol < 1U << bits; symbol++) {
        uint32_t least = UINT32_MAX;
        for (uint32_t k = 0; k < 1U << bits; k++) {
            LFEC_UNROLL
            for (uint32_t j = 0; j < 1U << bits; j++) {
                least = lfec_min(least, table->left[k][symbol] + table->right[j][symbol] +
                                            table->ahead[k][j]);
            }
        }
        totals[symbol] += least;
    }
    return cheapest(totals, 1U << bits);
}

uint32_t lfec_mva_decide(lfec_mva_table *table, uint32_t symbol_bits) {
    table->branches = 0;
    if (symbol_bits == 1) {
        return decide(table, 1);
    }
    return symbol_bits == 2 ? decide(table, 2) : decide(table, 3);
}

uint32_t lfec_mva_decide_alone(lfec_mva_table *table, uint32_t symbol_bits) {
    uint32_t costs[LFEC_MVA_MOST_ORDER] = {0};
    table->branches = 0;
    cost_directly(table, LFEC_MVA_0, costs, symbol_bits);
    return cheapest(costs, 1U << symbol_bits);
}
