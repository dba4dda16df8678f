// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "flat_pilots.h"
#include "link/frame/samples.h"

#include <array>

namespace gr::stbc {

//! Slides the pilots along the symbols of every antenna.
class pilot_search
{
public:
    //! The starts that one call tries.
    static constexpr unsigned starts = 128;
    using shares = std::array<float, starts>;

    pilot_search(const flat_pilots& pilots, unsigned num_rx);

    //! The symbols that one call reads.
    unsigned symbols() const { return starts + d_pilots.length() - 1; }

    //! pilot_match::share() at each start, with no carrier offset taken out.
    //! \param samples with antennas \p stride apart, and symbols \p step apart
    void slide(const ofdm::sample* samples,
               std::ptrdiff_t stride,
               unsigned step,
               shares& result);

private:
    const flat_pilots d_pilots;
    const unsigned d_num_rx;
    std::vector<float> d_real, d_imag; // of one antenna's symbols
    std::vector<float> d_power;        // of those of all antennas
};

} // namespace gr::stbc
