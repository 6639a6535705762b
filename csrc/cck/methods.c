#include "cck/cck_kernel.h"

#define METHOD(name)                                                                               \
    {                                                                                              \
        .scalar = lfec_cck_scalar_##name, .kernels = {LFEC_CCK_KERNELS(name)}                      \
    }

const lfec_cck_algorithm lfec_cck_fht = METHOD(fht);
const lfec_cck_algorithm lfec_cck_majority = METHOD(majority);
const lfec_cck_algorithm lfec_cck_hybrid = METHOD(hybrid);
const lfec_cck_algorithm lfec_cck_exact = METHOD(exact);
