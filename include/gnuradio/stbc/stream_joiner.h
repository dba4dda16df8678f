// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/stbc/api.h>

#include <vector>

namespace gr::stbc {

/*!
 * \brief Keeps the streams of separate radios that share a time in step, by rx_time.
 *
 * Each radio starts and overflows alone. A sample is passed on only if every radio has
 * one for its time, to within half a sample. Every output gets rx_time, rx_rate and its
 * own rx_freq at the start, after a gap, and where any radio has tags. The times are the
 * first radio's. No other tags pass, and the block stores no samples.
 */
class STBC_API stream_joiner : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<stream_joiner>;

    /*!
     * \param channels how many each radio has. Its ports follow those of the one before.
     * \param samp_rate the radios' own, exactly
     * \throws std::invalid_argument naming the value and what is allowed
     */
    static sptr make(const std::vector<unsigned>& channels, double samp_rate);
};

} // namespace gr::stbc
