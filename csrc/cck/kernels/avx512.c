#include "cck/cck_kernel.h"

#ifdef LFEC_HAVE_X86
#include "simd/avx512_pairs.h"

#include "cck/kernels/vector.h"

VECTOR_KERNELS(avx512)
#endif
