#ifndef LINUX_COUNTER_H
#define LINUX_COUNTER_H

/* Picks the best counter that works on this core, or on any for -1, and fills in port_counter. */
void counter_choose(int core);

#endif
