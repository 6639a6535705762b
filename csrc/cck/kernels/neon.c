#include "cck/cck_kernel.h"

#ifdef LFEC_HAVE_NEON
#include "simd/neon_pairs.h"

#include "cck/kernels/vector.h"

VECTOR_KERNELS(neon)
#endif
