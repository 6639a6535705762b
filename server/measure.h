/* What a call costs: ticks of the counter, and stack. */
#ifndef LFEC_SERVER_MEASURE_H
#define LFEC_SERVER_MEASURE_H

#include "job.h"

/* It should do nothing but pass arguments to the library, and return the status. */
typedef int32_t measured_call(void *context);

/* Makes the call once, and writes the protocol's measurement to the reply. */
void lfec_measure(job *task, measured_call *call, void *context);

#endif
