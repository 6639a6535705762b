/* Looks through the algorithms that the program has named. */
#ifndef LFEC_SERVER_CARRIED_H
#define LFEC_SERVER_CARRIED_H

#include "job.h"

/* Each gives NULL for what is not carried. */
const job_family *lfec_carried_family(uint8_t number);
const void *lfec_carried_algorithm(const job_family *family, const char *name);

/* Bit f is set if family f is carried. */
uint32_t lfec_carried_families(void);

/* Writes all that is carried, as the body of a refusal, and gives that refusal back. */
job_result lfec_refuse_as_not_carried(job *task, job_result refusal);

#endif
