#include "convolutional/viterbi/kernel.h"

#ifdef LFEC_HAVE_X86
#include "simd/avx512.h"

#include "convolutional/viterbi/kernels/transposed.h"

const lfec_kernel lfec_kernel_avx512 = TRANSPOSED_KERNEL(8);
#endif
