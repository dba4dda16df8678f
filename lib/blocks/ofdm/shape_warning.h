// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/frame/frame_layout.h"
#include "link/receive/shape_search.h"

#include <gnuradio/logger.h>

namespace gr::stbc::ofdm {

//! Warns once of each shape of frame that is heard in place of a receiver's own.
class shape_warning
{
public:
    shape_warning(gr::logger& log, const frame_layout& own)
        : d_log(log), d_own{ own.fft_len, own.cp_len, own.ports }
    {
    }

    //! \returns the shape if it is not the receiver's, or else zeros
    frame_shape check(const std::optional<frame_shape>& heard)
    {
        if (!heard || *heard == d_own)
            return {};
        if (std::find(d_told.begin(), d_told.end(), *heard) == d_told.end()) {
            d_told.push_back(*heard);
            d_log.warn("the frames in the input were sent with {}, but this receiver has "
                       "{}; both ends must agree",
                       differences(*heard, d_own),
                       differences(d_own, *heard));
        }
        return *heard;
    }

private:
    static std::string differences(frame_shape shape, frame_shape other)
    {
        std::string text;
        const auto add = [&](const char* name, unsigned value, unsigned others) {
            if (value != others)
                text += fmt::format("{}{}{}", text.empty() ? "" : " and ", name, value);
        };
        add("fft_len=", shape.fft_len, other.fft_len);
        add("cp_len=", shape.cp_len, other.cp_len);
        add("num_tx up to ", shape.ports, other.ports);
        return text;
    }

    gr::logger& d_log;
    frame_shape d_own;
    std::vector<frame_shape> d_told;
};

} // namespace gr::stbc::ofdm
