#include <lazyfec/status.h>

const char *lfec_status_message(lfec_status status) {
    switch (status) {
    case LFEC_OK:
        return "no error";
    case LFEC_ERROR_NULL:
        return "a required pointer is NULL";
    case LFEC_ERROR_CONSTRAINT_LENGTH:
        return "the constraint length must be from 3 to 15, or to 32 for fano, or from 2 to 16 for "
               "taps held as a matrix";
    case LFEC_ERROR_OUTPUTS:
        return "a code must have from 2 to 8 outputs, or to 16 as a matrix";
    case LFEC_ERROR_TAPS:
        return "each output's taps must be K bits, each 0 or 1 and not all 0, where K is the "
               "constraint length; in taps held as a matrix, one output must tap the oldest bit";
    case LFEC_ERROR_FEEDBACK:
        return "the feedback must be K bits, of which the leftmost (the newest) is 1, or 0 for "
               "none, as it must be above K=15";
    case LFEC_ERROR_INVERT:
        return "the inversion mask has a bit past the last output; bit j inverts output j";
    case LFEC_ERROR_CATASTROPHIC:
        return "the code is catastrophic: its taps, or the k by k minors of its matrix, must share "
               "no factor, other than a delay or, for frames, a factor of the feedback";
    case LFEC_ERROR_PATTERN:
        return "a puncturing pattern needs at least one 1, and at most 2^24 symbols, or 2^20 for "
               "its trellis to be described";
    case LFEC_ERROR_CATASTROPHIC_PATTERN:
        return "a stream of this code is catastrophic with this puncturing: an endless path sends "
               "only zeros; use another pattern, or frames";
    case LFEC_ERROR_TERMINATION:
        return "the termination must be zero, truncated or, for frames only, tail-biting";
    case LFEC_ERROR_TAIL_BITING:
        return "tail-biting needs a frame of a feed-forward code given by taps, of K=3 or more and "
               "at most 8 outputs, with no start state or end state";
    case LFEC_ERROR_STATE:
        return "a state must be unknown or a number below the encoder's count of states (above "
               "K=15, 0), which C spells LFEC_STATE(number)";
    case LFEC_ERROR_FRAME_LENGTH:
        return "the symbols fit no whole number of steps; give all that the encoder sent, or the "
               "number of data bits";
    case LFEC_ERROR_FRAME_TOO_SHORT:
        return "the frame is too short: it must hold its tail and the bits asked for, reach its "
               "end state, and have K-1 bits if tail-biting";
    case LFEC_ERROR_FRAME_TOO_LONG:
        return "the frame is too long: it may have at most the decoder's max_bits, and never over "
               "2^27 bits";
    case LFEC_ERROR_MAX_BITS:
        return "max_bits must be from 1 to 2^27, and small enough for the workspace to be "
               "addressed";
    case LFEC_ERROR_DELAY:
        return "the delay must be at most 8192 steps, or 0 for the default";
    case LFEC_ERROR_FLAGS:
        return "a flag is unknown, or does not apply to this call";
    case LFEC_ERROR_KERNEL:
        return "this CPU or build has no kernel of that name; lfec_kernel_name lists those that it "
               "has";
    case LFEC_ERROR_WORKSPACE_SIZE:
        return "the workspace is too small; the matching size function gives the bytes needed";
    case LFEC_ERROR_WORKSPACE_ALIGNMENT:
        return "the workspace must be aligned to 8 bytes, as LFEC_WORKSPACE's is";
    case LFEC_ERROR_OUTPUT_FULL:
        return "the output buffer is too small: it needs a byte for each symbol or unpacked bit, "
               "or for each 8 packed bits, or room for every chip; a flush can be called again for "
               "the rest";
    case LFEC_ERROR_FLUSHING:
        return "a flush is unfinished; flush again until it succeeds, or reset";
    case LFEC_ERROR_NAME:
        return "no preset has that name; lfec_preset_name lists them";
    case LFEC_ERROR_RATE:
        return "the CCK rate is unknown: use LFEC_CCK_11, LFEC_CCK_5_5 or LFEC_CCK_BARE";
    case LFEC_ERROR_PART_SYMBOL:
        return "the length is no whole number of symbols: a CCK symbol is 8 chips, and 8 bits (4 "
               "at 5.5 Mb/s); a Reed-Muller word is 2^m chips";
    case LFEC_ERROR_TANGENT:
        return "tan theta must be a fraction from 0 to 1 whose terms are at most 31";
    case LFEC_ERROR_REED_MULLER:
        return "a Reed-Muller code needs q of 2 or 4, and m from 2 to 6";
    case LFEC_ERROR_MATRIX:
        return "a matrix has k of 1 to 8 rows and n of 2 to 16 columns, k plus the rows' degrees "
               "is at most 16, and it comes with no taps or feedback";
    case LFEC_ERROR_RANK:
        return "the matrix is rank-deficient: different data give the same symbols; its rows must "
               "be independent";
    case LFEC_ERROR_PART_STEP:
        return "the data is no whole number of steps: its length must be a multiple of k, the rows "
               "of the matrix";
    case LFEC_ERROR_NEEDS_FANO:
        return "above K=15 the trellis is too large for this; fano decodes frames up to K=32";
    case LFEC_ERROR_NEEDS_TAPS:
        return "this algorithm takes only rate 1/n codes given by taps; a matrix suits auto, "
               "viterbi, minimal, astar, ma, mma, pma and fma";
    case LFEC_ERROR_FRAMES_ONLY:
        return "astar and fano decode frames only; up to K=15, streams suit auto, viterbi, "
               "minimal, ma, mma, pma, fma and, at rate 1/n, lazy and bounded";
    case LFEC_ERROR_ENDS:
        return "this algorithm does not suit the termination or the start state; up to K=15, auto "
               "and viterbi do";
    case LFEC_ERROR_M:
        return "ma, mma, pma and fma need an m of at least 1, and no other algorithm takes one";
    case LFEC_ERROR_SETTING:
        return "a setting belongs to another algorithm: max_nodes to astar, work_limit to frames "
               "of fano, viterbi, lazy and auto, "
               "and an exported trellis to auto, minimal, mma, pma and fma";
    case LFEC_ERROR_TRELLIS:
        return "the exported trellis is damaged, or is of another code or a later release; export "
               "it again";
    case LFEC_ERROR_CHANNEL:
        return "the channel's description is damaged or of a later release; export it again";
    case LFEC_ERROR_TOO_LARGE:
        return "the detector's trellis is past max_states, or its memory past max_workspace; auto "
               "takes one that fits";
    case LFEC_ERROR_TAP_PATTERN:
        return "mva and mva+ need a tap at delay 0 and at most two more, at delays K < J < 2K with "
               "J / K neither 3/2 nor 4/3; auto, mlse and lazy take any taps, and folded all but "
               "those so many that its metric could overflow";
    case LFEC_ERROR_RELAY_LIMIT:
        return "a detector takes at most 2^27 symbols a block, 2^24 states and a delay of 2^16";
    case LFEC_ERROR_MAX_SYMBOLS:
        return "a block may have at most the detector's max_symbols, which is 0 for a stream";
    case LFEC_ERROR_FEW_SAMPLES:
        return "there are too few samples: a block needs at least one for each symbol";
    case LFEC_ERROR_SYNC_CODE:
        return "sync takes codes of rate 1/2 up to K=9, punctured to at most rate 7/8 by a pattern "
               "that repeats, in whole steps and pairs, within 128 sent symbols";
    case LFEC_ERROR_SYNC_SETTING:
        return "sync's variants are numbered below 24, and its lookback is a power of two from "
               "4096 to 2^20";
    case LFEC_ERROR_CRC:
        return "a CRC has 3 to 64 bits, in whole bytes if reflected; its polynomial, which is not "
               "0, and its init and xor_out must fit them";
    case LFEC_ERROR_CRC_LENGTH:
        return "a frame must hold its check, and be whole bytes if the check is reflected";
    case LFEC_ERROR_LIST_CODE:
        return "lists serve rate 1/n codes given by taps, up to K=9, in frames of up to 2^20 bits "
               "whose start state, and the end state of any tail, are known";
    case LFEC_ERROR_LIST_SIZE:
        return "a list has 1 to 65536 paths, and fewer than 2^m with a check of m bits; "
               "metric_limit is at most 1000, and needs a check";
    case LFEC_ERROR_FRAMING:
        return "a field of the framing is out of range, or two of its stages do not go together; "
               "docs/packets.md has the rules";
    case LFEC_ERROR_PAYLOAD:
        return "the framing cannot send a payload of that size";
    case LFEC_ERROR_RANGE:
        return "a number is out of range: an amplitude or a limit is positive and fits a sample, a "
               "scale is not 0, a width fits the type and each value the width, a scrambler's "
               "state has 7 bits, and a stream's ending sets only the termination and the end "
               "state";
    case LFEC_ERROR_REED_SOLOMON:
        return "a Reed-Solomon code needs n of at most 255, k from 1 to n - 1, and a depth from 1 "
               "to 255";
    case LFEC_ERROR_FIELD:
        return "the field must be a primitive polynomial of degree 8, and 0x187 for the dual "
               "basis; "
               "first_root and root_step are below 255, and the step is no multiple of 3, 5 or 17";
    case LFEC_ERROR_PART_FRAME:
        return "the bytes are no whole number of frames: give a multiple of n times the depth";
    case LFEC_ERROR_UNCORRECTABLE:
        return "a Reed-Solomon word has more errors and erasures than its parity can correct";
    case LFEC_ERROR_BOUNDED:
        return "bounded decodes streams only, and without sync, whose search it cannot bound; "
               "viterbi gives the same bits";
    default:
        return "not a status of this version of lazyfec";
    }
}
