// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/common/time_tags.h"
#include "frame_tags.h"
#include "link/receive/frame_finder.h"
#include "link_counters.h"
#include "shape_warning.h"

#include <mutex>

namespace gr::stbc::ofdm {

//! The front of a receiver: a block's inputs and their tags in, whole frames out.
class frame_input : public input_cursor
{
public:
    //! \throws std::invalid_argument naming the value and what is allowed
    frame_input(gr::block& block,
                rx_counters& counters,
                const frame_layout& layout,
                unsigned num_rx,
                double samp_rate,
                const std::vector<code::sptr>& codes);

    void set_samp_rate(double samp_rate) { d_time.set_rate(samp_rate); }
    void begin(const gr_vector_int& available,
               const gr_vector_const_void_star& inputs) override;

    //! The next frame, valid until the next call; null when the input holds no more.
    found_frame* next();
    //! The dictionary of the frame that next() just gave.
    pmt::pmt_t describe(const sighted_frame& frame) const;
    //! Safe from any thread.
    ofdm_rx_survey survey() const;

    //! If set, it hears of each frame that will not come out of next(), once it is
    //! counted.
    frame_finder::loss_handler on_loss;

private:
    void feed();
    void update_survey();
    void lose(const sighted_frame& frame, frame_loss loss, const std::string& reason);

    rx_counters& d_counters;
    stream_time d_time;
    timeline d_timeline; //!< of the samples in the finder
    frame_finder d_finder;
    shape_watch d_shapes;
    shape_warning d_shape_warning;
    unsigned d_fft_len;
    std::vector<const sample*> d_antennas;
    mutable std::mutex d_survey_mutex;
    ofdm_rx_survey d_survey;
};

} // namespace gr::stbc::ofdm
