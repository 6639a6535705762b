#include "convolutional/decoder/core.h"

#include "convolutional/code/depth.h"
#include "convolutional/code/layout.h"
#include "convolutional/code/shape.h"
#include "convolutional/code/trace.h"
#include "convolutional/decoder/output.h"
#include "platform/compiler.h"

#include <string.h>

LFEC_COLD lfec_status lfec_core_configure(lfec_core *core, const lfec_config *config,
                                          uint32_t known_flags) {
    if (config == NULL || config->code == NULL || config->algorithm == NULL) {
        return LFEC_ERROR_NULL;
    }
    lfec_status status = lfec_code_check(config->code);
    if (status != LFEC_OK) {
        return status;
    }
    if ((config->flags & ~known_flags) != 0) {
        return LFEC_ERROR_FLAGS;
    }
    const lfec_frame ends = {
        {NULL, 0}, 0, config->termination, config->start_state, config->end_state};
    lfec_layout layout;
    status = lfec_layout_ends(&layout, config->code, &ends);
    if (status != LFEC_OK) {
        return status;
    }
    memset(core, 0, sizeof *core);
    core->code = *config->code;
    core->code.puncture = core->call.puncture = layout.puncture;
    core->algorithm = config->algorithm;
    core->flags = config->flags;
    core->termination = config->termination;
    core->start_state = config->start_state;
    core->end_state = config->end_state;
    core->plan.code = &core->code;
    core->plan.config = config;
    core->plan.call = &core->call;
    core->plan.inputs = lfec_code_inputs(&core->code);
    core->plan.work_limit = config->work_limit;
    lfec_register_init(&core->plan.reg, &core->code);
    core->plan.default_delay = lfec_default_delay(&core->code);
    return lfec_isa_named(config->kernel, &core->plan.isa);
}

static bool can(const lfec_core *core, uint32_t ability) {
    return (core->algorithm->abilities & ability) != 0;
}

static lfec_status check_abilities(const lfec_core *core) {
    const lfec_config *config = core->plan.config;
    if (lfec_is_long(&core->code) && !can(core, LFEC_DOES_LONG_CODES)) {
        return LFEC_ERROR_NEEDS_FANO;
    }
    if (lfec_is_matrix(&core->code) && !can(core, LFEC_DOES_MATRICES)) {
        return LFEC_ERROR_NEEDS_TAPS;
    }
    if (core->plan.frame_steps == 0 && !can(core, LFEC_DOES_STREAMS)) {
        return LFEC_ERROR_FRAMES_ONLY;
    }
    if (core->termination == LFEC_TAIL_BITING && !can(core, LFEC_DOES_TAIL_BITING)) {
        return LFEC_ERROR_ENDS;
    }
    if ((config->m != 0) != can(core, LFEC_TAKES_M)) {
        return LFEC_ERROR_M;
    }
    const bool takes_limit = can(core, LFEC_TAKES_WORK_LIMIT) && core->plan.frame_steps > 0;
    if ((config->max_nodes != 0 && !can(core, LFEC_TAKES_MAX_NODES)) ||
        (config->work_limit != 0 && !takes_limit) ||
        (config->trellis != NULL && !can(core, LFEC_TAKES_TRELLIS))) {
        return LFEC_ERROR_SETTING;
    }
    return LFEC_OK;
}

static LFEC_NOINLINE lfec_status choose(lfec_core *core) {
    lfec_frame frame = {{NULL, 0}, 0, core->termination, core->start_state, core->end_state};
    if (core->plan.frame_steps == 0) {
        frame.termination = frame.termination != 0 ? frame.termination : LFEC_TRUNCATED;
        frame.start_state = frame.start_state != 0 ? frame.start_state : LFEC_STATE_UNKNOWN;
    }
    lfec_layout ends;
    const lfec_status status = lfec_layout_ends(&ends, &core->code, &frame);
    return status != LFEC_OK ? status
                             : core->algorithm->choose(&core->plan, &ends, &core->algorithm);
}

LFEC_COLD lfec_status lfec_core_place(lfec_core *core, lfec_arena *arena) {
    lfec_plan *plan = &core->plan;
    lfec_status status = check_abilities(core);
    if (status == LFEC_OK && core->algorithm->choose != NULL) {
        status = choose(core);
    }
    if (status != LFEC_OK) {
        return status;
    }
    core->engine = core->algorithm->place(plan, arena);
    core->symbols = lfec_arena_take(arena, plan->intake.window, core->code.outputs);
    core->path = lfec_arena_take(arena, lfec_groups(plan->intake.window + plan->intake.kept),
                                 plan->inputs * sizeof *core->path);
    plan->config = NULL;
    return arena->used == SIZE_MAX ? LFEC_ERROR_MAX_BITS : LFEC_OK;
}

lfec_status lfec_core_admit(const lfec_core *core, const lfec_layout *ends) {
    if (ends->termination == LFEC_TAIL_BITING && !can(core, LFEC_DOES_TAIL_BITING)) {
        return LFEC_ERROR_ENDS;
    }
    return core->algorithm->admit != NULL ? core->algorithm->admit(core->engine, ends) : LFEC_OK;
}

void lfec_core_begin_call(lfec_core *core, const lfec_report *report) {
    lfec_call *call = &core->call;
    call->work = (lfec_report){.kernel = lfec_isa_name(core->plan.isa), .fit.ok = 1};
    call->counting = report != NULL && (core->flags & LFEC_DETAILS) != 0;
    if (call->section_states != NULL) {
        memset(call->section_states, 0, core->code.outputs * sizeof *call->section_states);
    }
}

/* At rate 1/n, two edges leave each node. In a sweep they meet others; in a search they do not. */
static LFEC_NOINLINE void derive_operations(lfec_report *report, uint32_t states) {
    uint64_t swept = report->viterbi_steps * states;
    if (swept > report->expansions || report->clean_steps + report->lazy_steps == 0) {
        swept = report->expansions;
    }
    report->additions = 2 * report->expansions;
    report->comparisons = swept;
    report->states_reached = report->additions - swept;
}

void lfec_core_end_call(const lfec_core *core, uint64_t bits, lfec_report *report) {
    if (report == NULL) {
        return;
    }
    *report = core->call.work;
    report->bits = bits;
    if (core->call.counting && !can(core, LFEC_DOES_COUNTS)) {
        derive_operations(report, 1U << core->plan.reg.memory);
    }
}

int32_t lfec_core_state(const lfec_core *core, const uint16_t *path, uint32_t steps) {
    return lfec_is_matrix(&core->code) ? lfec_trace_state(&core->code, path, steps)
                                       : lfec_path_state(&core->plan.reg, path, steps);
}

void lfec_core_finish(const lfec_core *core, const lfec_stretch *stretch, uint32_t steps,
                      lfec_fit *fit) {
    if (fit != NULL && (core->flags & LFEC_DETAILS) != 0) {
        if (lfec_is_matrix(&core->code) || lfec_is_long(&core->code)) {
            lfec_trace_fit(stretch, &core->code, steps, fit);
        } else {
            lfec_stretch_fit(stretch, &core->plan.reg, steps, fit);
        }
    }
    lfec_path_filter(stretch->path, steps, (uint32_t)stretch->start, core->plan.reg.feedback);
}
