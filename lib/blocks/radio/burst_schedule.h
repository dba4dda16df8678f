// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/common/time_tags.h"

#include <gnuradio/stbc/burst_timer.h>

#include <chrono>

namespace gr::stbc {

//! Gives each burst a time that it can still reach, after the burst before it.
class burst_schedule
{
public:
    //! \param lead_time the seconds that a burst may need to get to the device
    //! \param padding the zeros that a burst starts with, and the samples between bursts
    burst_schedule(clock_reader clock,
                   double samp_rate,
                   double lead_time,
                   std::size_t padding);

    //! Forgets every burst, as when the flowgraph starts.
    void reset() { d_reading.reset(); }

    struct slot {
        device_time start;
        std::size_t extra_zeros; //!< to put in front, so that the signal keeps its time
        bool as_wanted;
    };

    //! The first free start for a burst whose signal must not begin before \p wanted.
    slot place(std::size_t length, device_time wanted);

    //! Whether more samples can still reach the device before the last burst ends.
    bool can_extend();
    //! Moves the end of the last burst.
    void extend(std::ptrdiff_t samples);

    //! When the last burst ends.
    device_time end() const { return d_end; }
    //! Sleeps until then, for 2 s at most; it does not ask the device.
    void wait_for_end() const;

private:
    using host_clock = std::chrono::steady_clock;

    //! \returns whether it is the first reading, or the clock was set back
    bool read_clock_if_due();
    device_time now() const;

    const clock_reader d_clock;
    const double d_samp_rate;
    const double d_lead_time;
    const std::size_t d_padding;
    std::optional<device_time> d_reading;
    host_clock::time_point d_read_at;
    device_time d_end = 0;
};

//! Tells a tx_monitor of a burst.
pmt::pmt_t burst_message(device_time start, device_time end, unsigned num_channels);

} // namespace gr::stbc
