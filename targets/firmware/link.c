/* Family 0: the messages that belong to no decoder. */
#include "firmware/build.h"
#include "firmware/framing.h"
#include "firmware/known_calls.h"
#include "firmware/measure.h"
#include "firmware/pool.h"
#include "firmware/port.h"

#include <lazyfec/version.h>
#include <string.h>

#if defined(__clang__)
#define COMPILER __VERSION__
#else
#define COMPILER "GCC " __VERSION__
#endif

const char *port_conditions;

static job_result hello(job *task) {
    field_writer *reply = &task->reply;
    pool_release();
    put_u16(reply, MAX_BODY);
    put_u32(reply, pool_size());
    put_u32(reply, job_families());
    put_u8(reply, port_counter.kind);
    put_u8(reply, port_counter.bits);
    put_u32(reply, port_counter.hz);
    /* The limits add up to less than a body, and the last text gets the rest. */
    put_text(reply, build_board, 48);
    put_text(reply, build_target, 48);
    put_text(reply, COMPILER, 80);
    put_text(reply, build_flags, 255);
    put_text(reply, lfec_version(), 24);
    put_text(reply, port_conditions,
             reply->left > UINT8_MAX ? UINT8_MAX : (uint8_t)(reply->left - 1));
    return RESULT_OK;
}

static span get_span(field_reader *request) {
    span place;
    place.offset = get_u32(request);
    place.size = get_u16(request);
    return place;
}

static job_result write_buffer(job *task) {
    span place = get_span(&task->request);
    const uint8_t *data = get_bytes(&task->request, place.size);
    if (!data) {
        return RESULT_MALFORMED;
    }
    uint8_t *bytes = pool_locate(task, place);
    if (!bytes) {
        return RESULT_NO_MEMORY;
    }
    memcpy(bytes, data, place.size);
    return RESULT_OK;
}

static job_result read_buffer(job *task) {
    span place = get_span(&task->request);
    if (task->request.overrun) {
        return RESULT_MALFORMED;
    }
    const uint8_t *bytes = pool_locate(task, place);
    if (!bytes) {
        return RESULT_NO_MEMORY;
    }
    put_u16(&task->reply, (uint16_t)place.size);
    put_bytes(&task->reply, bytes, place.size);
    return RESULT_OK;
}

static job_result calibrate(job *task) {
    uint32_t iterations = get_u32(&task->request);
    if (iterations == 0) {
        return RESULT_MALFORMED;
    }
    measure(task, loop_call, &iterations);
    put_u64(&task->reply, loop_instructions(iterations));
    return RESULT_OK;
}

job_family link_family = {[KIND_HELLO] = hello,
                          [KIND_WRITE] = write_buffer,
                          [KIND_READ] = read_buffer,
                          [KIND_CALIBRATE] = calibrate};
