// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel_model.h"

#include <volk/volk.h>

#include <stdexcept>
#include <tuple>

namespace gr::stbc {
namespace {

auto fixed_part(const channel_options& options)
{
    return std::tie(options.seed,
                    options.samp_rate,
                    options.block_len,
                    options.profile,
                    options.path_delays,
                    options.path_powers_db,
                    options.tx_delays,
                    options.rx_delays,
                    options.impulse_responses,
                    options.response_taps);
}

} // namespace

channel_model::channel_model(unsigned num_tx,
                             unsigned num_rx,
                             const channel_options& options)
    : d_num_tx(num_tx), d_num_rx(num_rx),
      d_options(channel::checked(options, num_tx, num_rx)),
      d_fading(num_tx, num_rx, options), d_line(num_tx, num_rx, options),
      d_front_end(num_rx, options), d_sent(num_tx, channel::interpolator_reach),
      d_resampled(num_tx, d_line.history()),
      d_received(num_rx, channel::front_end::max_count)
{
    d_clock.set_offset_ppm(options.clock_offset_ppm);
    for (const auto& tap : d_line.taps())
        d_tap_offsets.push_back(tap.tx * d_resampled.stride() + tap.position);
}

void channel_model::set_options(const channel_options& options)
{
    channel::checked(options, d_num_tx, d_num_rx);
    if (fixed_part(options) != fixed_part(d_options))
        throw std::invalid_argument("a channel's seed, sample rate, block length, paths "
                                    "and delays cannot change");
    d_options = options;
    d_clock.set_offset_ppm(options.clock_offset_ppm);
    d_fading.retune(options, d_now);
    d_taps.invalidate();
    d_front_end.retune(options);
}

void channel_model::push(const std::complex<float>* const* antennas, std::size_t count)
{
    for (unsigned tx = 0; tx < d_num_tx; tx++) {
        const channel::planar to = d_sent.at(tx, d_sent.end());
        volk_32fc_deinterleave_32f_x2(to.re, to.im, antennas[tx], count);
    }
    d_sent.commit(count);
    resample();
}

bool channel_model::holds_back() const
{
    return d_line.lookahead() != 0 || d_line.lead() != 0 || d_clock.slips();
}

void channel_model::end_burst()
{
    if (finished())
        return;
    d_burst_end = std::max(d_clock.received_index(d_sent.end()), d_resampled.end());
    resample();
}

void channel_model::finish()
{
    if (finished())
        return;
    d_output_end = pushed() == 0 ? 0 : output_index(pushed()) + d_line.tail();
    resample();
}

void channel_model::resample()
{
    if (d_burst_end && d_now >= *d_burst_end + d_line.lead())
        d_burst_end.reset();
    // After a burst, the output can be ahead by more than the queues hold at once.
    std::int64_t before = 0;
    do {
        before = d_resampled.end();
        d_resampled.release(d_now);
        d_clock.resample(d_sent, d_resampled, d_burst_end);
        if (d_burst_end) {
            d_resampled.clear_ahead();
        } else if (finished()) {
            d_sent.append_zeros(d_sent.room());
            d_clock.resample(d_sent, d_resampled);
        }
    } while (ready() == 0 && d_resampled.end() != before);
}

std::size_t channel_model::ready() const
{
    std::int64_t end = d_resampled.end() - static_cast<std::int64_t>(d_line.lookahead());
    if (d_resampled.end() == d_burst_end)
        end = d_resampled.end() + static_cast<std::int64_t>(d_line.lead());
    if (d_output_end)
        end = std::min<std::int64_t>(end, *d_output_end);
    return std::max<std::int64_t>(0, end - static_cast<std::int64_t>(d_now));
}

void channel_model::propagate(std::size_t count)
{
    for (std::size_t done = 0; done < count;) {
        d_taps.seek(d_now, d_fading, d_line);
        const auto run = std::min<std::uint64_t>(count - done, d_taps.end() - d_now);
        for (unsigned rx = 0; rx < d_num_rx; rx++) {
            const std::size_t first = d_line.first_tap(rx);
            channel::filter(d_resampled.at(0, d_now),
                            &d_tap_offsets[first],
                            &d_taps.values()[first],
                            d_line.first_tap(rx + 1) - first,
                            run,
                            d_received[rx] + done);
        }
        done += run;
        d_now += run;
    }
}

void channel_model::pull(std::complex<float>* const* antennas, std::size_t count)
{
    for (std::size_t done = 0; done < count;) {
        const std::size_t run = std::min(count - done, channel::front_end::max_count);
        propagate(run);
        d_front_end.apply(d_received, run);
        for (unsigned rx = 0; rx < d_num_rx; rx++)
            volk_32f_x2_interleave_32fc(
                antennas[rx] + done, d_received[rx].re, d_received[rx].im, run);
        done += run;
    }
    resample();
}

void channel_model::restart()
{
    d_clock.restart();
    d_fading.restart(d_now);
    d_taps.invalidate();
    d_sent.reset();
    d_resampled.reset();
    d_now = 0;
    d_burst_end.reset();
    d_output_end.reset();
}

std::uint64_t channel_model::output_index(std::uint64_t input) const
{
    return d_clock.received_index(input);
}

void channel_model::current_channel(std::complex<float>* matrix)
{
    d_taps.seek(d_now, d_fading, d_line);
    std::fill_n(matrix, d_num_tx * d_num_rx, 0);
    const std::complex<float>* value = d_taps.values().data();
    for (const auto& tap : d_line.taps())
        matrix[tap.tx * d_num_rx + tap.rx] += *value++;
    const std::complex<float> rotation = d_front_end.rotation();
    for (unsigned i = 0; i < d_num_tx * d_num_rx; i++)
        matrix[i] *= rotation;
}

channel_model::stream channel_model::frequency_response(std::uint64_t sample,
                                                        const std::vector<double>& hertz)
{
    const std::size_t pairs = d_num_tx * d_num_rx;
    const auto& gains = d_fading.gains(sample);
    stream response(hertz.size() * pairs);
    for (std::size_t i = 0; i < hertz.size(); i++)
        d_line.response(gains, hertz[i] / d_options.samp_rate, &response[i * pairs]);
    const auto rotation = d_front_end.rotation(static_cast<std::int64_t>(sample - d_now));
    for (auto& value : response)
        value *= rotation;
    return response;
}

} // namespace gr::stbc
