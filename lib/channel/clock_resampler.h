// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "planar_buffer.h"

#include <optional>

namespace gr::stbc::channel {

//! Resamples streams from the transmitter's clock to the receiver's.
class clock_resampler
{
public:
    //! Holds from the next sample on, with no jump in time.
    void set_offset_ppm(double ppm);

    //! Moves as many samples as `sent` allows and `received` has room for.
    //! \param until go on to this received sample, as if silence followed those sent
    void resample(sample_queue& sent,
                  sample_queue& received,
                  std::optional<std::int64_t> until = {});

    //! False while the two clocks agree, and always have.
    bool slips() const { return d_slope != 0 || d_drift_at_anchor != 0; }

    //! The received sample nearest to a sent one, if the offset stays as it is.
    std::int64_t received_index(std::int64_t sent) const;

    //! Makes the next sample number 0 on both clocks.
    void restart();

private:
    //! How far received sample n lies after sent sample n.
    double drift(std::int64_t n) const;

    std::int64_t d_next = 0;
    std::int64_t d_anchor = 0;
    double d_drift_at_anchor = 0;
    double d_slope = 0;
};

} // namespace gr::stbc::channel
