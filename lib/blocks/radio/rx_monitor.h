// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "device_time.h"

#include <gnuradio/stbc/api.h>
#include <gnuradio/sync_block.h>

#include <cstdint>
#include <mutex>
#include <vector>

namespace gr::stbc::radio {

struct rx_levels {
    std::uint64_t samples = 0; //!< on each channel
    std::uint64_t overflows = 0;
    std::uint64_t lost_samples = 0;
    double time = 0; //!< of the next sample, on the device's clock
    //! For each channel: I and Q values at full scale, and the sum of |x|^2.
    std::vector<std::uint64_t> clipped;
    std::vector<double> energy;
};

//! Watches the outputs of a usrp_source for clipping, and for breaks in rx_time.
class STBC_API rx_monitor : public gr::sync_block
{
public:
    rx_monitor(unsigned num_channels, double samp_rate);

    rx_levels levels() const;

    bool start() override;
    int work(int noutput_items,
             gr_vector_const_void_star& inputs,
             gr_vector_void_star& outputs) override;

private:
    void note_time(const tag_t& tag);
    device_time time_at(std::uint64_t item) const;

    const double d_samp_rate;
    const pmt::pmt_t d_time_key = pmt::intern("rx_time");
    std::vector<tag_t> d_tags;
    bool d_has_time = false;
    device_time d_tagged_time = 0;
    std::uint64_t d_tagged_item = 0;

    mutable std::mutex d_mutex;
    rx_levels d_levels;
};

} // namespace gr::stbc::radio
