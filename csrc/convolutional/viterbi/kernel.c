#include "convolutional/viterbi/kernel.h"

const lfec_kernel *lfec_kernel_for(lfec_isa isa, const lfec_register *reg) {
    (void)reg;
#ifdef LFEC_HAVE_HELIUM
    /* Four states fill a quarter of the vectors, which pays only if there are many labels. */
    if (reg->memory == 2 && reg->outputs <= 4) {
        return &lfec_kernel_scalar;
    }
#elif defined(LFEC_HAVE_DSP)
    if (!lfec_dsp_suits(reg)) {
        return &lfec_kernel_scalar;
    }
#endif
    static const lfec_kernel *const kernels[LFEC_ISA_COUNT] = {
        [LFEC_ISA_SCALAR] = &lfec_kernel_scalar,
#ifdef LFEC_HAVE_X86
        [LFEC_ISA_SSE4] = &lfec_kernel_sse4,
        [LFEC_ISA_AVX2] = &lfec_kernel_avx2,
        [LFEC_ISA_AVX512] = &lfec_kernel_avx512,
#elif defined(LFEC_HAVE_NEON)
        [LFEC_ISA_NEON] = &lfec_kernel_neon,
#elif defined(LFEC_HAVE_HELIUM)
        [LFEC_ISA_HELIUM] = &lfec_kernel_helium,
#elif defined(LFEC_HAVE_DSP)
        [LFEC_ISA_DSP] = &lfec_kernel_dsp,
#endif
    };
    return kernels[isa];
}
