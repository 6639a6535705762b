/* Family 2: the CCK demodulators. */
#include "decoding.h"

#include <lazyfec/cck.h>

static const keyed_setting settings[] = {{0}};

/* These count only while this family has its share of the pool. */
static lfec_cck_demodulator *demodulator;
static bool has_int16;

static job_result configure(job *task) {
    field_reader *request = &task->request;
    char kernel[NAME_BYTES];
    lfec_pool_release();
    uint32_t buffer = lfec_get_u32(request);
    const lfec_cck_algorithm *algorithm = lfec_get_algorithm(request, &lfec_server_cck_);
    lfec_cck_config config = LFEC_CCK_CONFIG(algorithm);
    lfec_get_text(request, kernel, sizeof kernel);
    config.kernel = kernel[0] ? kernel : NULL;
    config.flags = lfec_get_u32(request);
    config.rate = lfec_get_u32(request);
    config.tangent_numerator = lfec_get_u32(request);
    config.tangent_denominator = lfec_get_u32(request);
    job_result result = lfec_finish_config(task, settings, &config, algorithm);
    if (result != RESULT_OK) {
        return result;
    }

    /* A bad config has size 0, and init then says what is wrong with it. */
    size_t size = lfec_cck_size(&config);
    uint8_t *workspace = size > 0 ? lfec_pool_claim(task, FAMILY_CCK, size, buffer) : NULL;
    if (size > 0 && !workspace) {
        return RESULT_NO_MEMORY;
    }
    has_int16 = (config.flags & LFEC_CHIPS_INT16) != 0;
    lfec_put_setup(task, lfec_cck_init(&demodulator, &config, workspace, size), size);
    return RESULT_OK;
}

static int32_t call_decode(void *context) {
    library_call *call = context;
    return lfec_cck_decode(demodulator, call->options, call->input, call->count, call->output,
                           call->capacity, call->report);
}

static int32_t call_push(void *context) {
    library_call *call = context;
    return lfec_cck_push(demodulator, call->input, call->count, call->output, call->capacity,
                         &call->progress, call->report);
}

static int32_t call_flush(void *context) {
    library_call *call = context;
    return lfec_cck_flush(demodulator, call->output, call->capacity, &call->progress);
}

static measured_call *const calls[] = {
    [KIND_DECODE] = call_decode, [KIND_PUSH] = call_push, [KIND_FLUSH] = call_flush};

static lfec_cck_reference get_reference(field_reader *request) {
    lfec_cck_reference reference;
    reference.i = (int16_t)lfec_get_u16(request);
    reference.q = (int16_t)lfec_get_u16(request);
    return reference;
}

static job_result run_call(job *task) {
    lfec_cck_report report = {0};
    lfec_cck_reference reference;
    library_call call = lfec_get_call(&task->request, &report);
    if (task->kind == KIND_DECODE) {
        reference = get_reference(&task->request);
        call.options = &reference;
    }
    job_result result = lfec_locate_call(task, FAMILY_CCK, has_int16 ? 4 : 2, &call);
    if (result != RESULT_OK) {
        return result;
    }
    lfec_measure_call(task, calls[task->kind], &call, has_int16 ? 2 * call.count : 0);
    lfec_put_u64(&task->reply, report.symbols);
    lfec_put_u64(&task->reply, report.fallbacks);
    lfec_put_text(&task->reply, report.kernel, NAME_BYTES);
    return RESULT_OK;
}

static job_result reset(job *task) {
    lfec_cck_reference reference = get_reference(&task->request);
    if (task->request.overrun) {
        return RESULT_MALFORMED;
    }
    if (!lfec_pool_claimed_by(FAMILY_CCK)) {
        return RESULT_NO_DECODER;
    }
    lfec_put_i32(&task->reply, lfec_cck_reset(demodulator, &reference));
    return RESULT_OK;
}

const job_family lfec_server_cck_ = {FAMILY_CCK,
                                     {[KIND_CONFIGURE] = configure,
                                      [KIND_DECODE] = run_call,
                                      [KIND_PUSH] = run_call,
                                      [KIND_FLUSH] = run_call,
                                      [KIND_RESET] = reset,
                                      [KIND_CONFIGURE_KEYED] = configure}};
