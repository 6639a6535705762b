/* Family 0: the messages that belong to no decoder. */
#include "carried.h"
#include "counter.h"
#include "framing.h"
#include "known_calls.h"
#include "measure.h"
#include "pool.h"

#include <string.h>

#if defined(__clang__)
#define COMPILER __VERSION__
#elif defined(__GNUC__)
#define COMPILER "GCC " __VERSION__
#else
#define COMPILER ""
#endif

enum { NOTE_INTERRUPTS = 1, NOTE_UNOPTIMISED = 2 };

#if defined(__GNUC__) && !defined(__OPTIMIZE__)
#define BUILD_NOTES NOTE_UNOPTIMISED
#else
#define BUILD_NOTES 0
#endif

static uint8_t counter_bits(void) {
    uint8_t bits = 0;
    for (uint64_t max = lfec_embedder.counter_max; max > 0; max >>= 1) {
        bits++;
    }
    return bits;
}

static job_result hello(job *task) {
    field_writer *reply = &task->reply;
    lfec_pool_release();
    lfec_put_u16(reply, MAX_BODY);
    lfec_put_u32(reply, lfec_pool_size());
    lfec_put_u32(reply, lfec_carried_families());
    lfec_put_u8(reply, (uint8_t)lfec_embedder.counter);
    lfec_put_u8(reply, counter_bits());
    lfec_put_u32(reply, lfec_embedder.counter_hz);
    /* The limits add up to less than a body, and the conditions get the rest. */
    lfec_put_text(reply, lfec_embedder.board, 48);
    lfec_put_text(reply, lfec_embedder.target, 48);
    lfec_put_text(reply, COMPILER, 80);
    lfec_put_text(reply, lfec_embedder.flags, 255);
    lfec_put_text(reply, lfec_version(), 24);
    const size_t rest = reply->left - (1 + sizeof(uint64_t) + 1);
    lfec_put_text(reply, lfec_embedder.conditions, rest < UINT8_MAX ? (uint8_t)rest : UINT8_MAX);
    lfec_put_u64(reply, lfec_counter_sees_wraps() ? 0 : lfec_embedder.counter_max + 1);
    lfec_put_u8(reply, BUILD_NOTES | (lfec_embedder.mask_interrupts ? 0 : NOTE_INTERRUPTS));
    return RESULT_OK;
}

static span get_span(field_reader *request) {
    span place;
    place.offset = lfec_get_u32(request);
    place.size = lfec_get_u16(request);
    return place;
}

static job_result write_buffer(job *task) {
    span place = get_span(&task->request);
    const uint8_t *data = lfec_get_bytes(&task->request, place.size);
    if (!data) {
        return RESULT_MALFORMED;
    }
    uint8_t *bytes = lfec_pool_locate(task, place);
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
    const uint8_t *bytes = lfec_pool_locate(task, place);
    if (!bytes) {
        return RESULT_NO_MEMORY;
    }
    lfec_put_u16(&task->reply, (uint16_t)place.size);
    lfec_put_bytes(&task->reply, bytes, place.size);
    return RESULT_OK;
}

static job_result calibrate(job *task) {
    uint32_t iterations = lfec_get_u32(&task->request);
    if (iterations == 0) {
        return RESULT_MALFORMED;
    }
    lfec_measure(task, lfec_loop_call, &iterations);
    lfec_put_u64(&task->reply, lfec_loop_instructions(iterations));
    return RESULT_OK;
}

const job_family lfec_server_link = {FAMILY_LINK,
                                     {[KIND_HELLO] = hello,
                                      [KIND_WRITE] = write_buffer,
                                      [KIND_READ] = read_buffer,
                                      [KIND_CALIBRATE] = calibrate}};
