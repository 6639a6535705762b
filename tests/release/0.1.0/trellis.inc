/* A code and its minimal trellis, exported by lazyfec 0.1.0.
 *
 *     lfec_config config = LFEC_CONFIG(&stored_code, &lfec_minimal);
 *     config.trellis = stored_trellis;
 */
#ifndef LAZYFEC_EXPORTED_stored_H
#define LAZYFEC_EXPORTED_stored_H

#include <lazyfec/config.h>

static const uint16_t stored_matrix[] = {
    5, 1, 2, 2, 7, 3};

static const lfec_code stored_code = {
    0, /* constraint_length */
    3, /* outputs */
    0, /* invert */
    0, /* feedback */
    {NULL, 0}, /* puncture */
    {0}, /* taps */
    2, /* inputs */
    stored_matrix, /* matrix */
};

/* Format version 1, which the first word holds. */
static const uint32_t stored_trellis[] = {
    0x4C540001U, 0x00000014U, 0x00040302U, 0x00000022U, 0x00080007U, 0x00020002U, 0x00040004U,
    0x00010001U, 0x00100006U, 0x00200003U, 0x00000008U, 0x00000002U, 0x00010004U, 0x00020001U,
    0x00080010U, 0x00040020U, 0x30840019U, 0x3284001DU, 0x0004000BU, 0x4FA109BCU};

#endif
