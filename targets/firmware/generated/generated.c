/* Family 4: the one decoder that `lazyfec generate measured` wrote for this firmware. */
#include "firmware/server.h"
#include "server/measure.h"
#include "server/pool.h"

#include <measured.h>

/* The buffer holds up to `most_symbols` of input, and after that the output. */
static uint32_t most_symbols;
static measured_state *state;

typedef struct arguments {
    const int8_t *soft;
    uint32_t count;
    uint8_t *data;
} arguments;

#ifdef MEASURED_OUTPUT_BYTES
#define OUTPUT_BYTES(symbols) MEASURED_OUTPUT_BYTES(symbols)
#define FITS(count) ((count) <= most_symbols)

static int32_t call_push(void *context) {
    const arguments *call = context;
    return (int32_t)measured_push(state, call->soft, call->count, call->data);
}

static int32_t call_flush(void *context) {
    const arguments *call = context;
    return (int32_t)measured_flush(state, call->data);
}

static measured_call *const calls[KIND_COUNT] = {[KIND_PUSH] = call_push,
                                                 [KIND_FLUSH] = call_flush};
#else
#define OUTPUT_BYTES(symbols) ((MEASURED_MAX_BITS + 7) / 8)
#define FITS(count) ((count) <= MEASURED_MAX_BITS && MEASURED_SYMBOLS(count) <= most_symbols)

static int32_t call_decode(void *context) {
    const arguments *call = context;
    return measured_decode(state, call->soft, call->count, call->data);
}

static measured_call *const calls[KIND_COUNT] = {[KIND_DECODE] = call_decode};
#endif

static job_result configure(job *task) {
    lfec_pool_release();
    most_symbols = lfec_get_u32(&task->request);
    if (task->request.overrun || most_symbols > INT32_MAX) {
        return RESULT_MALFORMED;
    }
    const uint32_t buffer = most_symbols + OUTPUT_BYTES(most_symbols);
    state = (void *)lfec_pool_claim(task, FAMILY_GENERATED, sizeof *state, buffer);
    if (!state) {
        return RESULT_NO_MEMORY;
    }
#ifdef MEASURED_OUTPUT_BYTES
    measured_reset(state);
#endif
    lfec_put_u32(&task->reply, sizeof *state);
    return RESULT_OK;
}

static job_result run_call(job *task) {
    const uint32_t count = lfec_get_u32(&task->request);
    if (!calls[task->kind] || !lfec_pool_claimed_by(FAMILY_GENERATED)) {
        return RESULT_NO_DECODER;
    }
    if (task->request.overrun || !FITS(count)) {
        return RESULT_MALFORMED;
    }
    uint8_t *buffer = lfec_pool_locate(task, (span){0, 0});
    arguments call = {(const int8_t *)buffer, count, buffer + most_symbols};
    lfec_measure(task, calls[task->kind], &call);
    return RESULT_OK;
}

static const job_family generated_family = {FAMILY_GENERATED,
                                            {[KIND_CONFIGURE] = configure,
                                             [KIND_DECODE] = run_call,
                                             [KIND_PUSH] = run_call,
                                             [KIND_FLUSH] = run_call}};

const lfec_server_algorithm firmware_algorithms[] = {{&generated_family, "generated", NULL}};
const size_t firmware_algorithm_count = 1;
