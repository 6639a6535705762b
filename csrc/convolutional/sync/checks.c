#include "convolutional/sync/checks.h"

#include "convolutional/code/register.h"
#include "convolutional/code/shape.h"
#include "platform/bits.h"
#include "platform/compiler.h"
#include "platform/cpu.h"

#include <string.h>

enum { REACH = 128, HALF_WORD = LFEC_WORD / 2, HEAVY_CHECK = 18 /* symbols */ };

/* A sum of received symbols, and the register bits that it is the sum of. */
typedef struct equation {
    lfec_bits128 bits, symbols;
} equation;

static bool has(lfec_bits128 bits, uint32_t age) {
    return ((age < 64 ? bits.late : bits.early) >> (63 - age % 64) & 1U) != 0;
}

static void flip(lfec_bits128 *bits, uint32_t age) {
    *(age < 64 ? &bits->late : &bits->early) ^= (uint64_t)1 << (63 - age % 64);
}

static void add(lfec_bits128 *sum, lfec_bits128 more) {
    sum->early ^= more.early;
    sum->late ^= more.late;
}

/* Takes known equations out of one. Returns the age of its newest bit, or REACH if none is left. */
static uint32_t reduce(const equation *known, equation *rest) {
    for (uint32_t age = 0; age < REACH; age++) {
        if (has(rest->bits, age)) {
            if (!has(known[age].bits, age)) {
                return age;
            }
            add(&rest->bits, known[age].bits);
            add(&rest->symbols, known[age].symbols);
        }
    }
    return REACH;
}

/* The symbol received `age` before one in `slot`: its slot as sent, and its step, counted from a
 * cycle so early that it is positive. */
static uint32_t source_of(const lfec_cycle *cycle, uint32_t variant, uint32_t slot, uint32_t age,
                          uint32_t *step) {
    const uint32_t received = slot + REACH * cycle->symbols - age;
    const uint32_t sent =
        received + (uint32_t)lfec_cycle_move(cycle, variant, received % cycle->symbols);
    *step = sent / cycle->symbols * cycle->steps + cycle->serial[sent % cycle->symbols] / 2U;
    return sent % cycle->symbols;
}

/* Takes in ever older symbols until the one in `slot` is a sum of them, which makes the shortest
 * check that ends there. */
static bool find_check(const lfec_cycle *cycle, const lfec_register *reg, uint32_t variant,
                       uint32_t slot, equation *known, lfec_bits128 *symbols) {
    uint32_t newest = 0, step = 0;
    (void)source_of(cycle, variant, slot, 0, &newest);
    (void)source_of(cycle, variant, slot, 1, &step);
    newest = lfec_max(newest, step);
    memset(known, 0, REACH * sizeof *known);
    equation wanted = {{0, 0}, {0, 0}};
    for (uint32_t age = 0; age < REACH; age++) {
        const uint32_t taps =
            reg->taps[cycle->serial[source_of(cycle, variant, slot, age, &step)] % 2];
        if (newest - step + reg->memory >= REACH) {
            break;
        }
        equation next = {{0, 0}, {0, 0}};
        flip(&next.symbols, age);
        for (uint32_t rest = taps; rest != 0; rest &= rest - 1) {
            flip(&next.bits, newest - step + lfec_lowest_bit(rest));
        }
        const uint32_t pivot = reduce(known, &next);
        if (age == 0) {
            wanted = next;
        } else if (pivot < REACH) {
            known[pivot] = next;
        }
        if (reduce(known, &wanted) == REACH) {
            *symbols = wanted.symbols;
            return true;
        }
    }
    return false;
}

static void find_parities(lfec_checks *checks, uint32_t invert, uint32_t swap, lfec_check *check) {
    const lfec_cycle *cycle = &checks->cycle;
    check->odd = 0;
    for (uint32_t age = 0, step = 0; age < REACH; age++) {
        if (has(check->symbols, age)) {
            const uint32_t sent = source_of(cycle, swap, check->slot, age, &step);
            const uint32_t inverted = invert >> cycle->serial[sent] % 2 & 1U;
            for (uint32_t variant = 0; variant < LFEC_VARIANTS; variant++) {
                check->odd ^= (inverted ^ lfec_cycle_negates(cycle, variant, sent)) << variant;
            }
            checks->span = lfec_max(checks->span, age + 1);
        }
    }
}

void lfec_checks_place(lfec_checks *checks, lfec_arena *arena) {
    for (uint32_t order = 0; order < LFEC_ORDERS; order++) {
        checks->lists[order] =
            lfec_arena_take(arena, checks->cycle.symbols - checks->cycle.steps, sizeof(lfec_check));
    }
}

void lfec_checks_derive(lfec_checks *checks, const lfec_code *code, void *scratch) {
    const lfec_cycle *cycle = &checks->cycle;
    lfec_register reg;
    lfec_register_init(&reg, code);
    if (lfec_is_matrix(code)) {
        memcpy(reg.taps, code->matrix, 2 * sizeof *reg.taps);
    }
    checks->span = checks->weight = 0;
    checks->every_cycle = 0;
    for (uint32_t place = 0; place < LFEC_WORD; place += cycle->symbols) {
        checks->every_cycle |= (uint64_t)1 << place;
    }
    for (uint32_t order = 0; order < LFEC_ORDERS; order++) {
        const uint32_t swap = order > 0 ? LFEC_SWAPPED + (order - 1) * LFEC_ODD_PAIRS : 0;
        uint32_t count = 0;
        for (uint32_t slot = 0; slot < cycle->symbols && count < cycle->symbols - cycle->steps;
             slot++) {
            lfec_check *check = &checks->lists[order][count];
            if (find_check(cycle, &reg, swap, slot, scratch, &check->symbols)) {
                check->slot = slot;
                find_parities(checks, code->invert, swap, check);
                checks->weight = lfec_max(checks->weight, lfec_count_ones(check->symbols.early) +
                                                              lfec_count_ones(check->symbols.late));
                count++;
            }
        }
        checks->counts[order] = count;
    }
    /* Leaving out symbols under a quarter of the mean about doubles the evidence in a weak signal.
     * Few heavy checks would be left whole, so for those it is an eighth. */
    checks->faint_shift = checks->weight < HEAVY_CHECK ? 8 : 9;
}

uint32_t lfec_checks_alike(const lfec_checks *checks, uint32_t variant) {
    const uint32_t order = lfec_order_of(variant);
    uint32_t alike = order > 0 ? 0xFU << (variant & ~(uint32_t)LFEC_BOTH_NEGATED) : 0x0F0F0FU;
    for (uint32_t i = 0; i < checks->counts[order]; i++) {
        const uint32_t odd = checks->lists[order][i].odd;
        alike &= (odd >> variant & 1U) != 0 ? odd : ~odd;
    }
    return alike;
}

/* Where a check first ends in a word that begins in `slot`. */
static uint32_t first_end(const lfec_checks *checks, const lfec_check *check, uint32_t slot) {
    return check->slot - slot + (check->slot < slot ? checks->cycle.symbols : 0);
}

/* The places where it ends in that word. */
static uint64_t ends(const lfec_checks *checks, const lfec_check *check, uint32_t slot) {
    const uint32_t first = first_end(checks, check, slot);
    return first < LFEC_WORD ? checks->every_cycle << first : 0;
}

static void apply_at_once(const lfec_check *check, uint64_t places, const lfec_word *words,
                          lfec_syndrome *syndrome) {
    lfec_word sum = lfec_word_filter(words + 1, check->symbols.late);
    if (check->symbols.early != 0) {
        const lfec_word early = lfec_word_filter(words, check->symbols.early);
        sum = (lfec_word){sum.signs ^ early.signs, sum.faint | early.faint};
    }
    syndrome->made |= ~sum.faint & places;
    syndrome->parity |= sum.signs & places;
}

static inline uint64_t parity_of(uint64_t bits) {
#ifdef LFEC_HAVE_X86
    return (uint64_t)__builtin_parityll(bits); /* the CPU has a flag for it */
#else
    return lfec_parity((uint32_t)(bits ^ bits >> 32));
#endif
}

/* Bits with the parity of a check that ends at `end`, and any of its symbols that are faint.
 * This moves the check to the symbols, which is half the shifts of moving them to it. */
LFEC_TEMPLATE lfec_word pick_long(lfec_bits128 symbols, uint32_t end, const lfec_word *words) {
    const uint64_t last = symbols.late >> (63 - end), first = symbols.early << 1 << end;
    const uint64_t middle = symbols.late << 1 << end | symbols.early >> (63 - end);
    return (lfec_word){
        (words[0].signs & first) ^ (words[1].signs & middle) ^ (words[2].signs & last),
        (words[0].faint & first) | (words[1].faint & middle) | (words[2].faint & last)};
}

/* The same for a check of at most half a word, from the 64 symbols that end with each half. */
LFEC_TEMPLATE lfec_word pick_short(lfec_bits128 symbols, uint32_t end, const lfec_word *halves) {
    const uint64_t moved = symbols.late >> (~end % HALF_WORD);
    const lfec_word half = halves[end / HALF_WORD];
    return (lfec_word){half.signs & moved, half.faint & moved};
}

/* The first of a list of checks that ends in `slot` or later, or the end of the list. */
static const lfec_check *first_from(const lfec_check *list, uint32_t count, uint32_t slot) {
    for (; count > 1; count -= count / 2) {
        list += list[count / 2].slot < slot ? count / 2 : 0;
    }
    return list + (list->slot < slot);
}

/* Goes along the word, so that only the last turn of the loop is hard to predict. */
LFEC_TEMPLATE lfec_syndrome apply_in_turn(const lfec_checks *checks, uint32_t order, uint32_t slot,
                                          bool is_short, const lfec_word *words) {
    const lfec_word halves[2] = {{lfec_ending_at(words[1].signs, words[2].signs, HALF_WORD - 1),
                                  lfec_ending_at(words[1].faint, words[2].faint, HALF_WORD - 1)},
                                 words[2]};
    const lfec_check *list = checks->lists[order], *beyond = list + checks->counts[order];
    lfec_syndrome syndrome = {0, 0};
    for (const lfec_check *check = first_from(list, checks->counts[order], slot);; check++) {
        if (check == beyond) {
            check = list;
            slot -= checks->cycle.symbols;
        }
        const uint32_t end = check->slot - slot;
        if (end >= LFEC_WORD) {
            return syndrome;
        }
        const lfec_word picked = is_short ? pick_short(check->symbols, end, halves)
                                          : pick_long(check->symbols, end, words);
        syndrome.made |= (uint64_t)(picked.faint == 0) << end;
        syndrome.parity |= parity_of(picked.signs) << end;
    }
}

lfec_syndrome lfec_checks_apply(const lfec_checks *checks, uint32_t order, uint32_t slot,
                                const lfec_window *window) {
    /* Making a check in one place costs about as much as four of its symbols do all along a word.
     */
    if (checks->weight * checks->cycle.symbols > 4 * LFEC_WORD && checks->counts[order] > 0) {
        return checks->span <= HALF_WORD ? apply_in_turn(checks, order, slot, true, window->words)
                                         : apply_in_turn(checks, order, slot, false, window->words);
    }
    const lfec_check *check = checks->lists[order];
    lfec_syndrome syndrome = {0, 0};
    for (uint32_t i = 0; i < checks->counts[order]; i++, check++) {
        apply_at_once(check, ends(checks, check, slot), window->words, &syndrome);
    }
    return syndrome;
}

uint64_t lfec_checks_failed(const lfec_checks *checks, uint32_t variant, uint32_t slot,
                            lfec_syndrome syndrome) {
    const uint32_t order = lfec_order_of(variant);
    const lfec_check *check = checks->lists[order];
    for (uint32_t i = 0; i < checks->counts[order]; i++, check++) {
        syndrome.parity ^= (check->odd >> variant & 1U) != 0 ? ends(checks, check, slot) : 0;
    }
    return syndrome.parity;
}
