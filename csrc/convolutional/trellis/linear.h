/* Linear maps over GF(2), each held as the images of the unit vectors. */
#ifndef LFEC_TRELLIS_LINEAR_H
#define LFEC_TRELLIS_LINEAR_H

#include <stdint.h>

uint32_t lfec_linear_apply(const uint32_t *images, uint32_t vector);

/* `images` is one to one on `bits` bits. It is left as the identity. */
void lfec_linear_invert(uint32_t *images, uint32_t bits, uint32_t *inverse);

#endif
