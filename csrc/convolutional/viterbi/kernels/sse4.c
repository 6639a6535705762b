#include "convolutional/viterbi/kernel.h"

#ifdef LFEC_HAVE_X86
#include "simd/sse4.h"

#include "convolutional/viterbi/kernels/transposed.h"

const lfec_kernel lfec_kernel_sse4 = TRANSPOSED_KERNEL(30);
#endif
