// SPDX-License-Identifier: GPL-3.0-or-later
#include "itpp_decoder.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace gr::stbc::support {

itpp_decoder::itpp_decoder(code::sptr code, unsigned qam_order, unsigned num_rx)
    : d_code(std::move(code)), d_num_rx(num_rx),
      d_pam(2 * d_code->num_symbols(), std::lround(std::sqrt(qam_order)))
{
}

itpp::mat itpp_decoder::real_channel(const std::complex<float>* h) const
{
    const unsigned num_tx = d_code->num_tx();
    itpp::mat real(2 * d_code->num_slots() * d_num_rx, 2 * d_code->num_symbols());
    const auto* weight = d_code->weights().data();
    double* entry = real._data(); // column after column
    for (unsigned row = 0; row < real.cols() * d_code->num_slots(); row++) {
        for (unsigned r = 0; r < d_num_rx; r++) {
            std::complex<double> sum;
            for (unsigned a = 0; a < num_tx; a++)
                sum +=
                    weight[row * num_tx + a] * std::complex<double>(h[a * d_num_rx + r]);
            // IT++'s real symbols have power 1, and ours 1/2.
            *entry++ = sum.real() * M_SQRT1_2;
            *entry++ = sum.imag() * M_SQRT1_2;
        }
    }
    return real;
}

itpp::vec itpp_decoder::real_samples(const std::complex<float>* y) const
{
    itpp::vec real(2 * d_code->num_slots() * d_num_rx);
    std::copy_n(reinterpret_cast<const float*>(y), real.size(), real._data());
    return real;
}

const itpp::QLLRvec& itpp_decoder::decode(const itpp::vec& y,
                                          const itpp::mat& h,
                                          double noise_var,
                                          double radius)
{
    constexpr double largest_radius = 1e6;
    constexpr double growth = 1.5;
    if (d_pam.sphere_decoding(
            y, h, radius * std::sqrt(noise_var), largest_radius, growth, d_decisions) !=
        0)
        throw std::runtime_error("IT++ found no codeword");
    return d_decisions;
}

std::vector<std::complex<float>>
itpp_decoder::symbols(const itpp::QLLRvec& decisions) const
{
    const itpp::vec real = d_pam.modulate_bits(decisions < 0) * M_SQRT1_2;
    std::vector<std::complex<float>> out;
    for (int k = 0; k < real.size(); k += 2)
        out.emplace_back(real[k], real[k + 1]);
    return out;
}

} // namespace gr::stbc::support
