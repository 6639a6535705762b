/* The level of a signal, which becomes 32. precisions.h includes this once for each precision.
 *
 * It goes by the ranks of the finite, non-zero magnitudes, so neither outliers nor erasures move
 * it.
 * - It is their median, or half of the strong magnitude, 13/16 of the way up, if that is more. So
 *   the symbols that carry the information are not saturated for the sake of many faded ones.
 * - Where the strong magnitudes are all alike and far above the rest, they mark known bits and lose
 *   nothing by saturating. The level is then twice that of the rest. */
#include "ranks.h"

/* For all but an ordinary signal's median, which alone is worth a copy of the code. */
APART REAL OWN(select_again)(OWN(ranking) * self, size_t among, size_t sixteenths) {
    return OWN(select)(self, among, sixteenths);
}

INLINE REAL OWN(plain_level)(REAL median, REAL strong) {
    return median > strong / 2 ? median : strong / 2;
}

/* Follows the second rule, for marks of any number of sizes. */
APART REAL OWN(level_under_marks)(OWN(ranking) * self, REAL level, bool *only_marks) {
    REAL above = level;
    for (size_t count = self->live;;) {
        const REAL strong = OWN(select_again)(self, count, STRONG);
        if (OWN(select_again)(self, count, STRONG - 1) < strong * (REAL)ALIKE &&
            strong < OWN(select_again)(self, count, STRONG + 1) * (REAL)ALIKE) {
            return level;
        }
        const WORD marks = OWN(bits)(strong * (REAL)BELOW_MARKS);
        const size_t rest = OWN(count_under)(self->values, self->count, marks) - self->zeros;
        *only_marks = rest < FEWEST_UNMARKED;
        if (*only_marks) {
            return level;
        }
        const WORD half = OWN(bits)(OWN(real)(marks) / 2);
        const size_t near =
            rest + self->zeros - OWN(count_under)(self->values, self->count, half + 1);
        if (near > (count - rest) / MARKS_FOR_EACH_NEAR) {
            return level;
        }
        const REAL median = OWN(select_again)(self, rest, MEDIAN);
        const REAL below = OWN(plain_level)(median, OWN(select_again)(self, rest, STRONG));
        if (below > above / FAR) {
            return level;
        }
        level = below * MARK_HEADROOM;
        above = below;
        count = rest;
    }
}

/* Whether the keys from two octaves below a magnitude's to one above it are true to scale. */
INLINE bool OWN(is_central)(const OWN(ranking) * self, int32_t key) {
    return key - 2 * OCTAVE >= LEAST_KEY && key + OCTAVE <= GREATEST_KEY &&
           key + self->origin >= 4 * OCTAVE;
}

INLINE int32_t OWN(key)(const OWN(ranking) * self, REAL magnitude) {
    return OWN(leading)(OWN(bits)(magnitude)) - self->origin;
}

/* For an ordinary signal, three counts of keys prove that the median is the level. */
INLINE REAL OWN(level)(OWN(ranking) * self, bool *only_marks) {
    *only_marks = false;
    if (self->live == 0) {
        return 1;
    }
    REAL level = OWN(select)(self, self->live, MEDIAN);
    int32_t key = OWN(key)(self, level);
    if (!OWN(is_central)(self, key) ||
        OWN(count_keys)(self, key + OCTAVE) <= OWN(place)(self, self->live, STRONG)) {
        level = OWN(plain_level)(level, OWN(select_again)(self, self->live, STRONG));
        key = OWN(key)(self, level);
    }
    if (OWN(is_central)(self, key)) {
        /* At least `rest` lie under any marks, and at most `weak` are far below the level. */
        const size_t rest = OWN(count_keys)(self, key - OCTAVE / 4) - self->zeros;
        const size_t weak = OWN(count_keys)(self, key - 2 * OCTAVE + 1) - self->zeros;
        if (rest >= FEWEST_UNMARKED && 2 * weak < rest) {
            return level;
        }
    }
    return OWN(level_under_marks)(self, level, only_marks);
}
