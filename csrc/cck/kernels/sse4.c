#include "cck/cck_kernel.h"

#ifdef LFEC_HAVE_X86
#include "simd/sse4_pairs.h"

#include "cck/kernels/vector.h"

VECTOR_KERNELS(sse4)
#endif
