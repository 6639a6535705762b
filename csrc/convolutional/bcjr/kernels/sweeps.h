/* The sweeps, written once. The file that includes this defines `vec`, its operations on metrics
 * of either width, `is_wide`, and MENU_VECTORS, the vectors that a menu takes. */
#include "convolutional/bcjr/bcjr_sweep.h"

/* Enough for a held row. More would only lengthen the code. */
#if defined(__GNUC__) && defined(__OPTIMIZE__) && !defined(LFEC_NO_HINTS)
#define UNROLL_TWICE _Pragma("GCC unroll 2")
#else
#define UNROLL_TWICE
#endif

V_TEMPLATE vec *menus_of(const lfec_bcjr_sweep *sweep, size_t step, uint32_t outputs, bool wide) {
    return (vec *)sweep->menus + step * lfec_menus(outputs, wide) * MENU_VECTORS;
}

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

/* What a copy of the sweeps is specialised for. With `held` vectors of butterflies, and not 0, the
 * row in hand stays in registers. */
typedef struct sweep_shape {
    uint32_t outputs;
    bool wide;
    size_t held;
    bool new_bit_only;
} sweep_shape;

enum { MOST_HELD = 2 };

V_TEMPLATE uint32_t normalise(vec *row, size_t half, bool wide) {
    vec low = row[0];
    UNROLL_TWICE
    for (size_t i = 0; i < half; i++) {
        low = lesser(low, lesser(row[i], row[half + i], wide), wide);
    }
    const uint32_t lowest = least(low, wide);
    UNROLL_TWICE
    for (size_t i = 0; i < half; i++) {
        row[i] = plus(row[i], splat(0U - lowest, wide), wide);
        row[half + i] = plus(row[half + i], splat(0U - lowest, wide), wide);
    }
    return lowest;
}

V_TEMPLATE void copy_held(vec *to, const vec *from, sweep_shape shape) {
    LFEC_UNROLL
    for (size_t i = 0; i < 2 * shape.held; i++) {
        to[i] = from[i];
    }
}

V_TEMPLATE uint64_t sweep_forward(const lfec_bcjr_sweep *given, sweep_shape shape) {
    const lfec_bcjr_sweep copy = *given, *sweep = &copy; /* which no store of a vector can alias */
    const bool wide = shape.wide;
    const size_t half = shape.held != 0 ? shape.held : sweep->vectors;
    vec held[2][2 * MOST_HELD], *stored = sweep->before;
    uint64_t taken = 0;
    copy_held(held[0], stored, shape);
    for (uint32_t step = 0; step < sweep->steps; step++) {
        const vec *row = shape.held != 0 ? held[0] : stored;
        stored += 2 * half;
        vec *menus = menus_of(sweep, step, shape.outputs, wide);
        vec *next = shape.held != 0 ? held[1] : stored;
        write_menus(sweep, step, menus, shape.outputs, wide);
        UNROLL_TWICE
        for (size_t i = 0; i < half; i++) {
            vec ways[4];
            LFEC_UNROLL
            for (size_t edge = 0; edge < 4; edge++) {
                ways[edge] = extend(sweep, row[edge / 2 * half + i], menus, 4 * i + edge,
                                    shape.outputs, wide);
            }
            zip(next + 2 * i, lesser(ways[0], ways[2], wide), lesser(ways[1], ways[3], wide), wide);
        }
        if ((step + 1) % LFEC_STEPS_TO_NORMALISE == 0) {
            taken += normalise(next, half, wide);
        }
        copy_held(held[0], next, shape);
        copy_held(stored, next, shape);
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

V_TEMPLATE void sweep_backward(lfec_bcjr_sweep *given, sweep_shape shape) {
    const lfec_bcjr_sweep copy = *given, *sweep = &copy;
    const bool wide = shape.wide;
    const size_t half = shape.held != 0 ? shape.held : sweep->vectors;
    vec held[2][2 * MOST_HELD], *rows[2] = {sweep->after, sweep->spare}, *through = sweep->through;
    copy_held(held[0], rows[0], shape);
    for (uint32_t step = sweep->steps; step-- > 0;) {
        const vec *before = (const vec *)sweep->before + 2 * half * step;
        vec *later = shape.held != 0 ? held[0] : rows[0];
        vec *row = shape.held != 0 ? held[1] : rows[1];
        const vec greatest = splat(lfec_greatest_metric(wide), wide);
        const vec *menus = menus_of(sweep, step, shape.outputs, wide);
        vec with_new_bit[2] = {greatest, greatest};
        UNROLL_TWICE
        for (size_t i = 0; i < half; i++) {
            vec ends[2], ways[4];
            unzip(ends, later[2 * i], later[2 * i + 1], wide);
            LFEC_UNROLL
            for (size_t edge = 0; edge < 4; edge++) {
                ways[edge] =
                    extend(sweep, ends[edge % 2], menus, 4 * i + edge, shape.outputs, wide);
                const vec paths = plus(ways[edge], before[edge / 2 * half + i], wide);
                if (shape.new_bit_only) {
                    with_new_bit[edge % 2] = lesser(with_new_bit[edge % 2], paths, wide);
                } else {
                    through[4 * i + edge] = paths;
                }
            }
            row[i] = lesser(ways[0], ways[1], wide);
            row[half + i] = lesser(ways[2], ways[3], wide);
        }
        if (step % LFEC_STEPS_TO_NORMALISE == 0) {
            (void)normalise(row, half, wide);
        }
        if (shape.new_bit_only) {
            sweep->values[step] =
                (int32_t)least(with_new_bit[1], wide) - (int32_t)least(with_new_bit[0], wide);
        }
        for (uint32_t bit = 0; !shape.new_bit_only && bit < sweep->bit_count; bit++) {
            sweep->values[step * sweep->bit_count + bit] =
                value_of(sweep, sweep->first_bit + bit, wide);
        }
        copy_held(later, row, shape);
        vec *const done = rows[0];
        rows[0] = rows[1];
        rows[1] = done;
    }
    copy_held(rows[0], held[0], shape);
    given->after = rows[0];
    given->spare = rows[1];
}

/* Rate 1/2 is the usual case, and has copies of its own. With AVX2 the row that is held is that of
 * K=7. */
V_FUNCTION uint64_t forward(const lfec_bcjr_sweep *sweep) {
    if (is_wide(sweep->wide)) {
        return sweep->outputs == 2
                   ? sweep_forward(sweep, (sweep_shape){2, true, 0, false})
                   : sweep_forward(sweep, (sweep_shape){sweep->outputs, true, 0, false});
    }
    if (sweep->outputs != 2) {
        return sweep_forward(sweep, (sweep_shape){sweep->outputs, false, 0, false});
    }
    return sweep->vectors == MOST_HELD
               ? sweep_forward(sweep, (sweep_shape){2, false, MOST_HELD, false})
               : sweep_forward(sweep, (sweep_shape){2, false, 0, false});
}

V_FUNCTION void backward(lfec_bcjr_sweep *sweep) {
    if (is_wide(sweep->wide) && sweep->outputs == 2) {
        sweep_backward(sweep, (sweep_shape){2, true, 0, false});
    } else if (is_wide(sweep->wide)) {
        sweep_backward(sweep, (sweep_shape){sweep->outputs, true, 0, false});
    } else if (sweep->outputs != 2) {
        sweep_backward(sweep, (sweep_shape){sweep->outputs, false, 0, false});
    } else if (sweep->vectors == MOST_HELD && sweep->new_bit_only) {
        sweep_backward(sweep, (sweep_shape){2, false, MOST_HELD, true});
    } else {
        sweep_backward(sweep, (sweep_shape){2, false, 0, false});
    }
}
