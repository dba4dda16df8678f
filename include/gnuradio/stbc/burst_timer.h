// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/stbc/api.h>

#include <cstdint>
#include <functional>
#include <string>
#include <utility>

namespace gr::stbc {

//! Reads a device's clock, as whole seconds and a fraction.
using clock_reader = std::function<std::pair<std::int64_t, double>()>;

/*!
 * \brief Makes tagged bursts of total power 1 fit for a radio: scaled, padded and timed.
 *
 * A burst is held until all of it has come, and only then given its time, so a producer
 * that stalls delays a burst and cannot break it. A burst whose peak would pass +-1 is
 * scaled down as a whole. The tags on its first sample go with it; a tx_time among them
 * is kept if it can still be met. Bursts start on every fourth sample, as an X410 needs,
 * so such a burst gets up to three more zeros in front. The message port "bursts" gives
 * the times of each burst, for a tx_monitor.
 *
 * Samples outside any burst, and bursts that are cut short, too long or not finite, are
 * dropped and counted. stop() waits for the last burst, which would be cut if the device
 * were closed.
 *
 * With an empty length tag the input is one endless burst, which leaves with a tag
 * packet_len that never runs out. It gets a new time if it falls behind the clock. Its
 * peaks are clipped, and scaled_down() and dropped() count samples.
 */
class STBC_API burst_timer : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<burst_timer>;

    static constexpr std::size_t max_burst_samples = std::size_t{ 1 } << 22;

    /*!
     * \param clock empty for bursts with no tx_time, as for a recording
     * \param backoff_db how far the mean power of a channel is under full scale
     * \param padding zeros before and after each burst, and samples between two bursts
     * \param lead_time seconds from giving a burst its time to that time, at least
     * \throws std::invalid_argument naming the value and what is allowed
     */
    static sptr make(unsigned num_channels,
                     double samp_rate,
                     clock_reader clock,
                     double backoff_db,
                     long padding,
                     double lead_time,
                     const std::string& length_tag);

    virtual std::uint64_t bursts() const = 0;
    virtual std::uint64_t scaled_down() const = 0;
    virtual std::uint64_t dropped() const = 0;
    virtual std::uint64_t untagged_samples() const = 0;
    //! The device time at which the last burst ends.
    virtual double end_time() const = 0;
    //! Bursts that got another time, since their tx_time was too early or no time at all.
    virtual std::uint64_t retimed() const = 0;
};

} // namespace gr::stbc
