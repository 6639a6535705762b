/* The register is kept at the top of 64 bits, so that one loop serves every width. */
#include <lazyfec/crc.h>

#include "platform/compiler.h"

#include <stdbool.h>
#include <string.h>

/* A host takes a byte at a time through a table on the stack, for several frames side by side,
 * since each look-up waits for the one before it. Firmware takes a bit at a time. */
#if SIZE_MAX > UINT32_MAX
#define BY_TABLE 1
enum { LANES = 4 };
#else
#define BY_TABLE 0
enum { LANES = 1 };
#endif

typedef struct divider {
    const lfec_crc *crc;
    uint64_t polynomial, init, xor_out; /* at the top, and in the register's order */
    size_t flip;                        /* from a bit's turn in the register to its place */
    bool unpacked;
#if BY_TABLE
    uint64_t table[256];
#endif
} divider;

static size_t bytes_for(size_t bits, bool unpacked) {
    return unpacked ? bits : bits / 8 + (bits % 8 != 0);
}

static uint32_t bit_at(const divider *self, const uint8_t *frame, size_t turn) {
    const size_t place = turn ^ self->flip;
    return (self->unpacked ? frame[place] : (uint32_t)frame[place / 8] >> (7 - place % 8)) & 1U;
}

static uint64_t shift_in(const divider *self, uint64_t reg, uint32_t bit) {
    return reg << 1 ^ (self->polynomial & (0 - (reg >> 63 ^ bit)));
}

/* By single shifts, for which no CPU needs a helper routine. */
static uint64_t raised(uint64_t value, uint32_t width) {
    for (; width < 64; width++) {
        value <<= 1;
    }
    return value;
}

static uint64_t mirrored(uint64_t value) {
    uint64_t mirror = 0;
    for (uint32_t bit = 0; bit < 64; bit++, value >>= 1) {
        mirror = mirror << 1 | (value & 1);
    }
    return mirror;
}

static lfec_status prepare(divider *self, const lfec_crc *crc, uint32_t flags, size_t bits) {
    if (crc == NULL) {
        return LFEC_ERROR_NULL;
    }
    if ((flags & ~(uint32_t)LFEC_UNPACKED) != 0) {
        return LFEC_ERROR_FLAGS;
    }
    if (crc->width < 3 || crc->width > 64 || crc->polynomial == 0 || crc->reflect > 1 ||
        (crc->reflect && crc->width % 8 != 0)) {
        return LFEC_ERROR_CRC;
    }
    uint64_t excess = crc->polynomial | crc->init | crc->xor_out;
    for (uint32_t bit = 0; bit < crc->width; bit++) {
        excess >>= 1;
    }
    if (excess != 0) {
        return LFEC_ERROR_CRC;
    }
    if ((crc->reflect && bits % 8 != 0) || bits > SIZE_MAX - 64) {
        return LFEC_ERROR_CRC_LENGTH;
    }
    self->crc = crc;
    self->polynomial = raised(crc->polynomial, crc->width);
    self->init = raised(crc->init, crc->width);
    self->xor_out = crc->reflect ? mirrored(crc->xor_out) : raised(crc->xor_out, crc->width);
    self->flip = crc->reflect ? 7 : 0;
    self->unpacked = flags != 0;
#if BY_TABLE
    self->table[0] = 0;
    uint64_t entry = self->polynomial;
    for (uint32_t known = 1; known < 256; known *= 2, entry = shift_in(self, entry, 0)) {
        for (uint32_t i = 0; i < known; i++) {
            self->table[known + i] = self->table[i] ^ entry;
        }
    }
#endif
    return LFEC_OK;
}

#if BY_TABLE
/* The next eight bits, in the register's order. The products gather or mirror them. */
LFEC_TEMPLATE uint64_t byte_at(const uint8_t *frame, size_t index, bool unpacked, bool reflect) {
    if (!unpacked) {
        const uint64_t byte = frame[index];
        return reflect ? (byte * 0x80200802U & 0x0884422110U) * 0x0101010101U >> 32 & 0xFF : byte;
    }
    const uint8_t *at = frame + 8 * index;
    const uint64_t spread = (uint64_t)at[0] | (uint64_t)at[1] << 8 | (uint64_t)at[2] << 16 |
                            (uint64_t)at[3] << 24 | (uint64_t)at[4] << 32 | (uint64_t)at[5] << 40 |
                            (uint64_t)at[6] << 48 | (uint64_t)at[7] << 56;
    return (spread & 0x0101010101010101U) * (reflect ? 0x0102040810204080U : 0x8040201008040201U) >>
           56;
}

LFEC_TEMPLATE void divide_bytes(const divider *self, const uint8_t *const *frames, size_t bytes,
                                uint64_t *regs, bool unpacked) {
    const bool reflect = self->flip != 0;
    uint64_t held[LANES];
    memcpy(held, regs, sizeof held);
    for (size_t index = 0; index < bytes; index++) {
        LFEC_UNROLL
        for (size_t lane = 0; lane < LANES; lane++) {
            const uint64_t byte = byte_at(frames[lane], index, unpacked, reflect);
            held[lane] = held[lane] << 8 ^ self->table[held[lane] >> 56 ^ byte];
        }
    }
    memcpy(regs, held, sizeof held);
}
#endif

/* Shifts the first `end` bits of each lane's frame into its register. */
static void divide(const divider *self, const uint8_t *const *frames, size_t end, uint64_t *regs) {
    size_t first = 0;
#if BY_TABLE
    if (self->unpacked) {
        divide_bytes(self, frames, end / 8, regs, true);
    } else {
        divide_bytes(self, frames, end / 8, regs, false);
    }
    first = end / 8 * 8;
#endif
    for (size_t lane = 0; lane < LANES; lane++) {
        for (size_t turn = first; turn < end; turn++) {
            regs[lane] = shift_in(self, regs[lane], bit_at(self, frames[lane], turn));
        }
    }
}

/* Gives the registers of up to LANES frames after `bits` bits, and returns how many. */
static size_t divide_frames(const divider *self, const uint8_t *data, size_t stride, size_t frames,
                            size_t bits, uint64_t *regs) {
    const uint8_t *lanes[LANES];
    for (size_t lane = 0; lane < LANES; lane++) {
        lanes[lane] = lane < frames ? data + lane * stride : data;
        regs[lane] = self->init;
    }
    divide(self, lanes, bits, regs);
    return frames < LANES ? frames : LANES;
}

static void write_check(const divider *self, uint64_t reg, uint8_t *frame, size_t bits) {
    reg ^= self->xor_out;
    for (size_t turn = bits; turn < bits + self->crc->width; turn++, reg <<= 1) {
        const size_t place = turn ^ self->flip;
        const uint32_t bit = (uint32_t)(reg >> 63);
        if (self->unpacked) {
            frame[place] = (uint8_t)bit;
        } else {
            frame[place / 8] |= (uint8_t)(bit << (7 - place % 8));
        }
    }
}

lfec_status lfec_crc_append(const lfec_crc *crc, uint32_t flags, const uint8_t *data, size_t bits,
                            size_t frames, uint8_t *framed, size_t capacity) {
    divider self;
    const lfec_status status = prepare(&self, crc, flags, bits);
    if (status != LFEC_OK || frames == 0) {
        return status;
    }
    if (framed == NULL || (data == NULL && bits > 0)) {
        return LFEC_ERROR_NULL;
    }
    const size_t before = bytes_for(bits, self.unpacked),
                 after = bytes_for(bits + crc->width, self.unpacked);
    if (after > capacity / frames) {
        return LFEC_ERROR_OUTPUT_FULL;
    }
    for (size_t frame = 0; frame < frames; frame++) {
        uint8_t *copy = framed + frame * after;
        if (before > 0) {
            memmove(copy, data + frame * before, before);
        }
        memset(copy + before, 0, after - before);
        if (!self.unpacked && bits % 8 != 0) {
            copy[before - 1] &= (uint8_t)(0xFF00U >> bits % 8);
        }
    }
    while (frames > 0) {
        uint64_t regs[LANES];
        const size_t count = divide_frames(&self, framed, after, frames, bits, regs);
        for (size_t lane = 0; lane < count; lane++, frames--, framed += after) {
            write_check(&self, regs[lane], framed, bits);
        }
    }
    return LFEC_OK;
}

/* Whether the bits after the data are the register's. A polynomial without a constant term needs
 * this, since dividing the check too would then lose some of its bits. */
static bool ends_with(const divider *self, uint64_t reg, const uint8_t *frame, size_t bits) {
    reg ^= self->xor_out;
    for (size_t turn = bits - self->crc->width; turn < bits; turn++, reg <<= 1) {
        if (bit_at(self, frame, turn) != reg >> 63) {
            return false;
        }
    }
    return true;
}

lfec_status lfec_crc_holds(const lfec_crc *crc, uint32_t flags, const uint8_t *framed, size_t bits,
                           size_t frames, uint8_t *holds) {
    divider self;
    const lfec_status status = prepare(&self, crc, flags, bits);
    if (status != LFEC_OK) {
        return status;
    }
    if (bits < crc->width) {
        return LFEC_ERROR_CRC_LENGTH;
    }
    if (frames > 0 && (framed == NULL || holds == NULL)) {
        return LFEC_ERROR_NULL;
    }
    /* Otherwise the whole frame is divided, and a right one always leaves the same residue. */
    const bool even = (crc->polynomial & 1) == 0;
    uint64_t residue = self.xor_out;
    for (uint32_t bit = 0; bit < crc->width; bit++) {
        residue = shift_in(&self, residue, 0);
    }
    const size_t stride = bytes_for(bits, self.unpacked), divided = even ? bits - crc->width : bits;
    while (frames > 0) {
        uint64_t regs[LANES];
        const size_t count = divide_frames(&self, framed, stride, frames, divided, regs);
        for (size_t lane = 0; lane < count; lane++, frames--, framed += stride) {
            *holds++ = even ? ends_with(&self, regs[lane], framed, bits) : regs[lane] == residue;
        }
    }
    return LFEC_OK;
}
