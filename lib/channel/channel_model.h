// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "clock_resampler.h"
#include "front_end.h"
#include "moving_taps.h"

#include <optional>

namespace gr::stbc {

/*!
 * \brief The simulated channel behind mimo_channel, on plain buffers.
 *
 * Samples pass the receiver's sample clock, the fading paths and the front end, in that
 * order. The output is the same, bit for bit, however it is pushed and pulled. A delay
 * that is no whole number of samples, and a clock offset, each hold back up to 12 samples
 * until more input comes, or end_burst() or finish() is called. Not safe from several
 * threads.
 */
class STBC_API channel_model
{
public:
    using stream = std::vector<std::complex<float>>;

    //! \throws std::invalid_argument for a value out of range, which it names
    channel_model(unsigned num_tx, unsigned num_rx, const channel_options& options);

    unsigned num_tx() const { return d_num_tx; }
    unsigned num_rx() const { return d_num_rx; }
    const channel_options& options() const { return d_options; }
    //! Seed, sample rate, block length, paths and delays must stay as they are.
    //! \throws std::invalid_argument as the constructor does, and then changes nothing
    void set_options(const channel_options& options);

    //! The most samples that push() takes now. It is above 0 whenever ready() is 0,
    //! until finish().
    std::size_t room() const { return finished() || d_burst_end ? 0 : d_sent.room(); }
    void push(const std::complex<float>* const* antennas, std::size_t count);
    /*!
     * \brief Makes all of the burst that was pushed last ready, up to burst_index().
     *
     * Those samples are computed as if silence followed, and nothing can be pushed until
     * they are pulled. Later echoes of the burst fall on the next one, as they would
     * have.
     */
    void end_burst();
    //! Whether end_burst() makes any difference.
    bool holds_back() const;
    //! Ends the input. The output goes on until the longest delay has run out.
    void finish();
    bool finished() const { return d_output_end.has_value(); }

    //! The most samples that pull() gives now.
    std::size_t ready() const;
    void pull(std::complex<float>* const* antennas, std::size_t count);

    //! Drops what is on its way, and numbers samples from 0 again. Fading and noise go
    //! on.
    void restart();

    std::uint64_t pushed() const { return d_sent.end(); }
    std::uint64_t pulled() const { return d_now; }
    //! The output sample that belongs to an input sample, before any path's delay.
    std::uint64_t output_index(std::uint64_t input) const;
    //! The same, after the shortest path's delay.
    std::uint64_t burst_index(std::uint64_t input) const
    {
        return output_index(input) + d_line.lead();
    }

    //! Whether the channel changes within a block of fading.
    bool moves() const { return d_fading.speed() != 0 || d_front_end.turns(); }
    //! The first output sample of the next block of fading.
    std::uint64_t block_end() const { return d_fading.block_end(d_now); }
    double noise_var() const { return d_front_end.noise_var(); }

    //! The channel of the next output sample at the centre frequency, [tx][rx].
    void current_channel(std::complex<float>* matrix);

    //! As mimo_channel::frequency_response().
    stream frequency_response(std::uint64_t sample, const std::vector<double>& hertz);

private:
    void resample();
    void propagate(std::size_t count);

    unsigned d_num_tx;
    unsigned d_num_rx;
    channel_options d_options;

    channel::clock_resampler d_clock;
    channel::fading d_fading;
    channel::delay_line d_line;
    channel::moving_taps d_taps;
    channel::front_end d_front_end;

    channel::sample_queue d_sent;      // on the transmitter's clock
    channel::sample_queue d_resampled; // on the receiver's
    std::vector<std::ptrdiff_t> d_tap_offsets;
    channel::planar_buffer d_received;
    std::uint64_t d_now = 0;
    std::optional<std::int64_t> d_burst_end; // in d_resampled, until the burst is out
    std::optional<std::uint64_t> d_output_end;
};

} // namespace gr::stbc
