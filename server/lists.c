#include "lists.h"

static lfec_list *list;
static uint32_t rank;

static lfec_status init_list(const lfec_list_config *config, void *memory, size_t size) {
    return lfec_list_init(&list, config, memory, size);
}

static int32_t call_list(void *context) {
    library_call *call = context;
    rank = 0;
    return lfec_list_decode(list, call->options, call->input, call->count, 1, call->output,
                            call->capacity, call->report, NULL, &rank);
}

const list_functions lfec_server_lists_ = {lfec_list_size, init_list, call_list, &rank};
