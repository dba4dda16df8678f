// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "header_reader.h"
#include "link/estimation/tx_delays.h"
#include "link/frame/link_codes.h"
#include "link/sync/synchroniser.h"

namespace gr::stbc::ofdm {

//! What the search has learnt of a frame.
struct sighted_frame {
    sync_estimate alignment;
    frame_header header{};
    code::sptr payload_code{}; //!< null without a header that this receiver can follow
    std::optional<double> snr_db{}; //!< by the first training, if that was read
    //! By the same training, in samples. Without a payload_code there is one for each
    //! port.
    std::vector<float> tx_delays{};
    bool overlapped = false; //!< another frame began before its end

    //! The input sample at which the frame starts, by the centre of its paths.
    std::uint64_t sample_offset() const
    {
        return std::max<sample_index>(alignment.start + std::lround(alignment.delay), 0);
    }
};

inline constexpr const char* overlap_reason = "another frame began before its end";

enum class frame_loss { header_failure, unsupported, mirrored, cut };

//! Where there is interference, a frame is acquired both with its notch and without.
struct acquired_frame {
    acquisition plain;
    acquisition notched;

    const acquisition& better() const
    {
        return notched.finding > plain.finding ? notched : plain;
    }
};

struct header_verdict {
    sighted_frame frame;
    frame_loss loss;    //!< if it has no payload_code
    std::string reason; //!< for that loss
};

//! Reads an acquired frame's header, and judges whether this receiver can follow it.
class header_judge
{
public:
    header_judge(const frame_layout& layout,
                 unsigned num_rx,
                 const std::vector<code::sptr>& user_codes)
        : d_layout(layout), d_codes(layout.ports, user_codes), d_readers(num_rx)
    {
    }

    //! Gives nothing if it was no frame after all.
    std::optional<header_verdict> judge(const sample_history& history,
                                        const acquired_frame& acquired);

private:
    struct head_reader {
        head_reader(const frame_layout& layout, unsigned num_rx)
            : samples(num_rx), reader(layout, num_rx), delays(layout, num_rx)
        {
        }
        antenna_streams samples;
        header_reader reader;
        tx_delay_meter delays;
    };

    std::string objection(header_status status, const frame_header& header) const;

    const frame_layout& d_layout;
    code_table d_codes;
    //! For each number of antennas in use, from 1; made when it is first needed.
    std::vector<std::unique_ptr<head_reader>> d_readers;
};

} // namespace gr::stbc::ofdm
