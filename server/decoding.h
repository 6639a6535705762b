/* What the families of decoders share: configuring one, and making a measured call of it. */
#ifndef LFEC_SERVER_DECODING_H
#define LFEC_SERVER_DECODING_H

#include "measure.h"
#include "pool.h"

/* A table of these ends with a row of zeros. */
typedef struct keyed_setting {
    const char *key;
    size_t offset; /* of a uint32_t in the family's config */
} keyed_setting;

#define KEYED_SETTING(config, field) {#field, offsetof(config, field)}

/* Gives NULL for a name that is not carried. */
const void *lfec_get_algorithm(field_reader *request, const job_family *family);

/* Reads the keys and values that end a CONFIGURE_KEYED, and judges any configuring request. */
job_result lfec_finish_config(job *task, const keyed_setting *table, void *config,
                              const void *algorithm);

/* Begins the reply to a configuring request, and frees the pool if init has failed. */
void lfec_put_setup(job *task, lfec_status status, size_t workspace_size);

/* The arguments and results of one call of the library. */
typedef struct library_call {
    const void *options; /* the family's own argument */
    void *input;
    size_t count;   /* of samples */
    size_t symbols; /* to decide, where the samples leave that open */
    uint8_t *output;
    size_t capacity;
    void *report;
    lfec_progress progress;
    span input_place, output_place;
} library_call;

/* Reads the fields that begin every call. The report is used if the host asks for one. */
library_call lfec_get_call(field_reader *request, void *report);

/* Checks a request that has been read, whose input is whole samples, and finds its buffers. */
job_result lfec_locate_call(job *task, uint8_t family, uint32_t sample_bytes, library_call *call);

/* Writes the measurement and the progress. `wide_values` counts the input's int16 values. */
void lfec_measure_call(job *task, measured_call *function, library_call *call, size_t wide_values);

#endif
