/* Finds codes in which a few channel errors can cause endless wrong bits. */
#ifndef LFEC_CODE_CATASTROPHIC_H
#define LFEC_CODE_CATASTROPHIC_H

#include <lazyfec/code.h>

/* Looks for a path, other than the zero path, that sends only zeros under `pattern`. One that
 * leaves state 0 gives LFEC_ERROR_RANK, and any other endless one LFEC_ERROR_CATASTROPHIC. The
 * code is one that lfec_generator_init takes. */
lfec_status lfec_find_silent_path(const lfec_code *code, const lfec_pattern *pattern);

#endif
