// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>
#include <cstddef>

namespace gr::stbc::ofdm {

//! Names a row of fec_schemes.
enum class fec_rate : unsigned char {
    none,
    half,
    three_quarters,
    ldpc_half,
    ldpc_two_thirds,
    ldpc_three_quarters,
    ldpc_five_sixths
};
//! Names a class behind fec_codec.
enum class fec_family { uncoded, convolutional, ldpc };

struct fec_scheme {
    const char* name;
    fec_family family;
    unsigned header_version;
    unsigned header_value;
    double rate;
    //! LDPC sends more where there is room.
    std::size_t (*coded_bits)(std::size_t bytes);
    //! An error in the channel, over its power and times the QAM order, that is about
    //! 10 dB under the noise where a code of rate 1 begins to fail.
    double tolerated_error;
};

constexpr std::size_t uncoded_bits(std::size_t bytes) { return 8 * bytes; }
//! The convolutional code adds a tail of 6 bits, and rate 3/4 keeps 4 coded bits of 6.
constexpr std::size_t half_rate_bits(std::size_t bytes) { return 2 * (8 * bytes + 6); }
constexpr std::size_t punctured_bits(std::size_t bytes)
{
    return (4 * (8 * bytes + 6) + 2) / 3;
}

template <unsigned Data, unsigned Coded>
constexpr fec_scheme ldpc_scheme(const char* name, unsigned value, double tolerated_error)
{
    const auto bits = [](std::size_t bytes) {
        return (8 * bytes * Coded + Data - 1) / Data;
    };
    return {
        name, fec_family::ldpc, 2, value, 1.0 * Data / Coded, bits, tolerated_error
    };
}

inline constexpr std::array fec_schemes = {
    fec_scheme{ "none", fec_family::uncoded, 1, 0, 1, uncoded_bits, 0.01 },
    fec_scheme{ "1/2", fec_family::convolutional, 1, 1, 0.5, half_rate_bits, 0.1 },
    fec_scheme{ "3/4", fec_family::convolutional, 1, 2, 0.75, punctured_bits, 0.05 },
    ldpc_scheme<1, 2>("ldpc-1/2", 0, 0.1),
    ldpc_scheme<2, 3>("ldpc-2/3", 1, 0.07),
    ldpc_scheme<3, 4>("ldpc-3/4", 2, 0.05),
    ldpc_scheme<5, 6>("ldpc-5/6", 3, 0.04),
};

inline const fec_scheme& scheme_of(fec_rate fec) { return fec_schemes.at(unsigned(fec)); }

} // namespace gr::stbc::ofdm
