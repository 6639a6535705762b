/* Wine 8 lacks Windows 10's bcryptprimitives.dll, which Typer's Rust dependencies load. */
#include <stddef.h>

unsigned char SystemFunction036(void *bytes, unsigned long count); /* RtlGenRandom */

int ProcessPrng(void *bytes, size_t count) {
    return SystemFunction036(bytes, (unsigned long)count);
}
