// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/stbc/code.h>

#include <itpp/comm/modulator_nd.h>

namespace gr::stbc::support {

//! IT++'s sphere decoder, set up for a code and unit-power square QAM.
class itpp_decoder
{
public:
    itpp_decoder(code::sptr code, unsigned qam_order, unsigned num_rx);

    //! The real equivalents of H, which is (Nt, Nr), and of Y, which is (T, Nr).
    itpp::mat real_channel(const std::complex<float>* h) const;
    itpp::vec real_samples(const std::complex<float>* y) const;

    //! \param radius the first, in standard deviations of the complex noise
    //! \return IT++'s hard decisions, valid until the next call
    const itpp::QLLRvec&
    decode(const itpp::vec& y, const itpp::mat& h, double noise_var, double radius);

    //! The K complex symbols that such decisions stand for.
    std::vector<std::complex<float>> symbols(const itpp::QLLRvec& decisions) const;

private:
    code::sptr d_code;
    unsigned d_num_rx;
    itpp::ND_UPAM d_pam;
    itpp::QLLRvec d_decisions;
};

} // namespace gr::stbc::support
