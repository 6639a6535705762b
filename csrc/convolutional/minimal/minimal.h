/* What lfec_auto needs to know of lfec_minimal. */
#ifndef LFEC_MINIMAL_MINIMAL_H
#define LFEC_MINIMAL_MINIMAL_H

#include "convolutional/decoder/algorithm.h"

/* Whether it takes less time than the conventional trellis, for a matrix whose table, if the config
 * has one, passed lfec_module_check. */
bool lfec_minimal_is_faster(const lfec_plan *plan);

#endif
