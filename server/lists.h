/* The list decoders of family 1, behind a table so that they are linked only if named. */
#ifndef LFEC_SERVER_LISTS_H
#define LFEC_SERVER_LISTS_H

#include "decoding.h"

typedef struct lfec_server_lists_ {
    size_t (*size)(const lfec_list_config *config);
    lfec_status (*init)(const lfec_list_config *config, void *memory, size_t size);
    measured_call *decode; /* takes a library_call */
    const uint32_t *rank;  /* of the last frame */
} list_functions;

#endif
