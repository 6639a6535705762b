#include "convolutional/viterbi/kernel.h"

#ifdef LFEC_HAVE_X86
#include "simd/avx2.h"

#include "convolutional/viterbi/kernels/vector.h"

const lfec_kernel lfec_kernel_avx2 = VECTOR_KERNEL(14);
#endif
