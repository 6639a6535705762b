/* Our boards carry every decoder. */
#include "firmware/server.h"

const lfec_server_algorithm firmware_algorithms[] = {
    LFEC_SERVE(viterbi),    LFEC_SERVE(lazy),       LFEC_SERVE(auto),
    LFEC_SERVE(minimal),    LFEC_SERVE(ma),         LFEC_SERVE(mma),
    LFEC_SERVE(pma),        LFEC_SERVE(fma),        LFEC_SERVE(astar),
    LFEC_SERVE(fano),       LFEC_SERVE(bounded),    LFEC_SERVE_LISTS,
    LFEC_SERVE_CCK(exact),  LFEC_SERVE_CCK(fht),    LFEC_SERVE_CCK(majority),
    LFEC_SERVE_CCK(hybrid), LFEC_SERVE_RELAY(auto), LFEC_SERVE_RELAY(folded),
    LFEC_SERVE_RELAY(mlse), LFEC_SERVE_RELAY(mva),  LFEC_SERVE_RELAY(mva_plus),
    LFEC_SERVE_RELAY(lazy)};
const size_t firmware_algorithm_count = sizeof firmware_algorithms / sizeof *firmware_algorithms;
