/* Sizes the best-first search, which serves any channel. */
#include "platform/bits.h"
#include "relay/lazy/relay_search.h"

#include <string.h>

enum { USUAL_WORK_LIMIT = 64, SHORTEST_WINDOW = 15, MOST_SPARE_NODES = 1 << 16 };

static uint32_t work_limit_of(const lfec_relay_plan *plan) {
    const uint32_t limit = plan->config.work_limit;
    return limit != 0 ? lfec_min(limit, MOST_SPARE_NODES) : USUAL_WORK_LIMIT;
}

static lfec_status weigh(lfec_relay_plan *plan) {
    plan->state_bits = 0;
    plan->effort = work_limit_of(plan) * plan->config.channel->order;
    plan->exact = false;
    return LFEC_OK;
}

static uint32_t mask_above(uint32_t value) {
    uint32_t mask = 1;
    while (mask < value) {
        mask = 2 * mask + 1;
    }
    return mask;
}

static void find_last_delays(const lfec_relay_plan *plan, uint16_t *last_delays) {
    const lfec_relay_channel *channel = plan->config.channel;
    memset(last_delays, 0, sizeof *last_delays * channel->row_count);
    for (uint32_t sample = 0, row = 0; sample < channel->row_count + plan->extent.tap_span;
         sample++, row = lfec_relay_next_row(channel, row)) {
        const lfec_relay_term *taps = lfec_relay_taps(channel, row);
        for (uint32_t tap = 0; tap < channel->rows[row].taps; tap++) {
            if (taps[tap].delay <= sample && sample - taps[tap].delay < channel->row_count) {
                last_delays[sample - taps[tap].delay] = taps[tap].delay;
            }
        }
    }
}

static void *place(lfec_relay_plan *plan, lfec_arena *arena) {
    lfec_relay_search measured, *placed = lfec_arena_take(arena, 1, sizeof *placed);
    lfec_relay_search *search = placed != NULL ? placed : &measured;
    const uint32_t span = lfec_max(1, plan->extent.tap_span);
    search->plan = plan;
    search->work_limit = work_limit_of(plan);
    search->window = lfec_max(3 * span, SHORTEST_WINDOW);
    /* No branch in the window may lead to a sample that holds a decided symbol. */
    search->lag = search->window + span;
    if (plan->config.max_symbols == 0) {
        search->lag = lfec_max(lfec_relay_delay(plan, search->lag), span);
        search->window = lfec_min(search->window, search->lag - span);
    }
    plan->block = lfec_relay_cycles(plan, 16);
    plan->window = plan->block + search->lag;

    /* A node lasts for up to `lag` steps. */
    const uint32_t spare = lfec_min(
        (search->work_limit - 1) * lfec_min(search->lag, MOST_SPARE_NODES), MOST_SPARE_NODES);
    search->node_room = search->lag + 1 + spare;
    search->heap_room = search->node_room + search->node_room / 4 + LFEC_RELAY_HEAP_SLACK;
    search->step_mask = mask_above(search->lag);
    search->seen_mask = mask_above(search->node_room);
    search->steps = lfec_arena_take(arena, search->step_mask + 1, sizeof(lfec_relay_step));
    search->symbols = lfec_arena_take(arena, search->step_mask + 1, 1);
    search->nodes = lfec_arena_take(arena, search->node_room, sizeof(lfec_relay_node));
    search->heap.items = lfec_arena_take(arena, search->heap_room, sizeof(lfec_branch));
    search->seen = lfec_arena_take(arena, search->seen_mask + 1, sizeof(uint32_t));
    search->last_delays = lfec_arena_take(arena, plan->config.channel->row_count, sizeof(uint16_t));
    if (placed != NULL) {
        find_last_delays(plan, search->last_delays);
    }
    return placed;
}

const lfec_relay_algorithm lfec_relay_lazy = {.name = "lazy",
                                              .weigh = weigh,
                                              .place = place,
                                              .restart = lfec_relay_search_restart,
                                              .advance = lfec_relay_search_advance};
