// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/stbc/api.h>

namespace gr::stbc {

/*!
 * \brief Finds symbol timing, frame start and carrier offset from pilot_inserter_cc's
 * pilots, on all antennas together.
 *
 * Nr matched-filtered streams go in. Out come whole frames at one sample per symbol,
 * pilots first and without carrier offset, as channel_estimator_cc wants them. Nothing
 * comes out while there is no signal. The input's tags are dropped.
 */
class STBC_API pilot_sync_cc : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<pilot_sync_cc>;

    //! On the first item of each lock, on output 0: where that frame starts in the input,
    //! as a real number of samples.
    static constexpr const char* lock_tag = "stbc_lock";
    //! On the first item of each frame, on output 0: freq_offset() and
    //! clock_offset_ppm().
    static constexpr const char* freq_offset_tag = "stbc_freq_offset";
    static constexpr const char* clock_offset_tag = "stbc_clock_offset_ppm";

    /*!
     * \param pilot_len at least 16, and 4 for each transmit antenna
     * \param sps samples per symbol. With 1, the symbol timing must be right already.
     * \throws std::invalid_argument for a size out of range
     */
    static sptr make(unsigned num_tx,
                     unsigned num_rx,
                     unsigned data_len,
                     unsigned pilot_len,
                     unsigned sps = 1);

    virtual bool locked() const = 0;
    //! How often the signal has been found.
    virtual std::uint64_t locks() const = 0;
    //! How much too high the latest frame arrived, in cycles per symbol.
    virtual double freq_offset() const = 0;
    //! How fast the receiver's sample clock runs.
    virtual double clock_offset_ppm() const = 0;
};

} // namespace gr::stbc
