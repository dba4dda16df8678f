// SPDX-License-Identifier: GPL-3.0-or-later
#include "frame_input.h"

#include "blocks/common/length_tags.h"

#include <gnuradio/stbc/tags.h>

namespace gr::stbc::ofdm {

frame_input::frame_input(gr::block& block,
                         rx_counters& counters,
                         const frame_layout& layout,
                         unsigned num_rx,
                         double samp_rate,
                         const std::vector<code::sptr>& codes)
    : input_cursor(block), d_counters(counters),
      d_time(samp_rate, false, std::ref(counters.bad_tag)),
      d_finder(layout, num_rx, codes, [this](const auto&... what) { lose(what...); }),
      d_shapes(num_rx), d_shape_warning(counters.log, layout), d_fft_len(layout.fft_len),
      d_antennas(num_rx)
{
    for (const auto& [own, built_in] : code_table(layout.ports, codes).hidden)
        counters.log.warn("the code '{}' has the same id as '{}', whose frames will be "
                          "lost; negate one of its weights at both ends",
                          own,
                          built_in);
}

void frame_input::lose(const sighted_frame& frame,
                       frame_loss loss,
                       const std::string& reason)
{
    (loss == frame_loss::header_failure ? d_counters.header_failed
     : loss == frame_loss::cut          ? d_counters.cut
                                        : d_counters.unsupported)(reason);
    if (on_loss)
        on_loss(frame, loss, reason);
}

ofdm_rx_survey frame_input::survey() const
{
    const std::lock_guard lock(d_survey_mutex);
    return d_survey;
}

void frame_input::begin(const gr_vector_int& available,
                        const gr_vector_const_void_star& inputs)
{
    input_cursor::begin(available, inputs);
    if (restarted()) {
        d_finder.restart(offset(), "the flowgraph started again before its end");
        d_time.forget_time();
    }
}

//! Hands the finder the samples up to the next rx_time or rx_rate tag.
void frame_input::feed()
{
    // Few enough that they are still in the cache when the finder comes to them.
    constexpr std::size_t most = 2048;
    if (const double lost = d_time.read_tags(tags(1)); lost != 0) {
        d_counters.time_jumped(fmt::format("{:.0f} samples", lost));
        d_finder.restart(offset(), "samples were lost before its end");
    }
    // Only now, since the frames that a gap cuts began before it.
    d_timeline = d_time.latest();

    std::size_t count = std::min(available(), most);
    for (const gr::tag_t& tag : tags(count))
        if (tag.offset > offset() && d_time.reads(tag))
            count = std::min<std::size_t>(count, tag.offset - offset());
    static const pmt::pmt_t length_key = pmt::intern(tags::packet_len);
    for (const gr::tag_t& tag : tags(count))
        if (const std::uint64_t length = usable_length(tag, length_key, 1U << 31))
            d_finder.mark_burst(static_cast<sample_index>(tag.offset),
                                static_cast<sample_index>(length));
    for (unsigned rx = 0; rx < d_antennas.size(); rx++)
        d_antennas[rx] = items<sample>(rx);
    d_finder.push(d_antennas.data(), count);
    if (d_finder.awaits_frame())
        d_shapes.rest();
    d_shapes.push(d_antennas.data(), count);
    advance(count);
    update_survey();
}

void frame_input::update_survey()
{
    const frame_shape other = d_shape_warning.check(d_shapes.shape());
    const notch_filter& notch = d_finder.notch();
    const std::lock_guard lock(d_survey_mutex);
    d_survey = { d_finder.stray_preambles(),
                 share_in_db(notch.interference),
                 notch.frequency * d_time.rate(),
                 other.fft_len,
                 other.cp_len,
                 other.ports };
}

found_frame* frame_input::next()
{
    found_frame* frame = d_finder.next();
    while (!frame && available() > 0) {
        feed();
        frame = d_finder.next();
    }
    if (frame)
        d_shapes.rest();
    if (frame || !ended())
        return frame;

    d_finder.pad_last_frame();
    frame = d_finder.next();
    if (frame)
        return frame;
    d_shapes.finish();
    update_survey();
    d_finder.restart(offset(), "the input ended before it did");
    return nullptr;
}

pmt::pmt_t frame_input::describe(const sighted_frame& frame) const
{
    const auto time = d_timeline.time_at(frame.sample_offset());
    return describe_sighting(frame,
                             time ? time_tag(*time) : nullptr,
                             d_timeline.rate,
                             d_fft_len,
                             d_antennas.size());
}

} // namespace gr::stbc::ofdm
