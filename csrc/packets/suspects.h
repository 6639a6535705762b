/* Decodes a frame again with its solved words pinned, and lists the likeliest errors of the path.
 * Viterbi's errors are whole detours, and the likeliest are those that lost by the least margin. */
#ifndef LFEC_PACKETS_SUSPECTS_H
#define LFEC_PACKETS_SUSPECTS_H

#include "convolutional/list/margins.h"
#include "packets/reader.h"

enum { LFEC_SUSPECTS = 32, LFEC_SUSPECT_BYTES = 12 };

/* What a detour would change in one Reed-Solomon word: a run of its bytes. */
typedef struct lfec_suspect {
    uint16_t margin;
    uint8_t place; /* of the first */
    uint8_t count;
    uint8_t differences[LFEC_SUSPECT_BYTES];
} lfec_suspect;

typedef struct lfec_suspects {
    lfec_margins margins;
    uint8_t *pins;
    uint16_t *states;                 /* the path's, after each step */
    uint16_t *leads;                  /* its margin at each step */
    lfec_suspect list[LFEC_SUSPECTS]; /* the least margin first */
    uint32_t count;
} lfec_suspects;

void lfec_suspects_place(lfec_suspects *suspects, lfec_arena *arena, const lfec_register *reg,
                         uint32_t max_steps);

/* Writes the reader's line. The stretch's symbols stay borrowed. */
void lfec_suspects_decode(lfec_suspects *suspects, lfec_reader *reader,
                          const lfec_stretch *stretch);

/* Fills the list for one word, from the last decoding. */
void lfec_suspects_list(lfec_suspects *suspects, const lfec_reader *reader, uint32_t word);

#endif
