/* A board whose serial line is a function call. */
#ifndef TESTS_FUZZ_LINE_H
#define TESTS_FUZZ_LINE_H

#include "fuzz.h"

#include "server/framing.h"
#include "server/job.h"

void line_start(uint32_t memory_bytes);
/* Any bytes, which the board may ignore. */
void line_babble(const uint8_t *bytes, size_t size);
/* Frames a request, and checks that it has one well-formed answer. */
job_result line_request(uint8_t family, uint8_t kind, const uint8_t *body, size_t size);

#endif
