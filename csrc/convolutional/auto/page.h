/* A page: one bit for each of 128 steps, in four cells with the first step highest. */
#ifndef LFEC_AUTO_PAGE_H
#define LFEC_AUTO_PAGE_H

enum { LFEC_CELL = 32, LFEC_PAGE_CELLS = 4, LFEC_PAGE = LFEC_PAGE_CELLS * LFEC_CELL };

/* Both layers give the type `page` and:
 *
 * page_of(a, b, c, d), page_load, page_store    from and to four cells
 * page_xor, page_or, page_and, page_clear       the last takes the second's bits out of the first
 * page_back(before, now, cells)                 the page that starts 1 or 2 cells earlier
 * page_delayed(back, now, steps)                delayed by 1 to 31 steps; `back` is a cell earlier
 * page_is_zero
 * page_store_path                               as eight groups
 * page_signs(symbols, outputs, steps, signs)    of up to PAGE_OUTPUTS outputs; false if it cannot
 */
#if defined(__SSE2__)
#include "convolutional/auto/page_sse2.h"
#else
#include "convolutional/auto/page_words.h"
#endif

#endif
