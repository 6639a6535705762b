#include "cck/cck_kernel.h"

#ifdef LFEC_HAVE_X86
#include "simd/avx2_pairs.h"

#include "cck/kernels/vector.h"

LFEC_CCK_DEFINE_KERNELS(V_PUBLIC size_t, avx2)
#endif
