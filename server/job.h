/* One request and its reply, as the families of messages see them. */
#ifndef LFEC_SERVER_JOB_H
#define LFEC_SERVER_JOB_H

#include "fields.h"

#include <lazyfec/server.h>

/* The numbers are permanent. */
typedef enum job_result {
    RESULT_OK = 0,
    RESULT_RUNNING = 1,
    RESULT_WRONG_VERSION = 2,
    RESULT_NO_SESSION = 3,
    RESULT_UNKNOWN_MESSAGE = 4,
    RESULT_MALFORMED = 5,
    RESULT_NO_MEMORY = 6,
    RESULT_NO_DECODER = 7,
    RESULT_UNKNOWN_ALGORITHM = 8,
    RESULT_UNKNOWN_SETTING = 9,
    RESULT_STACK_OVERFLOW = 10,
    RESULT_BAD_COUNTER = 11
} job_result;

enum {
    FAMILY_LINK = 0,
    FAMILY_CONVOLUTIONAL = 1,
    FAMILY_CCK = 2,
    FAMILY_RELAY = 3,
    FAMILY_GENERATED = 4,
    FAMILY_COUNT = 5
};
enum { KIND_HELLO = 1, KIND_WRITE = 2, KIND_READ = 3, KIND_CALIBRATE = 4 }; /* of the link */
enum {
    KIND_CONFIGURE = 1,
    KIND_DECODE = 2,
    KIND_PUSH = 3,
    KIND_FLUSH = 4,
    KIND_RESET = 5,
    KIND_CONFIGURE_ANY = 6,
    KIND_CONFIGURE_KEYED = 7,
    KIND_COUNT = 8
};
enum { NAME_BYTES = 24 /* for an algorithm, a kernel or a key */ };

typedef struct job {
    uint8_t kind;
    bool counter_failed;
    field_reader request;
    field_writer reply;
} job;

/* A handler checks the whole request before it acts. It writes a reply only with RESULT_OK,
 * RESULT_NO_MEMORY, and a refusal of what is not carried. */
typedef job_result job_handler(job *task);

typedef struct lfec_server_family_ {
    uint8_t number;
    job_handler *handlers[KIND_COUNT]; /* NULL for a kind that it lacks */
} job_family;

extern const job_family lfec_server_link;

/* What the program gave to lfec_server_start. */
extern lfec_server_config lfec_embedder;

/* Tells the host that the current request has arrived and may take long. */
void lfec_job_announce_running(void);

#endif
