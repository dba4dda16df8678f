// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/common/span.h"
#include "sample_kernels.h"

#include <bitset>

// What is done to each antenna's samples: as they arrive, and once a frame is found in
// them.
namespace gr::stbc::ofdm {

//! Samples of a frame at unit level stay in this range, so that nothing after overflows.
inline constexpr part_range frame_range{ 1e-12F, 1e5F };

using antenna_set = std::bitset<link_limits::max_rx>;

inline antenna_set all_antennas(unsigned num_rx) { return (1U << num_rx) - 1; }

//! How one antenna differs from the frame as a whole.
struct antenna_trim {
    sample_index lag = 0; //!< samples by which it is late; never negative
    double offset = 0;    //!< in carriers
    double gain = 1;      //!< the frame's level over its own
};

//! Where a frame lies in the received stream, and what the radios have done to it.
struct sync_estimate {
    //! A little before the first path, so that every path falls within the prefix.
    sample_index start = 0;
    double delay = 0;          //!< samples from there to the centre of the paths
    double carrier_offset = 0; //!< in carriers
    double level = 1;          //!< rms
    std::array<sample, link_limits::max_rx> dc{};
    double echo = 0; //!< the power of the paths outside the prefix, over that inside
    notch_filter notch;
    antenna_set left_out{}; //!< those in which the frame was not found here
    antenna_set strong{};   //!< those in which it cannot lie anywhere else
    std::array<antenna_trim, link_limits::max_rx> trims{};

    //! Takes a mean over the antennas in use to one over all, in dB.
    double used_db(unsigned num_rx) const
    {
        return 10 * std::log10(1 - 1.0 * left_out.count() / num_rx);
    }
    //! That of the latest antenna.
    sample_index lag() const;
    //! Takes some antennas from another sighting of the frame, which is no earlier.
    void join(const sync_estimate& other, antenna_set antennas);
};

//! Appends \p count samples of each antenna. NaN, infinite and vanishing values become 0.
void condition_input(span<const sample* const> antennas,
                     std::size_t count,
                     sample_history& history);

//! Sets impulses to 0, from \p first to \p end. It reads up to 96 samples before
//! \p first, and none from \p limit on, which is at least 8 after \p end.
void blank_impulses(sample_history& history,
                    sample_index first,
                    sample_index end,
                    sample_index limit);

/*!
 * \brief Fills \p frame with that many samples from the start, at unit level and with the
 * interference and the carrier and DC offsets removed.
 *
 * \param frame has a stream for each antenna in use, or else for every antenna. Those
 *        that are left out then get zeros.
 * \param first the samples before this one are not wanted, and get no set value
 */
void extract_frame(const sample_history& history,
                   const sync_estimate& sync,
                   unsigned fft_len,
                   std::size_t length,
                   antenna_streams& frame,
                   std::size_t first = 0);

} // namespace gr::stbc::ofdm
