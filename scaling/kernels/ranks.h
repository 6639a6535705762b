/* Exact ranks of magnitudes, without sorting. precisions.h includes this once for each precision.
 *
 * A magnitude's bits, read as an integer, are in the order of its size. Its key is the leading
 * bits, less an origin, saturated to a byte. A rank's key is found by counting keys, and the rank
 * itself among the few values that have that key. The origin affects only the speed. */

typedef struct OWN(ranking) {
    const REAL *values;
    size_t count;
    int8_t *keys; /* room for whole groups */
    WORD *spare;  /* room for `count` and one more */
    int32_t origin;
    size_t zeros;
    size_t live; /* finite and not zero */
    /* The last answer, and the places in the order that it fills: hard input asks for it again. */
    WORD found;
    size_t found_from;
    size_t found_count;
} OWN(ranking);

INLINE WORD OWN(bits)(REAL value) {
    WORD bits = 0;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

INLINE WORD OWN(magnitude)(REAL value) {
    return OWN(bits)(value) & WORD_MAX;
}

INLINE REAL OWN(real)(WORD bits) {
    REAL value = 0;
    memcpy(&value, &bits, sizeof value);
    return value;
}

INLINE bool OWN(is_live)(WORD magnitude) {
    return (magnitude != 0) & (magnitude < OWN(bits)(INFINITY));
}

INLINE int32_t OWN(leading)(WORD magnitude) {
    return (int32_t)((uint64_t)magnitude >> (FRACTION_BITS - OCTAVE_BITS));
}

/* The mean of the leading bits of a few values. */
INLINE int32_t OWN(guess_origin)(const REAL *values, size_t count) {
    int32_t sum = 0, live = 0;
    for (size_t index = 0; index < count; index += count / GUESS_SAMPLES + 1) {
        const WORD magnitude = OWN(magnitude)(values[index]);
        sum += OWN(is_live)(magnitude) ? OWN(leading)(magnitude) : 0;
        live += OWN(is_live)(magnitude);
    }
    return live > 0 ? sum / live : 0;
}

/* Counts the magnitudes under `limit`, zeros among them. */
APART size_t OWN(count_under)(const REAL *values, size_t count, WORD limit) {
    size_t under = 0;
    for (size_t first = 0; first < count; first += PIECE) {
        WORD more = 0; /* as wide as the values, which vectorises best */
        for (size_t index = first; index < least(count, first + PIECE); index++) {
            more += OWN(magnitude)(values[index]) < limit;
        }
        under += (size_t)more;
    }
    return under;
}

/* Makes the keys. Returns false if there is a NaN. */
INLINE bool OWN(survey)(OWN(ranking) * self, const REAL *restrict values, size_t count,
                        int32_t origin) {
    int8_t *restrict keys = self->keys;
    const WORD infinity = OWN(bits)(INFINITY);
    memset(keys + (count - 1) / GROUP * GROUP, NO_KEY, GROUP);
    /* The bias brings a double's 16 leading bits within a signed 16-bit number. */
    const int32_t bias = sizeof(REAL) == sizeof(double) ? INT16_MIN : 0;
    const int32_t most = OWN(leading)(infinity) + bias;
    int32_t centre = origin + bias;
    centre = centre < bias - LEAST_KEY ? bias - LEAST_KEY : centre;
    centre = centre > most - NO_KEY ? most - NO_KEY : centre;
    const int16_t bottom = (int16_t)(centre + LEAST_KEY), top = (int16_t)(centre + GREATEST_KEY);
    int16_t lowest = INT16_MAX, highest = (int16_t)bias;
    for (size_t index = 0; index < count; index++) {
        int16_t key = (int16_t)(OWN(leading)(OWN(magnitude)(values[index])) + bias);
        lowest = (int16_t)(key < lowest ? key : lowest);
        highest = (int16_t)(key > highest ? key : highest);
        key = (int16_t)(key < bottom ? bottom : key);
        key = (int16_t)(key > top ? top : key);
        keys[index] = (int8_t)(key - centre);
    }
    self->values = values;
    self->count = count;
    self->origin = centre - bias;
    self->found_count = 0;
    self->zeros = lowest == bias ? OWN(count_under)(values, count, 1) : 0;
    self->live = (highest < most ? count : OWN(count_under)(values, count, infinity)) - self->zeros;
    return highest < most || OWN(count_under)(values, count, infinity + 1) == count;
}

INLINE size_t OWN(count_keys)(const OWN(ranking) * self, int32_t limit) {
    size_t below = 0;
    for (size_t first = 0; first < self->count; first += GROUP) {
        below += (size_t)__builtin_popcountll(keys_below(self->keys + first, (int8_t)limit));
    }
    return below;
}

/* Halves the range of the spare magnitudes until only the one at `place` and its equals remain.
 * `before` magnitudes are less than them all. */
INLINE void OWN(narrow)(OWN(ranking) * self, size_t count, size_t before, size_t place) {
    WORD *spare = self->spare;
    while (count > 1) {
        WORD low = spare[0], high = spare[0];
        for (size_t index = 1; index < count; index++) {
            low = spare[index] < low ? spare[index] : low;
            high = spare[index] > high ? spare[index] : high;
        }
        if (low == high) {
            break;
        }
        const WORD middle = low + (high - low) / 2;
        size_t lower = 0, kept = 0;
        for (size_t index = 0; index < count; index++) {
            lower += spare[index] <= middle;
        }
        const bool upper = place >= before + lower;
        for (size_t index = 0; index < count; index++) {
            const WORD magnitude = spare[index];
            spare[kept] = magnitude;
            kept += (magnitude > middle) == upper;
        }
        before += upper ? lower : 0;
        count = kept;
    }
    self->found = spare[0];
    self->found_from = before;
    self->found_count = count;
}

INLINE size_t OWN(place)(const OWN(ranking) * self, size_t among, size_t sixteenths) {
    return self->zeros + (size_t)((uint64_t)(among - 1) * sixteenths / 16);
}

/* The magnitude that lies so far up the least `among` of the live ones. */
INLINE REAL OWN(select)(OWN(ranking) * self, size_t among, size_t sixteenths) {
    const size_t place = OWN(place)(self, among, sixteenths);
    if (place - self->found_from < self->found_count) {
        return OWN(real)(self->found);
    }
    int32_t key = LEAST_KEY;
    for (int32_t step = -LEAST_KEY; step > 0; step /= 2) {
        key += step & -(int32_t)(OWN(count_keys)(self, key + step) <= place);
    }
    size_t count = 0, before = 0;
    for (size_t first = 0; first < self->count; first += GROUP) {
        const uint64_t below = keys_below(self->keys + first, (int8_t)key);
        before += (size_t)__builtin_popcountll(below);
        uint64_t equal = keys_below(self->keys + first, (int8_t)(key + 1)) ^ below;
        do { /* Most groups hold no more than two, so taking two spares a branch that is a guess. */
            for (int turn = 0; turn < 2; turn++) {
                const size_t index = first + (size_t)__builtin_ctzll(equal | (uint64_t)1 << 63);
                self->spare[count] = OWN(magnitude)(self->values[least(index, self->count - 1)]);
                count += equal != 0;
                equal &= equal - 1;
            }
        } while (equal != 0);
    }
    OWN(narrow)(self, count, before, place);
    return OWN(real)(self->found);
}
