#include "cck/cck_kernel.h"

#ifdef LFEC_HAVE_X86
#include "simd/avx2_pairs.h"

#include "cck/kernels/vector.h"

VECTOR_KERNELS(avx2)
#endif
