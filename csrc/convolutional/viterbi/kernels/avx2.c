#include "convolutional/viterbi/kernel.h"

#ifdef LFEC_HAVE_X86
#include "simd/avx2.h"

#include "convolutional/viterbi/kernels/transposed.h"

const lfec_kernel lfec_kernel_avx2 = TRANSPOSED_KERNEL(14);
#endif
