// SPDX-License-Identifier: GPL-3.0-or-later
#include "frame_input.h"

namespace gr::stbc::ofdm {

frame_input::frame_input(gr::block& block,
                         rx_counters& counters,
                         const frame_layout& layout,
                         unsigned num_rx,
                         double samp_rate,
                         const std::vector<code::sptr>& codes)
    : d_cursor(block), d_clock(counters, samp_rate),
      d_finder(layout,
               num_rx,
               codes,
               [&counters](frame_loss loss, const std::string& reason) {
                   if (loss == frame_loss::header_failure)
                       counters.header_failed();
                   else if (loss == frame_loss::unsupported)
                       counters.unsupported(reason);
                   else
                       counters.cut(reason);
               }),
      d_fft_len(layout.fft_len), d_antennas(num_rx)
{
}

void frame_input::begin(const gr_vector_int& available,
                        const gr_vector_const_void_star& inputs)
{
    d_cursor.begin(available, inputs);
    if (d_cursor.restarted()) {
        d_finder.restart(d_cursor.offset(), "the flowgraph started again before its end");
        d_clock.forget_time();
    }
}

//! Hands the finder the samples up to the next tag that the clock reads.
void frame_input::feed()
{
    // Few enough that they are still in the cache when the finder comes to them.
    constexpr std::size_t most = 2048;
    if (d_clock.read_tags(d_cursor.tags(1)))
        d_finder.restart(d_cursor.offset(), "samples were lost before its end");

    std::size_t count = std::min(d_cursor.available(), most);
    for (const gr::tag_t& tag : d_cursor.tags(count))
        if (tag.offset > d_cursor.offset() && sample_clock::reads(tag))
            count = std::min<std::size_t>(count, tag.offset - d_cursor.offset());
    for (unsigned rx = 0; rx < d_antennas.size(); rx++)
        d_antennas[rx] = d_cursor.items<sample>(rx);
    d_finder.push(d_antennas.data(), count);
    d_cursor.advance(count);
}

const found_frame* frame_input::next()
{
    const found_frame* frame = d_finder.next();
    while (!frame && d_cursor.available() > 0) {
        feed();
        frame = d_finder.next();
    }
    if (frame || !ended())
        return frame;

    d_finder.pad_last_frame();
    frame = d_finder.next();
    if (!frame)
        d_finder.restart(d_cursor.offset(), "the input ended before it did");
    return frame;
}

pmt::pmt_t frame_input::describe(const found_frame& frame) const
{
    const frame_arrival arrival{ frame.sample_offset(),
                                 d_clock.time_of(frame.sample_offset()),
                                 frame.alignment.carrier_offset,
                                 d_clock.rate(),
                                 frame.alignment.level };
    return add_arrival(
        describe_header(frame.header, *frame.payload_code), arrival, d_fft_len);
}

} // namespace gr::stbc::ofdm
