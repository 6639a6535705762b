/* What a sample must cost any path. Taking it off every branch keeps the right path's metric from
 * growing, and with it the search from turning back. */
#ifndef LFEC_RELAY_LAZY_BOUND_H
#define LFEC_RELAY_LAZY_BOUND_H

#include "relay/relay_algorithm.h"

/* The least cost of any branch, or for a row with many taps a lower bound on it. */
uint32_t lfec_relay_least_cost(const lfec_relay_plan *plan, const lfec_relay_stretch *stretch,
                               uint32_t index, uint32_t row);

#endif
