// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frame_header.h"
#include "ldpc_shape.h"

#include <algorithm>

namespace gr::stbc::ofdm {

//! The used carriers come in bands of this many: one band for every 64 of fft_len.
inline constexpr unsigned band_carriers = 52;
inline constexpr unsigned band_data = 48;
inline constexpr unsigned band_pilots = band_carriers - band_data;

//! The channel bits of a header or payload: a codeword on each carrier of each block.
struct bit_grid {
    std::size_t blocks = 0;
    unsigned carriers = 0;
    unsigned bits_per_codeword = 0;
    //! A codeword's bits come in groups of this many, from the most reliable to the
    //! least. The interleaver fills the first bit of every group before any second one.
    unsigned planes = 1;

    //! The bits of one plane on one carrier.
    std::size_t depth() const { return blocks * bits_per_codeword / planes; }
    std::size_t codewords() const { return blocks * carriers; }
    std::size_t size() const { return codewords() * bits_per_codeword; }
    bool operator==(const bit_grid& other) const
    {
        return blocks == other.blocks && carriers == other.carriers &&
               bits_per_codeword == other.bits_per_codeword && planes == other.planes;
    }
};

//! How some bytes become channel bits.
struct bit_format {
    std::size_t bytes = 0;
    fec_rate fec = fec_rate::half;
    bit_grid grid;                   //!< holds at least the scheme's coded_bits()
    std::size_t scrambler_start = 0; //!< an index into the known sequence

    //! Before any is repeated.
    std::size_t coded_bits() const
    {
        const fec_scheme& scheme = scheme_of(fec);
        if (scheme.family != fec_family::ldpc)
            return scheme.coded_bits(bytes);
        const ldpc_shape shape(8 * bytes, scheme.rate);
        return std::min<std::size_t>(grid.size(), shape.blocks * shape.buffer_bits());
    }
};

} // namespace gr::stbc::ofdm
