/* The decoder's state, and what an algorithm does with it. */
#ifndef LFEC_REED_MULLER_WORD_DECODER_H
#define LFEC_REED_MULLER_WORD_DECODER_H

#include "cck/symbol.h"
#include "reed_muller/parameters.h"

struct lfec_reed_muller_decoder {
    lfec_reed_muller_config config; /* with its defaults filled in */
    uint64_t fallbacks;
    /* The 2^m chips of a word, then its folds, each half as long as the one before. */
    lfec_complex *chips;
};

struct lfec_reed_muller_algorithm {
    /* The bits of the word in `chips`, c0 highest. */
    uint32_t (*decide)(lfec_reed_muller_decoder *decoder);
};

#endif
