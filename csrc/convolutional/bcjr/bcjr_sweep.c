#include "convolutional/bcjr/bcjr_sweep.h"

#include "platform/bits.h"

const lfec_bcjr_sweeper *lfec_bcjr_sweeper_for(lfec_isa isa) {
    (void)isa;
#ifdef LFEC_HAVE_X86
    if (isa != LFEC_ISA_SCALAR) {
        return isa == LFEC_ISA_SSE4 ? &lfec_bcjr_sweeper_sse4 : &lfec_bcjr_sweeper_avx2;
    }
#elif defined(LFEC_HAVE_NEON)
    if (isa != LFEC_ISA_SCALAR) {
        return &lfec_bcjr_sweeper_neon;
    }
#endif
    return &lfec_bcjr_sweeper_scalar;
}

/* A vector of several rows holds the menu in each. */
static uint32_t menu_bytes(uint32_t vector_bytes) {
    return vector_bytes > LFEC_MENU_BYTES ? vector_bytes : LFEC_MENU_BYTES;
}

void lfec_bcjr_sweep_place(lfec_bcjr_sweep *sweep, uint32_t vector_bytes, uint32_t states,
                           uint32_t block_steps, lfec_arena *arena) {
    const size_t unit = menu_bytes(vector_bytes), row = states * sizeof(uint32_t) / unit;
    sweep->entries = lfec_arena_take_vectors(arena, lfec_menu_bits(false), unit);
    sweep->picks = lfec_arena_take_vectors(arena, 2 * row * lfec_menus(sweep->outputs, true), unit);
    sweep->ones = lfec_arena_take_vectors(arena, 2 * row * (sweep->outputs + 1), unit);
    sweep->menus = lfec_arena_take_vectors(
        arena, (size_t)block_steps * lfec_menus(sweep->outputs, true), unit);
    sweep->before = lfec_arena_take_vectors(arena, row * (block_steps + 1), unit);
    sweep->after = lfec_arena_take_vectors(arena, row, unit);
    sweep->spare = lfec_arena_take_vectors(arena, row, unit);
    sweep->through = lfec_arena_take_vectors(arena, 2 * row, unit);
    sweep->values = lfec_arena_take(arena, block_steps, sweep->outputs * sizeof(int32_t));
}

/* `slot` counts the table's vectors, which have `width` elements. */
static void fill_edge(lfec_bcjr_sweep *sweep, uint32_t width, size_t slot, uint32_t element,
                      uint32_t label) {
    const bool wide = sweep->wide;
    const uint32_t bits = lfec_menu_bits(wide), menus = lfec_menus(sweep->outputs, wide);
    for (uint32_t menu = 0; menu < menus; menu++) {
        const uint32_t entry = label >> (menu * bits) & ((1U << bits) - 1);
        lfec_metric_put(sweep->picks, wide, (slot * menus + menu) * width + element,
                        wide ? 0x03020100 + 0x04040404 * entry : 0x0100 + 0x0202 * entry);
    }
    for (size_t bit = 0; bit <= sweep->outputs; bit++) {
        lfec_metric_put(sweep->ones, wide, (bit * 4 * sweep->vectors + slot) * width + element,
                        (label >> bit & 1U) * lfec_greatest_metric(wide));
    }
}

void lfec_bcjr_sweep_fill_tables(lfec_bcjr_sweep *sweep, uint32_t vector_bytes, uint32_t states,
                                 const lfec_register *reg) {
    const bool wide = sweep->wide;
    const uint32_t shift = wide ? 2 : 1, width = vector_bytes >> shift;
    const uint32_t entries = menu_bytes(vector_bytes) >> shift;
    for (uint32_t bit = 0; bit < lfec_menu_bits(wide); bit++) {
        for (uint32_t entry = 0; entry < entries; entry++) {
            lfec_metric_put(sweep->entries, wide, bit * entries + entry, 0U - (entry >> bit & 1U));
        }
    }
    sweep->vectors = (states << shift) / 2 / vector_bytes;
    for (uint32_t slot = 0; slot < 4 * sweep->vectors; slot++) {
        for (uint32_t element = 0; element < width; element++) {
            const uint32_t butterfly = slot / 4 * width + element;
            const uint32_t content = (slot >> 1 & 1U) * states + 2 * butterfly + (slot & 1U);
            const uint32_t coded = lfec_register_label(reg, content) ^ reg->invert;
            fill_edge(sweep, width, slot, element,
                      coded << 1 | lfec_parity(content & reg->feedback));
        }
    }
}
