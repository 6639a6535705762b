/* Counting in puncturing patterns. Spare bits of a pattern's last byte are ignored. */
#ifndef LFEC_CODE_PATTERN_H
#define LFEC_CODE_PATTERN_H

#include <lazyfec/code.h>

/* Checks a pattern, and turns one that sends everything into none. */
lfec_status lfec_pattern_simplify(lfec_pattern *pattern);

/* The next two take a checked pattern whose length is not 0. */

/* How many of the first `serial` coded symbols are sent. */
uint32_t lfec_pattern_sent(const lfec_pattern *pattern, uint32_t serial);

/* The fewest coded symbols of which `sent` are sent, or UINT32_MAX if that is no fewer. */
uint32_t lfec_pattern_span(const lfec_pattern *pattern, uint32_t sent);

#endif
