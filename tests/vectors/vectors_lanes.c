/* Batches and long frames, which fill the lanes of the transposed kernels. */
#include "vectors.h"

enum { FRAMES = 33, BITS = 70, LONG_BITS = 9000, MOST_SYMBOLS = 3 * LONG_BITS };

static LFEC_WORKSPACE(workspace, sizeof(void *) == 8 ? 4 << 20 : 1 << 20);
static int8_t soft[MOST_SYMBOLS];
static uint8_t data[LONG_BITS / 8];

static void run(const lfec_code *code, uint32_t bits, size_t frames, bool full_scale) {
    lfec_config config = LFEC_CONFIG(code, &lfec_viterbi);
    size_t symbols = 0;
    config.max_bits = bits;
    CHECK_OK(lfec_frame_symbols(code, NULL, bits, &symbols));
    for (size_t i = 0; i < frames * symbols; i++) {
        soft[i] = (int8_t)(full_scale ? 127 - 255 * (int)draw(2) : (int)draw(3) - 1);
    }
    DESCRIBE("K=%u n=%u, %u frames, %s", (unsigned)code->constraint_length, (unsigned)code->outputs,
             (unsigned)frames, full_scale ? "full scale" : "ties");
    for (size_t kernel = 0; (config.kernel = lfec_kernel_name(kernel)) != NULL; kernel++) {
        lfec_decoder *decoder = NULL;
        CHECK_OK(lfec_decoder_init(&decoder, &config, workspace, sizeof workspace));
        CHECK_OK(
            lfec_decode_batch(decoder, NULL, soft, symbols, frames, data, sizeof data, NULL, NULL));
        digest_bytes(data, frames * ((bits + 7) / 8));
        end_case(config.kernel);
    }
}

int main(void) {
    static const lfec_code sixth = LFEC_CODE(6, 6, 065, 057, 073, 051, 047, 075);
    const lfec_code *const codes[] = {
        &lfec_code_ccsds, &lfec_code_gsm, &lfec_code_cc1101, &lfec_code_lte, &lfec_code_dab,
        &lfec_code_is95,  &sixth};
    seed(1);
    for (int full_scale = 0; full_scale < 2; full_scale++) {
        for (size_t i = 0; i < COUNT(codes); i++) {
            run(codes[i], BITS, FRAMES, full_scale);
        }
        run(&lfec_code_ccsds, LONG_BITS, 1, full_scale);
    }
    return 0;
}
