#include "firmware/decoding.h"

#include <string.h>

const void *get_algorithm(field_reader *request, const named_algorithm *table) {
    char name[NAME_BYTES];
    get_text(request, name, sizeof name);
    while (table->name && strcmp(name, table->name) != 0) {
        table++;
    }
    return table->algorithm;
}

static bool get_setting(field_reader *request, const keyed_setting *table, uint8_t *config) {
    char key[NAME_BYTES];
    get_text(request, key, sizeof key);
    const uint32_t value = get_u32(request);
    for (; table->key; table++) {
        if (strcmp(key, table->key) == 0) {
            memcpy(config + table->offset, &value, sizeof value);
            return true;
        }
    }
    return false;
}

job_result finish_config(job *task, const keyed_setting *table, void *config,
                         const void *algorithm) {
    bool all_known = true;
    uint8_t left = task->kind == KIND_CONFIGURE_KEYED ? get_u8(&task->request) : 0;
    for (; left > 0; left--) {
        all_known = get_setting(&task->request, table, config) && all_known;
    }
    if (task->request.overrun) {
        return RESULT_MALFORMED;
    }
    if (!algorithm) {
        return RESULT_UNKNOWN_ALGORITHM;
    }
    return all_known ? RESULT_OK : RESULT_UNKNOWN_SETTING;
}

void put_setup(job *task, lfec_status status, size_t workspace_size) {
    if (status != LFEC_OK) {
        pool_release();
    }
    put_i32(&task->reply, status);
    put_u32(&task->reply, (uint32_t)workspace_size);
    put_u32(&task->reply, pool_buffer_size());
}

library_call get_call(field_reader *request, void *report) {
    library_call call = {.report = get_u8(request) ? report : NULL};
    call.input_place.offset = get_u32(request);
    call.input_place.size = get_u32(request);
    call.output_place.offset = get_u32(request);
    call.output_place.size = get_u32(request);
    return call;
}

job_result locate_call(job *task, uint8_t family, uint32_t sample_bytes, library_call *call) {
    if (task->request.overrun || spans_overlap(call->output_place, call->input_place)) {
        return RESULT_MALFORMED;
    }
    if (!pool_claimed_by(family)) {
        return RESULT_NO_DECODER;
    }
    if (call->input_place.size % sample_bytes != 0) {
        return RESULT_MALFORMED;
    }
    call->input = pool_locate(task, call->input_place);
    call->count = call->input_place.size / sample_bytes;
    call->output = call->input ? pool_locate(task, call->output_place) : NULL;
    call->capacity = call->output_place.size;
    return call->output ? RESULT_OK : RESULT_NO_MEMORY;
}

void measure_call(job *task, measured_call *function, library_call *call, size_t wide_values) {
    reorder_int16(call->input, wide_values);
    measure(task, function, call);
    reorder_int16(call->input, wide_values);
    put_u32(&task->reply, (uint32_t)call->progress.taken);
    put_u32(&task->reply, (uint32_t)call->progress.written);
}
