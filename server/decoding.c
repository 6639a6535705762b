#include "decoding.h"

#include "carried.h"

#include <string.h>

const void *lfec_get_algorithm(field_reader *request, const job_family *family) {
    char name[NAME_BYTES];
    lfec_get_text(request, name, sizeof name);
    return lfec_carried_algorithm(family, name);
}

static bool get_setting(field_reader *request, const keyed_setting *table, uint8_t *config) {
    char key[NAME_BYTES];
    lfec_get_text(request, key, sizeof key);
    const uint32_t value = lfec_get_u32(request);
    for (; table->key; table++) {
        if (lfec_same_text(key, table->key)) {
            memcpy(config + table->offset, &value, sizeof value);
            return true;
        }
    }
    return false;
}

job_result lfec_finish_config(job *task, const keyed_setting *table, void *config,
                              const void *algorithm) {
    bool all_known = true;
    uint8_t left = task->kind == KIND_CONFIGURE_KEYED ? lfec_get_u8(&task->request) : 0;
    for (; left > 0; left--) {
        all_known = get_setting(&task->request, table, config) && all_known;
    }
    if (task->request.overrun) {
        return RESULT_MALFORMED;
    }
    if (!algorithm) {
        return lfec_refuse_as_not_carried(task, RESULT_UNKNOWN_ALGORITHM);
    }
    return all_known ? RESULT_OK : RESULT_UNKNOWN_SETTING;
}

void lfec_put_setup(job *task, lfec_status status, size_t workspace_size) {
    if (status != LFEC_OK) {
        lfec_pool_release();
    }
    lfec_put_i32(&task->reply, status);
    lfec_put_u32(&task->reply, (uint32_t)workspace_size);
    lfec_put_u32(&task->reply, lfec_pool_buffer_size());
}

library_call lfec_get_call(field_reader *request, void *report) {
    library_call call = {.report = lfec_get_u8(request) ? report : NULL};
    call.input_place.offset = lfec_get_u32(request);
    call.input_place.size = lfec_get_u32(request);
    call.output_place.offset = lfec_get_u32(request);
    call.output_place.size = lfec_get_u32(request);
    return call;
}

job_result lfec_locate_call(job *task, uint8_t family, uint32_t sample_bytes, library_call *call) {
    if (task->request.overrun || lfec_spans_overlap(call->output_place, call->input_place)) {
        return RESULT_MALFORMED;
    }
    if (!lfec_pool_claimed_by(family)) {
        return RESULT_NO_DECODER;
    }
    if (call->input_place.size % sample_bytes != 0) {
        return RESULT_MALFORMED;
    }
    call->input = lfec_pool_locate(task, call->input_place);
    call->count = call->input_place.size / sample_bytes;
    call->output = call->input ? lfec_pool_locate(task, call->output_place) : NULL;
    call->capacity = call->output_place.size;
    return call->output ? RESULT_OK : RESULT_NO_MEMORY;
}

void lfec_measure_call(job *task, measured_call *function, library_call *call, size_t wide_values) {
    lfec_reorder_int16(call->input, wide_values);
    lfec_measure(task, function, call);
    lfec_reorder_int16(call->input, wide_values);
    lfec_put_u32(&task->reply, (uint32_t)call->progress.taken);
    lfec_put_u32(&task->reply, (uint32_t)call->progress.written);
}
