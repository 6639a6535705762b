#include "cck/cck_kernel.h"

#ifdef LFEC_HAVE_NEON
#include "simd/neon_pairs.h"

#include "cck/kernels/vector.h"

LFEC_CCK_DEFINE_KERNELS(V_PUBLIC size_t, neon)
#endif
