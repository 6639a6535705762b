/* Chooses among the other detectors, from the config alone, so that every CPU chooses alike. */
#include "relay/relay_algorithm.h"

/* Puts the algorithm in the plan if it serves the channel within the limits, and with less effort
 * than the plan's. */
static void prefer(lfec_relay_plan *best, const lfec_relay_channel *channel,
                   const lfec_relay_algorithm *algorithm) {
    lfec_relay_plan plan = {.config = best->config};
    size_t workspace = 0;
    plan.config.channel = channel;
    plan.config.algorithm = algorithm;
    if (lfec_relay_consider(&plan, &workspace) == LFEC_OK &&
        (best->config.algorithm == &lfec_relay_auto || plan.effort < best->effort)) {
        *best = plan;
    }
}

static lfec_status choose(lfec_relay_plan *plan) {
    const lfec_relay_channel *channel = plan->config.channel;
    lfec_status status = lfec_relay_check(channel, &plan->extent);
    if (status == LFEC_OK && channel->simpler != NULL) {
        status = channel->simpler->order == channel->order
                     ? lfec_relay_check(channel->simpler, &plan->extent)
                     : LFEC_ERROR_CHANNEL;
    }
    if (status != LFEC_OK) {
        return status;
    }
    prefer(plan, channel, &lfec_relay_folded);
    prefer(plan, channel, &lfec_relay_mlse);
    if (plan->config.algorithm == &lfec_relay_auto && channel->simpler != NULL) {
        prefer(plan, channel->simpler, &lfec_relay_folded);
    }
    if (plan->config.algorithm == &lfec_relay_auto) {
        prefer(plan, channel, &lfec_relay_mva_plus);
    }
    if (plan->config.algorithm == &lfec_relay_auto) {
        plan->config.algorithm = &lfec_relay_lazy;
    }
    return LFEC_OK;
}

const lfec_relay_algorithm lfec_relay_auto = {.name = "auto", .choose = choose};
