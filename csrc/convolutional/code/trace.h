/* Follows a decoded path a step at a time, for matrices and long codes, which do not fit the
 * register's 16-bit words. */
#ifndef LFEC_CODE_TRACE_H
#define LFEC_CODE_TRACE_H

#include "convolutional/code/stretch.h"

/* As lfec_stretch_fit. */
void lfec_trace_fit(const lfec_stretch *stretch, const lfec_code *code, uint32_t steps,
                    lfec_fit *fit);

/* As lfec_path_state, for a matrix. */
int32_t lfec_trace_state(const lfec_code *code, const uint16_t *path, uint32_t steps);

#endif
