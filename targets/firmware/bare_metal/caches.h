/* The caches inside a Cortex-M7 or M55, which are off after a reset. On other Cortex-M cores these
 * functions do nothing. */
#ifndef FIRMWARE_CACHES_H
#define FIRMWARE_CACHES_H

/* Needs only a stack. */
void firmware_enable_caches(void);

/* Reads their state back, and adds it to port_conditions. */
void firmware_report_caches(void);

#endif
