#include "convolutional/minimal/pass.h"

#include "convolutional/trellis/linear.h"

#include <string.h>

uint32_t lfec_pass_width(const lfec_module *module) {
    uint32_t width = lfec_max(module->generator.memory, lfec_max(module->widest - 1U, 2));
    for (uint32_t i = 0; i < module->count; i++) {
        /* A bit enters above the one that is dropped. */
        const lfec_section section = lfec_section_unpack(module->sections[i]);
        if (section.enters) {
            width = lfec_max(width, section.state_bits + 1 - section.position);
        }
    }
    return width;
}

/* Sections before the first entering bit belong to the first pass. */
static void gather(lfec_pass *pass, const lfec_module *module, uint32_t width, uint32_t index) {
    uint32_t entered = 0, early = 0, masks[LFEC_MAX_MATRIX_OUTPUTS] = {0};
    for (uint32_t i = 0; i < module->count; i++) {
        const lfec_section section = lfec_section_unpack(module->sections[i]);
        entered += section.enters;
        const uint32_t owner = lfec_max(entered, 1) - 1;
        const uint32_t lingering = width + (entered > 0) - section.state_bits - section.enters;
        if (owner == index && section.enters) {
            pass->position = section.position + lingering;
            pass->row = section.row;
            early = pass->columns;
        }
        if (owner == index && !section.silent) {
            masks[pass->columns++] = section.label_mask << lingering;
        }
        pass->column += owner < index && !section.silent;
    }
    for (uint32_t j = 0; j < pass->columns; j++) {
        const uint32_t mask = j < early ? lfec_edge_from(masks[j], pass->position) : masks[j];
        for (uint32_t bit = 0; bit <= width; bit++) {
            pass->labels[bit] |= (mask >> bit & 1U) << j;
        }
    }
}

/* Edges whose labels are independent, in echelon form. */
typedef struct echelon {
    uint32_t edges[LFEC_MAX_MATRIX_OUTPUTS];
    uint16_t labels[LFEC_MAX_MATRIX_OUTPUTS];
    uint32_t count;
} echelon;

/* Cancels the edge's label with earlier edges, and says whether it could; if not, keeps the edge.
 */
static bool cancel(echelon *known, const lfec_pass *pass, uint32_t *edge) {
    uint32_t label = lfec_linear_apply(pass->labels, *edge);
    for (uint32_t i = 0; i < known->count; i++) {
        if ((label ^ known->labels[i]) < label) {
            label ^= known->labels[i];
            *edge ^= known->edges[i];
        }
    }
    if (label != 0) {
        known->edges[known->count] = *edge;
        known->labels[known->count++] = (uint16_t)label;
    }
    return label == 0;
}

void lfec_pass_init(lfec_pass *pass, const lfec_module *module, uint32_t width, uint32_t index) {
    memset(pass, 0, sizeof *pass);
    gather(pass, module, width, index);
    echelon known = {.count = 0};
    uint32_t own[] = {(2U << width) - 1, 1, 1U << pass->position};
    pass->edges[0] = own[0];
    pass->edges[1] = own[1];
    for (uint32_t i = 0; i < 3; i++) {
        (void)cancel(&known, pass, &own[i]);
    }
    for (uint32_t bit = 2, top = width; bit < width; bit++) {
        uint32_t edge = lfec_edge_from(1U << bit, pass->position);
        const uint32_t place = cancel(&known, pass, &edge) ? 2 + pass->run_bits++ : --top;
        pass->edges[place] = edge;
    }
}

void lfec_pass_slots(const lfec_pass *pass, uint32_t width, uint32_t *slots) {
    uint32_t states[LFEC_MAX_WIDTH];
    for (uint32_t bit = 0; bit < width; bit++) {
        states[bit] = lfec_edge_start(pass->edges[bit], pass->position);
    }
    lfec_linear_invert(states, width, slots);
}
