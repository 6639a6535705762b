// IT++'s soft decoders on one zero-terminated frame of a rate 1/2 code of K=7, for ctypes.
#include <itpp/itcomm.h>

#include <algorithm>

// IT++'s SISO takes and gives log-likelihood ratios that are positive for 1.
extern "C" void siso(const char *metric, const int *taps, const double *soft, int steps,
                     double *values) {
    itpp::SISO decoder;
    decoder.set_generators(itpp::ivec(taps, 2), 7);
    decoder.set_map_metric(metric);
    itpp::vec coded, data;
    decoder.nsc(coded, data, -itpp::vec(soft, 2 * steps), itpp::zeros(steps), true);
    std::transform(data._data(), data._data() + steps, values, [](double x) { return -x; });
}

// Its turbo codes' decoder, which takes only a recursive systematic code.
extern "C" void turbo(const char *metric, const int *taps, const double *soft, int steps,
                      double *values) {
    itpp::Rec_Syst_Conv_Code decoder;
    decoder.set_generator_polynomials(itpp::ivec(taps, 2), 7);
    decoder.set_scaling_factor(1);
    const itpp::mat pairs(soft, steps, 2, true);
    const itpp::vec systematic = pairs.get_col(0);
    itpp::vec added;
    decoder.log_decode_n2(systematic, pairs.get_col(1), itpp::zeros(steps), added, true, metric);
    added += systematic;
    std::copy(added._data(), added._data() + steps, values);
}
