#include "relay/folded/step.h"

static const lfec_relay_term silent = {0, 0, 0};

void lfec_fold_make_step(lfec_fold_step *step, const lfec_fold_shape *shape, uint32_t symbol_bits) {
    *step = (lfec_fold_step){.taps = shape->taps,
                             .entering = shape->entering,
                             .states = 1U << shape->digits * symbol_bits,
                             .choices = 1U << shape->leaving * symbol_bits,
                             .symbol_bits = (uint8_t)symbol_bits,
                             .digits = shape->digits,
                             .leaving = shape->leaving,
                             .cross_count = (uint8_t)(shape->sliced ? (symbol_bits + 1) / 2 : 0),
                             .widens = shape->tap_count == 1 && shape->entering == 1 &&
                                       shape->leaving == 0};
    step->stride = step->states;
    for (uint32_t rest = shape->entering; rest != 0; rest &= rest - 1) {
        step->stride >>= symbol_bits;
    }
    /* Four states take a word anyway, and bytes are the quickest to pack. */
    step->width = step->states <= 4 ? 8 : 1;
    while (step->width < shape->leaving * symbol_bits) {
        step->width *= 2;
    }
    step->words = shape->leaving > 0 ? (step->states * step->width + 31) / 32 : 0;
    lfec_fold_kernel *const vector = lfec_fold_sse2_kernel(step);
    step->run = vector != NULL ? vector : lfec_fold_portable_kernel(step);
}

static const lfec_relay_term *heard(const lfec_fold_step *step, uint32_t tap,
                                    const lfec_relay_stretch *stretch, uint32_t index) {
    if (tap == LFEC_FOLD_NO_TAP) {
        return &silent;
    }
    return stretch == NULL || (index < stretch->count &&
                               lfec_relay_is_sent(stretch, index, step->taps[tap].delay))
               ? &step->taps[tap]
               : &silent;
}

/* The sum of the products for every value of `count` digits. */
static void sum_products(const lfec_fold_step *step, const uint8_t *tap_of, uint32_t count,
                         const lfec_relay_stretch *stretch, uint32_t index, lfec_sample *sums) {
    sums[0] = (lfec_sample){0, 0};
    for (size_t digit = 0, known = 1; digit < count; digit++, known <<= step->symbol_bits) {
        const lfec_relay_term *tap = heard(step, tap_of[digit], stretch, index);
        for (uint32_t symbol = 1U << step->symbol_bits; symbol-- > 0;) {
            const lfec_sample product = lfec_relay_product(tap, symbol, step->symbol_bits);
            lfec_sample *part = sums + symbol * known;
            for (size_t i = 0; i < known; i++) {
                part[i] = (lfec_sample){(int16_t)(sums[i].i + product.i),
                                        (int16_t)(sums[i].q + product.q)};
            }
        }
    }
}

static void link_states(const lfec_fold_step *step) {
    uint32_t *from = step->tables.from;
    from[0] = 0;
    for (uint32_t digit = 0, known = 1, old = 1; digit < step->digits; digit++) {
        const uint32_t weight = (step->entering >> digit & 1U) != 0 ? 0 : old;
        for (uint32_t state = known; state < known << step->symbol_bits; state++) {
            from[state] = from[state - known] + weight;
        }
        known <<= step->symbol_bits;
        old <<= weight != 0 ? step->symbol_bits : 0;
    }
}

void lfec_fold_make_crosses(lfec_fold_step *step, const lfec_relay_stretch *stretch,
                            uint32_t index) {
    for (uint32_t cross = 0; cross < step->cross_count; cross++) {
        const lfec_sample h =
            lfec_relay_product(heard(step, 0, stretch, index), cross, step->symbol_bits);
        const int32_t i = step->symbol_bits > 1 ? -h.q : 0, q = step->symbol_bits > 1 ? h.i : 0;
        step->crosses[cross] = (lfec_fold_cross){
            {{(int16_t)(h.i + i), (int16_t)(h.q + q)}, {(int16_t)(h.i - i), (int16_t)(h.q - q)}},
            h.i * h.i + h.q * h.q};
    }
}

void lfec_fold_tabulate(lfec_fold_step *step, const lfec_relay_stretch *stretch, uint32_t index) {
    sum_products(step, step->tap_of, step->widens ? 1 : step->digits, stretch, index,
                 step->tables.kept);
    if (step->widens) {
        return;
    }
    sum_products(step, step->tap_of + step->digits, step->leaving, stretch, index,
                 step->tables.gone);
    link_states(step);
    lfec_fold_make_crosses(step, stretch, index);
}

lfec_sample lfec_fold_error(const lfec_fold_step *step, const lfec_relay_stretch *stretch,
                            uint32_t index, uint32_t state, uint32_t choice) {
    const uint32_t bits = step->symbol_bits;
    lfec_sample error = stretch->samples[index];
    for (uint32_t digit = 0; digit < (uint32_t)step->digits + step->leaving; digit++) {
        state = digit == step->digits ? choice : state;
        const lfec_sample product = lfec_relay_product(
            heard(step, step->tap_of[digit], stretch, index), state & ((1U << bits) - 1), bits);
        error = (lfec_sample){(int16_t)(error.i - product.i), (int16_t)(error.q - product.q)};
        state >>= bits;
    }
    return error;
}
