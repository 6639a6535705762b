#include "cck/cck_kernel.h"

const lfec_cck_algorithm lfec_cck_fht = {lfec_cck_scalar_fht, {LFEC_CCK_KERNELS(fht)}};
const lfec_cck_algorithm lfec_cck_majority = {lfec_cck_scalar_majority,
                                              {LFEC_CCK_KERNELS(majority)}};
const lfec_cck_algorithm lfec_cck_hybrid = {lfec_cck_scalar_hybrid, {LFEC_CCK_KERNELS(hybrid)}};
const lfec_cck_algorithm lfec_cck_exact = {lfec_cck_scalar_exact, {LFEC_CCK_KERNELS(exact)}};
