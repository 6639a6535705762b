/* Family 3: the relay link's detectors. */
#include "decoding.h"
#include "relay_description.h"

enum { SAMPLE_BYTES = 4, ALIGNMENT = 8 };

static const keyed_setting settings[] = {KEYED_SETTING(lfec_relay_config, delay),
                                         KEYED_SETTING(lfec_relay_config, work_limit),
                                         KEYED_SETTING(lfec_relay_config, max_states),
                                         KEYED_SETTING(lfec_relay_config, max_workspace),
                                         {0}};

/* It counts only while this family has its share of the pool. */
static lfec_relay_detector *detector;

/* The share is the workspace, and after it the description. */
static job_result make_detector(job *task, lfec_relay_config *config,
                                relay_description *description, uint32_t buffer) {
    /* A bad config has size 0, and init then says what is wrong with it. */
    config->channel = lfec_description_channels(description);
    const size_t size = lfec_relay_size(config);
    uint8_t *workspace = NULL;
    if (size > 0) {
        const uint64_t padded = ((uint64_t)size + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
        workspace = lfec_pool_claim(task, FAMILY_RELAY,
                                    padded + lfec_description_footprint(description), buffer);
        if (!workspace) {
            return RESULT_NO_MEMORY;
        }
        lfec_description_move(description, workspace + (size_t)padded);
        config->channel = lfec_description_channels(description);
    }
    lfec_put_setup(task, lfec_relay_init(&detector, config, workspace, size), size);
    lfec_put_u32(&task->reply, lfec_relay_latency(detector));
    return RESULT_OK;
}

static job_result configure(job *task) {
    field_reader *request = &task->request;
    lfec_pool_release();
    const uint32_t buffer = lfec_get_u32(request);
    lfec_relay_config config =
        LFEC_RELAY_CONFIG(NULL, lfec_get_algorithm(request, &lfec_server_relay_));
    config.max_symbols = lfec_get_u32(request);
    config.delay = lfec_get_u32(request);
    config.work_limit = lfec_get_u32(request);
    config.max_states = lfec_get_u32(request);
    config.max_workspace = lfec_get_u32(request);
    relay_description description;
    description.size = lfec_get_u32(request);
    description.count = lfec_get_u8(request);
    const uint64_t footprint = lfec_description_footprint(&description);
    const job_result result = footprint > UINT32_MAX
                                  ? RESULT_MALFORMED
                                  : lfec_finish_config(task, settings, &config, config.algorithm);
    if (result != RESULT_OK) {
        return result;
    }
    description.memory = lfec_pool_locate(task, (span){0, (uint32_t)footprint});
    if (!description.memory) {
        return RESULT_NO_MEMORY;
    }
    return lfec_description_parse(&description) ? make_detector(task, &config, &description, buffer)
                                                : RESULT_MALFORMED;
}

static int32_t call_decode(void *context) {
    library_call *call = context;
    return lfec_relay_decode(detector, call->input, call->count, call->symbols, call->output,
                             call->capacity, call->report);
}

static int32_t call_push(void *context) {
    library_call *call = context;
    return lfec_relay_push(detector, call->input, call->count, call->output, call->capacity,
                           &call->progress, call->report);
}

static int32_t call_flush(void *context) {
    library_call *call = context;
    return lfec_relay_flush(detector, call->output, call->capacity, &call->progress, call->report);
}

static measured_call *const calls[] = {
    [KIND_DECODE] = call_decode, [KIND_PUSH] = call_push, [KIND_FLUSH] = call_flush};

static job_result run_call(job *task) {
    lfec_relay_report report = {0};
    library_call call = lfec_get_call(&task->request, &report);
    call.symbols = task->kind == KIND_DECODE ? lfec_get_u32(&task->request) : 0;
    const job_result result = lfec_locate_call(task, FAMILY_RELAY, SAMPLE_BYTES, &call);
    if (result != RESULT_OK) {
        return result;
    }
    lfec_measure_call(task, calls[task->kind], &call, 2 * call.count);
    lfec_put_u64(&task->reply, report.symbols);
    lfec_put_u64(&task->reply, report.expansions);
    lfec_put_u64(&task->reply, report.branches);
    lfec_put_u8(&task->reply, (uint8_t)report.exact);
    lfec_put_u8(&task->reply, (uint8_t)report.ok);
    lfec_put_text(&task->reply, report.algorithm, NAME_BYTES);
    return RESULT_OK;
}

const job_family lfec_server_relay_ = {FAMILY_RELAY,
                                       {[KIND_CONFIGURE] = configure,
                                        [KIND_DECODE] = run_call,
                                        [KIND_PUSH] = run_call,
                                        [KIND_FLUSH] = run_call,
                                        [KIND_CONFIGURE_KEYED] = configure}};
