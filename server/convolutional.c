/* Family 1: frames and streams of convolutional codes. */
#include "carried.h"
#include "lists.h"

#include <string.h>

enum { MAX_ENTRIES = LFEC_MAX_MATRIX_INPUTS * LFEC_MAX_MATRIX_OUTPUTS };

/* All that can be set by key. A check's numbers come in halves. */
typedef struct keyed_config {
    lfec_config decoder; /* first, so that its offsets hold here too */
    uint32_t list_size, metric_limit, width, reflect;
    uint32_t polynomial, polynomial_high, init, init_high, xor_out, xor_out_high;
} keyed_config;

static const keyed_setting settings[] = {KEYED_SETTING(lfec_config, m),
                                         KEYED_SETTING(lfec_config, max_nodes),
                                         KEYED_SETTING(lfec_config, work_limit),
                                         KEYED_SETTING(keyed_config, list_size),
                                         KEYED_SETTING(keyed_config, metric_limit),
                                         KEYED_SETTING(keyed_config, width),
                                         KEYED_SETTING(keyed_config, reflect),
                                         KEYED_SETTING(keyed_config, polynomial),
                                         KEYED_SETTING(keyed_config, polynomial_high),
                                         KEYED_SETTING(keyed_config, init),
                                         KEYED_SETTING(keyed_config, init_high),
                                         KEYED_SETTING(keyed_config, xor_out),
                                         KEYED_SETTING(keyed_config, xor_out_high),
                                         {0}};

/* At most one is set, and it counts only while this family has its share of the pool. */
static lfec_decoder *decoder;
static const list_functions *list;
static lfec_stream *stream;
static uint16_t matrix[MAX_ENTRIES]; /* borrowed by any of them */
static bool has_details;
static uint8_t sections; /* of a frame decoder's module */

typedef struct wanted_decoder {
    uint8_t is_stream;
    uint32_t buffer;
    char kernel[NAME_BYTES];
    span pattern;
    lfec_code code;
    keyed_config keyed;
} wanted_decoder;

/* Sets the pattern's length, and gives the place of its bits. */
static span get_pattern(field_reader *request, lfec_pattern *pattern) {
    uint32_t offset = lfec_get_u32(request);
    pattern->length = lfec_get_u32(request);
    span place = {pattern->length ? offset : 0, pattern->length / 8 + (pattern->length % 8 != 0)};
    return place;
}

/* The library refuses a code that is too large for these arrays, without reading them. */
static void get_generators(field_reader *request, lfec_code *code) {
    if (code->inputs == 0) {
        for (uint32_t i = 0; i < code->outputs && i < LFEC_MAX_OUTPUTS; i++) {
            code->taps[i] = lfec_get_u32(request);
        }
        return;
    }
    code->matrix = matrix;
    if (code->inputs <= LFEC_MAX_MATRIX_INPUTS && code->outputs <= LFEC_MAX_MATRIX_OUTPUTS) {
        const size_t entries = (size_t)code->inputs * code->outputs;
        for (size_t i = 0; i < entries; i++) {
            matrix[i] = lfec_get_u16(request);
        }
    }
}

static void get_wanted(field_reader *request, uint8_t kind, wanted_decoder *wanted) {
    lfec_config *config = &wanted->keyed.decoder;
    lfec_code *code = &wanted->code;
    wanted->is_stream = lfec_get_u8(request);
    wanted->buffer = lfec_get_u32(request);
    config->code = code;
    config->algorithm = lfec_get_algorithm(request, &lfec_server_convolutional_);
    lfec_get_text(request, wanted->kernel, sizeof wanted->kernel);
    config->kernel = wanted->kernel[0] ? wanted->kernel : NULL;
    config->flags = lfec_get_u32(request);
    config->max_bits = lfec_get_u32(request);
    config->termination = lfec_get_u32(request);
    config->start_state = lfec_get_i32(request);
    config->end_state = lfec_get_i32(request);
    config->delay = lfec_get_u32(request);
    code->constraint_length = lfec_get_u32(request);
    code->outputs = lfec_get_u32(request);
    code->invert = lfec_get_u32(request);
    code->feedback = lfec_get_u32(request);
    wanted->pattern = get_pattern(request, &code->puncture);
    if (kind != KIND_CONFIGURE) {
        config->m = lfec_get_u32(request);
        config->max_nodes = lfec_get_u32(request);
        config->work_limit = lfec_get_u32(request);
        code->inputs = lfec_get_u32(request);
    }
    get_generators(request, code);
}

static uint64_t joined(uint32_t high, uint32_t low) {
    return (uint64_t)high << 32 | low;
}

static job_result configure(job *task) {
    wanted_decoder wanted = {0};
    lfec_pool_release();
    decoder = NULL;
    list = NULL;
    stream = NULL;
    get_wanted(&task->request, task->kind, &wanted);
    const keyed_config *keyed = &wanted.keyed;
    const lfec_config *config = &keyed->decoder;
    job_result result = wanted.is_stream > 1
                            ? RESULT_MALFORMED
                            : lfec_finish_config(task, settings, &wanted.keyed, config->algorithm);
    if (result != RESULT_OK) {
        return result;
    }
    const bool lists = keyed->list_size != 0;
    if (lists && wanted.is_stream) {
        return RESULT_MALFORMED;
    }
    const list_functions *functions = lfec_carried_algorithm(NULL, "lists");
    if (lists && !functions) {
        return lfec_refuse_as_not_carried(task, RESULT_UNKNOWN_SETTING);
    }
    const lfec_crc check = LFEC_CRC(keyed->width, joined(keyed->polynomial_high, keyed->polynomial),
                                    joined(keyed->init_high, keyed->init),
                                    joined(keyed->xor_out_high, keyed->xor_out), keyed->reflect);
    const lfec_list_config listing = {config, &check, keyed->list_size, keyed->metric_limit};
    const uint8_t *pattern = lfec_pool_locate(task, wanted.pattern);
    if (!pattern) {
        return RESULT_NO_MEMORY;
    }
    wanted.code.puncture.bits = wanted.pattern.size ? pattern : NULL;

    /* A bad config has size 0, and init then says what is wrong with it. */
    size_t size = wanted.is_stream ? lfec_stream_size(config)
                  : lists          ? functions->size(&listing)
                                   : lfec_decoder_size(config);
    uint8_t *workspace = NULL;
    if (size > 0) {
        uint64_t share = (uint64_t)size + wanted.pattern.size;
        workspace = lfec_pool_claim(task, FAMILY_CONVOLUTIONAL, share, wanted.buffer);
        if (!workspace) {
            return RESULT_NO_MEMORY;
        }
        if (wanted.pattern.size) {
            wanted.code.puncture.bits = memmove(workspace + size, pattern, wanted.pattern.size);
        }
    }
    lfec_status status = wanted.is_stream ? lfec_stream_init(&stream, config, workspace, size)
                         : lists          ? functions->init(&listing, workspace, size)
                                          : lfec_decoder_init(&decoder, config, workspace, size);
    list = lists ? functions : NULL;
    has_details = (config->flags & LFEC_DETAILS) != 0;
    sections = wanted.is_stream || lists ? 0 : (uint8_t)wanted.code.outputs;
    bool streaming = status == LFEC_OK && wanted.is_stream;
    lfec_put_setup(task, status, size);
    lfec_put_u32(&task->reply, streaming ? lfec_stream_delay(stream) : 0);
    lfec_put_u32(&task->reply, streaming ? lfec_stream_latency(stream) : 0);
    return RESULT_OK;
}

static int32_t call_decode(void *context) {
    library_call *call = context;
    return lfec_decode(decoder, call->options, call->input, call->count, call->output,
                       call->capacity, call->report);
}

static int32_t call_push(void *context) {
    library_call *call = context;
    return lfec_stream_push(stream, call->input, call->count, call->output, call->capacity,
                            &call->progress, call->report);
}

static int32_t call_flush(void *context) {
    library_call *call = context;
    return lfec_stream_flush(stream, call->options, call->output, call->capacity, &call->progress,
                             call->report);
}

static measured_call *const calls[] = {
    [KIND_DECODE] = call_decode, [KIND_PUSH] = call_push, [KIND_FLUSH] = call_flush};

/* Gives the place of the frame's pattern. */
static span get_frame(field_reader *request, lfec_frame *frame) {
    span pattern = get_pattern(request, &frame->puncture);
    frame->bits = lfec_get_u32(request);
    frame->termination = lfec_get_u32(request);
    frame->start_state = lfec_get_i32(request);
    frame->end_state = lfec_get_i32(request);
    return pattern;
}

static bool has_options(const lfec_frame *frame) {
    return frame->puncture.length || frame->bits || frame->termination || frame->start_state ||
           frame->end_state;
}

static void put_report(field_writer *reply, const lfec_report *report) {
    lfec_put_u64(reply, report->bits);
    lfec_put_u64(reply, report->expansions);
    lfec_put_u64(reply, report->clean_steps);
    lfec_put_u64(reply, report->lazy_steps);
    lfec_put_u64(reply, report->viterbi_steps);
    lfec_put_u64(reply, report->fit.compared);
    lfec_put_u64(reply, report->fit.corrected);
    lfec_put_u64(reply, report->fit.metric);
    lfec_put_u8(reply, (uint8_t)report->fit.ok);
    lfec_put_text(reply, report->kernel, NAME_BYTES);
}

static void put_operations(field_writer *reply, const lfec_report *report) {
    lfec_put_u64(reply, report->states_reached);
    lfec_put_u64(reply, report->additions);
    lfec_put_u64(reply, report->comparisons);
    lfec_put_u8(reply, sections);
    for (uint32_t section = 0; section < sections; section++) {
        lfec_put_u64(reply, lfec_decoder_states_reached(decoder, section));
    }
}

static job_result run_call(job *task) {
    lfec_frame frame = LFEC_FRAME;
    lfec_report report = {0};
    library_call call = lfec_get_call(&task->request, &report);
    span pattern = task->kind == KIND_PUSH ? (span){0, 0} : get_frame(&task->request, &frame);
    if (lfec_spans_overlap(call.output_place, pattern)) {
        return RESULT_MALFORMED;
    }
    bool is_configured =
        task->kind == KIND_DECODE ? decoder != NULL || list != NULL : stream != NULL;
    /* No family has the number FAMILY_COUNT, so it gets RESULT_NO_DECODER. */
    job_result result =
        lfec_locate_call(task, is_configured ? FAMILY_CONVOLUTIONAL : FAMILY_COUNT, 1, &call);
    if (result != RESULT_OK) {
        return result;
    }
    const uint8_t *pattern_bits = lfec_pool_locate(task, pattern);
    if (!pattern_bits) {
        return RESULT_NO_MEMORY;
    }
    frame.puncture.bits = pattern.size ? pattern_bits : NULL;
    call.options = has_options(&frame) ? &frame : NULL;
    lfec_measure_call(task, list ? list->decode : calls[task->kind], &call, 0);
    put_report(&task->reply, &report);
    if (list) {
        lfec_put_u32(&task->reply, *list->rank);
    }
    if (call.report && has_details) {
        put_operations(&task->reply, &report);
    }
    return RESULT_OK;
}

static job_result reset(job *task) {
    if (!stream || !lfec_pool_claimed_by(FAMILY_CONVOLUTIONAL)) {
        return RESULT_NO_DECODER;
    }
    lfec_put_i32(&task->reply, lfec_stream_reset(stream));
    return RESULT_OK;
}

const job_family lfec_server_convolutional_ = {FAMILY_CONVOLUTIONAL,
                                               {[KIND_CONFIGURE] = configure,
                                                [KIND_DECODE] = run_call,
                                                [KIND_PUSH] = run_call,
                                                [KIND_FLUSH] = run_call,
                                                [KIND_RESET] = reset,
                                                [KIND_CONFIGURE_ANY] = configure,
                                                [KIND_CONFIGURE_KEYED] = configure}};
