// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/detection/soft_input/mmse_pic.h"
#include "link/frame/frame_header.h"

#include <gnuradio/stbc/detector.h>
#include <gnuradio/stbc/qam_points.h>

#include <map>

namespace gr::stbc::ofdm {

//! The detectors of one code and QAM order.
struct mode_detectors {
    std::unique_ptr<mmse_pic> linear;
    detector::sptr exact;
};

//! Keeps the detectors of some modes, since a transmitter may go back and forth between
//! them.
class detector_cache
{
public:
    //! They are valid until the next call.
    mode_detectors&
    get(const frame_header& header, const code::sptr& code, unsigned num_rx)
    {
        constexpr std::size_t most_modes = 8; // only a bound on memory
        const std::pair mode(header.code_id, header.qam_order);
        if (const auto kept = d_modes.find(mode); kept != d_modes.end())
            return kept->second;
        if (d_modes.size() == most_modes)
            d_modes.clear();
        const auto points = qam_points(header.qam_order);
        return d_modes[mode] = { mmse_pic::make(*code, points, num_rx),
                                 num_rx >= code->min_rx()
                                     ? detector::make(code, points, num_rx)
                                     : nullptr };
    }

private:
    std::map<std::pair<unsigned, unsigned>, mode_detectors> d_modes;
};

} // namespace gr::stbc::ofdm
