/* One request and its reply, as the families of messages see them. */
#ifndef FIRMWARE_JOB_H
#define FIRMWARE_JOB_H

#include "firmware/fields.h"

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
    RESULT_UNKNOWN_SETTING = 9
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
    field_reader request;
    field_writer reply;
} job;

/* A handler checks the whole request before it acts. It writes a reply only with RESULT_OK and
 * RESULT_NO_MEMORY. */
typedef job_result job_handler(job *task);

/* A family is its handler for each kind, or NULL where it has none. */
typedef job_handler *const job_family[KIND_COUNT];
extern job_family link_family, convolutional_family, cck_family, relay_family, generated_family;

/* Bit f is set if this firmware carries family f. */
uint32_t job_families(void);

/* Tells the host that the current request has arrived and may take long. */
void job_announce_running(void);

#endif
