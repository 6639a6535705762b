#include "convolutional/bcjr/bcjr_sweep.h"

#ifdef LFEC_HAVE_X86
#include "simd/sse4_pairs.h"

#include "convolutional/bcjr/kernels/x86.h"

#define zip zip_rows
#define unzip unzip_rows
#define least least_of_row

#include "convolutional/bcjr/kernels/sweeps.h"

const lfec_bcjr_sweeper lfec_bcjr_sweeper_sse4 = {sizeof(vec), forward, backward};
#endif
