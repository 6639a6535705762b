#include "convolutional/trellis/linear.h"

uint32_t lfec_linear_apply(const uint32_t *images, uint32_t vector) {
    uint32_t image = 0;
    for (; vector != 0; vector >>= 1, images++) {
        image ^= (vector & 1U) != 0 ? *images : 0;
    }
    return image;
}

void lfec_linear_invert(uint32_t *images, uint32_t bits, uint32_t *inverse) {
    for (uint32_t i = 0; i < bits; i++) {
        inverse[i] = 1U << i;
    }
    for (uint32_t i = 0; i < bits; i++) {
        for (uint32_t j = i + 1; j < bits && (images[i] >> i & 1U) == 0; j++) {
            images[i] ^= images[j];
            inverse[i] ^= inverse[j];
        }
        for (uint32_t j = 0; j < bits; j++) {
            if (j != i && (images[j] >> i & 1U) != 0) {
                images[j] ^= images[i];
                inverse[j] ^= inverse[i];
            }
        }
    }
}
