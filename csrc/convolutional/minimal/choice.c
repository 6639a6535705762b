/* Weighs the work of a step on the two trellises. An edge of the conventional one weighs 10.
 * docs/minimal-trellis.md says how the weights were fitted. */
#include "convolutional/minimal/minimal.h"

#include "convolutional/minimal/sweep.h"

static uint32_t conventional_work(const lfec_generator *generator) {
    const uint32_t states = 1U << generator->memory, outputs = generator->outputs;
    const uint32_t edges = states << generator->inputs;
    /* Labels of more than 8 bits are priced in two halves. */
    return 250 + 8 * states +
           (outputs > 8 ? 20 * edges + 4 * (256 + (1U << (outputs - 8)))
                        : 10 * edges + (4U << outputs));
}

static uint32_t minimal_work(const lfec_module *module, lfec_isa isa) {
    lfec_sweep sweep;
    const lfec_sweep_load load = lfec_sweep_measure(&sweep, module, isa);
    const uint32_t slots = 1U << sweep.width;
    if (sweep.isa == LFEC_ISA_SCALAR) {
        return 100 + 70 * load.runs + 17 * load.terms + 38 * load.butterflies + 8 * slots;
    }
    return sweep.halfwords
               ? 75 + 14 * load.runs + 8 * load.terms + 16 * load.butterflies + 3 * slots
               : 260 + 8 * load.runs + 9 * load.terms + 19 * load.butterflies;
}

bool lfec_minimal_is_faster(const lfec_plan *plan) {
    lfec_module module;
    lfec_arena measuring = {NULL, 0};
    uint32_t spare[LFEC_MAX_TRELLIS_WORDS];
    lfec_module_place(&module, plan, &measuring, spare);
    return minimal_work(&module, plan->isa) < conventional_work(&module.generator);
}
