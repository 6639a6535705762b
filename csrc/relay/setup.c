/* Checks a config against its limits, and makes the detector. */
#include "relay/detector.h"

#include "platform/compiler.h"

static void place(lfec_relay_detector *detector, lfec_arena *arena) {
    lfec_relay_plan *plan = &detector->plan;
    plan->work = &detector->work;
    lfec_arena_take(arena, 1, sizeof *detector);
    detector->engine = plan->config.algorithm->place(plan, arena);
    const uint32_t room = plan->config.max_symbols > 0
                              ? plan->config.max_symbols + plan->extent.tap_span
                              : plan->window;
    lfec_whitener_place(&detector->whitener, arena, plan->config.channel, plan->extent.weight_span);
    detector->stretch.samples = detector->samples =
        lfec_arena_take(arena, room, sizeof(lfec_sample));
    detector->stretch.indices = lfec_arena_take(arena, room, 1);
}

static LFEC_NOINLINE size_t measure(const lfec_relay_plan *plan) {
    lfec_relay_detector detector = {.plan = *plan};
    lfec_arena arena = {NULL, 0};
    place(&detector, &arena);
    return arena.used;
}

lfec_status lfec_relay_consider(lfec_relay_plan *plan, size_t *workspace) {
    *workspace = 0;
    lfec_status status = lfec_relay_check(plan->config.channel, &plan->extent);
    if (status == LFEC_OK) {
        status = plan->config.algorithm->weigh(plan);
    }
    if (status != LFEC_OK) {
        return status;
    }
    if (plan->state_bits >= 32 || 1U << plan->state_bits > plan->config.max_states) {
        return LFEC_ERROR_TOO_LARGE;
    }
    *workspace = measure(plan);
    return *workspace == SIZE_MAX || *workspace > plan->config.max_workspace ? LFEC_ERROR_TOO_LARGE
                                                                             : LFEC_OK;
}

static lfec_status make_plan(lfec_relay_plan *plan, const lfec_relay_config *config,
                             size_t *workspace) {
    if (config == NULL || config->algorithm == NULL) {
        return LFEC_ERROR_NULL;
    }
    if (config->max_symbols > LFEC_RELAY_MAX_SYMBOLS ||
        config->max_states > LFEC_RELAY_MAX_STATES || config->delay > LFEC_RELAY_MAX_DELAY) {
        return LFEC_ERROR_RELAY_LIMIT;
    }
    *plan = (lfec_relay_plan){.config = *config};
    if (config->max_states == 0) {
        plan->config.max_states = LFEC_RELAY_DEFAULT_STATES;
    }
    if (config->max_workspace == 0) {
        plan->config.max_workspace = LFEC_RELAY_DEFAULT_WORKSPACE;
    }
    const lfec_relay_algorithm *named = config->algorithm;
    const lfec_status status = named->choose != NULL ? named->choose(plan) : LFEC_OK;
    return status != LFEC_OK ? status : lfec_relay_consider(plan, workspace);
}

lfec_status lfec_relay_summarise(const lfec_relay_config *config, lfec_relay_summary *summary) {
    lfec_relay_plan plan;
    size_t workspace = 0;
    const lfec_status status =
        summary == NULL ? LFEC_ERROR_NULL : make_plan(&plan, config, &workspace);
    if (status == LFEC_OK || status == LFEC_ERROR_TOO_LARGE) {
        *summary = (lfec_relay_summary){plan.config.algorithm->name, lfec_relay_is_exact(&plan),
                                        plan.state_bits, workspace};
    }
    return status;
}

size_t lfec_relay_size(const lfec_relay_config *config) {
    lfec_relay_plan plan;
    size_t workspace = 0;
    return make_plan(&plan, config, &workspace) == LFEC_OK ? workspace : 0;
}

lfec_status lfec_relay_init(lfec_relay_detector **detector, const lfec_relay_config *config,
                            void *memory, size_t size) {
    if (detector == NULL) {
        return LFEC_ERROR_NULL;
    }
    *detector = NULL;
    lfec_relay_plan plan;
    size_t needed = 0;
    lfec_status status = make_plan(&plan, config, &needed);
    if (status == LFEC_OK) {
        status = lfec_workspace_check(memory, size, needed);
    }
    if (status != LFEC_OK) {
        return status;
    }
    lfec_arena arena = {memory, 0};
    *detector = memory;
    (*detector)->plan = plan;
    place(*detector, &arena);
    return lfec_relay_reset(*detector);
}
