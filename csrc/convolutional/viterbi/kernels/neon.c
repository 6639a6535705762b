#include "convolutional/viterbi/kernel.h"

#ifdef LFEC_HAVE_NEON
#include "simd/neon.h"

#include "convolutional/viterbi/kernels/transposed.h"

const lfec_kernel lfec_kernel_neon = TRANSPOSED_KERNEL(30);
#endif
