/* The sweeps, written once. The file that includes this defines `vec`, its operations on metrics
 * of either width, `is_wide`, and MENU_VECTORS, the vectors that a menu takes. */
#include "convolutional/bcjr/bcjr_sweep.h"

enum { MOST_MENU_VECTORS = (LFEC_MAX_OUTPUTS / 2 + 1) * MENU_VECTORS };

/* Lists what each label costs at one step: the magnitudes of the symbols that it contradicts. */
V_TEMPLATE void write_menus(const lfec_bcjr_sweep *sweep, uint32_t step, vec *menus,
                            uint32_t outputs, bool wide) {
    const vec *entries = sweep->entries;
    const int8_t *symbols = sweep->symbols + (size_t)step * outputs;
    const int32_t prior = step < sweep->prior_steps ? sweep->prior[step] : 0;
    const uint32_t bits = lfec_menu_bits(wide);
    for (uint32_t at = 0; at < lfec_menus(outputs, wide) * MENU_VECTORS; at++) {
        const uint32_t first = at / MENU_VECTORS * bits;
        vec costs = splat(0, wide);
        int32_t all_zeros = 0;
        LFEC_UNROLL
        for (uint32_t bit = 0; bit < bits; bit++) {
            if (first + bit <= outputs) {
                const int32_t symbol = first + bit == 0 ? prior : symbols[first + bit - 1];
                const vec where = entries[bit * MENU_VECTORS + at % MENU_VECTORS];
                costs = plus(costs, v_and(splat((uint32_t)symbol, wide), where), wide);
                all_zeros -= symbol < 0 ? symbol : 0;
            }
        }
        menus[at] = plus(costs, splat((uint32_t)all_zeros, wide), wide);
    }
}

/* Adds the costs of a vector of edges, which is number `slot` in the tables. */
V_TEMPLATE vec extend(const lfec_bcjr_sweep *sweep, vec metrics, const vec *menus, size_t slot,
                      uint32_t outputs, bool wide) {
    const size_t count = lfec_menus(outputs, wide);
    const vec *picks = (const vec *)sweep->picks + slot * count;
    for (size_t menu = 0; menu < count; menu++) {
        metrics = plus(metrics, pick(menus + menu * MENU_VECTORS, picks[menu]), wide);
    }
    return metrics;
}

V_TEMPLATE uint32_t normalise(vec *row, size_t count, bool wide) {
    vec low = row[0];
    for (size_t i = 1; i < count; i++) {
        low = lesser(low, row[i], wide);
    }
    const uint32_t lowest = least(low, wide);
    for (size_t i = 0; i < count; i++) {
        row[i] = plus(row[i], splat(0U - lowest, wide), wide);
    }
    return lowest;
}

V_TEMPLATE uint64_t sweep_forward(const lfec_bcjr_sweep *given, uint32_t outputs, bool wide) {
    const lfec_bcjr_sweep copy = *given, *sweep = &copy; /* which no store of a vector can alias */
    const size_t half = sweep->vectors;
    vec *row = sweep->before;
    uint64_t taken = 0;
    for (uint32_t step = 0; step < sweep->steps; step++, row += 2 * half) {
        vec menus[MOST_MENU_VECTORS], *next = row + 2 * half;
        write_menus(sweep, step, menus, outputs, wide);
        for (size_t i = 0; i < half; i++) {
            vec ways[4];
            LFEC_UNROLL
            for (size_t edge = 0; edge < 4; edge++) {
                ways[edge] =
                    extend(sweep, row[edge / 2 * half + i], menus, 4 * i + edge, outputs, wide);
            }
            zip(next + 2 * i, lesser(ways[0], ways[2], wide), lesser(ways[1], ways[3], wide), wide);
        }
        if ((step + 1) % LFEC_STEPS_TO_NORMALISE == 0) {
            taken += normalise(next, 2 * half, wide);
        }
    }
    return taken;
}

V_TEMPLATE int32_t value_of(const lfec_bcjr_sweep *sweep, uint32_t bit, bool wide) {
    const size_t slots = 4 * (size_t)sweep->vectors;
    const vec *ones = (const vec *)sweep->ones + bit * slots, *through = sweep->through;
    const vec greatest = splat(lfec_greatest_metric(wide), wide);
    vec with_0 = greatest, with_1 = greatest;
    for (size_t first = 0; first < slots; first += 4) {
        LFEC_UNROLL
        for (size_t edge = 0; edge < 4; edge++) {
            const vec metrics = through[first + edge], is_1 = ones[first + edge];
            with_0 = lesser(with_0, v_or(metrics, is_1), wide);
            with_1 = lesser(with_1, v_or(metrics, v_xor(is_1, greatest)), wide);
        }
    }
    return (int32_t)least(with_1, wide) - (int32_t)least(with_0, wide);
}

V_TEMPLATE void sweep_backward(lfec_bcjr_sweep *given, uint32_t outputs, bool wide) {
    const lfec_bcjr_sweep copy = *given, *sweep = &copy;
    const size_t half = sweep->vectors;
    vec *later = sweep->after, *row = sweep->spare, *through = sweep->through;
    for (uint32_t step = sweep->steps; step-- > 0;) {
        const vec *before = (const vec *)sweep->before + 2 * half * step;
        vec menus[MOST_MENU_VECTORS];
        write_menus(sweep, step, menus, outputs, wide);
        for (size_t i = 0; i < half; i++) {
            vec ends[2], ways[4];
            unzip(ends, later[2 * i], later[2 * i + 1], wide);
            LFEC_UNROLL
            for (size_t edge = 0; edge < 4; edge++) {
                ways[edge] = extend(sweep, ends[edge % 2], menus, 4 * i + edge, outputs, wide);
                through[4 * i + edge] = plus(ways[edge], before[edge / 2 * half + i], wide);
            }
            row[i] = lesser(ways[0], ways[1], wide);
            row[half + i] = lesser(ways[2], ways[3], wide);
        }
        if (step % LFEC_STEPS_TO_NORMALISE == 0) {
            (void)normalise(row, 2 * half, wide);
        }
        for (uint32_t bit = 0; bit < sweep->bit_count; bit++) {
            sweep->values[step * sweep->bit_count + bit] =
                value_of(sweep, sweep->first_bit + bit, wide);
        }
        vec *const done = later;
        later = row;
        row = done;
    }
    given->after = later;
    given->spare = row;
}

/* Rate 1/2 in 16 bits is the usual case, and has a copy of its own. */
V_FUNCTION uint64_t forward(const lfec_bcjr_sweep *sweep) {
    if (is_wide(sweep->wide)) {
        return sweep_forward(sweep, sweep->outputs, true);
    }
    return sweep->outputs == 2 ? sweep_forward(sweep, 2, false)
                               : sweep_forward(sweep, sweep->outputs, false);
}

V_FUNCTION void backward(lfec_bcjr_sweep *sweep) {
    if (is_wide(sweep->wide)) {
        sweep_backward(sweep, sweep->outputs, true);
    } else if (sweep->outputs == 2) {
        sweep_backward(sweep, 2, false);
    } else {
        sweep_backward(sweep, sweep->outputs, false);
    }
}
