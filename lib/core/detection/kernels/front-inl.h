// SPDX-License-Identifier: GPL-3.0-or-later
//
// Brings a job's samples and channels into the lanes, and remembers a channel that lasts.
#if defined(STBC_FRONT_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef STBC_FRONT_INL_H
#undef STBC_FRONT_INL_H
#else
#define STBC_FRONT_INL_H
#endif

#include "channel-inl.h"
#include "kernels.h"

#include <hwy/cache_control.h>

#include <cstring>

HWY_BEFORE_NAMESPACE();
namespace gr::stbc::simd::HWY_NAMESPACE {

//! Passed by value into inlined code, which is thus compiled for any that are constants.
struct codeword_sizes {
    unsigned slots;
    unsigned receivers;
    unsigned rows;
    unsigned symbols;
};

class front_end
{
public:
    explicit front_end(const program& compiled)
        : d_program(compiled), d_channel(compiled), d_has_tree(compiled.has_tree()),
          d_inputs(2 * compiled.num_slots * compiled.num_rx), d_samples(2 * d_inputs),
          d_centres(compiled.matched_filter.outputs),
          d_equaliser(d_inputs, compiled.layout.rows()),
          d_wrapped(num_lanes * d_channel.matrix_size())
    {
    }

    const lane_channel& channel() const { return d_channel; }
    vec* centres() const { return d_centres.get(); }

    void reserve(const channel_view& channel)
    {
        if (!is_remembered(channel.period))
            return;
        d_known.reserve(channel.period * d_channel.matrix_size());
        const std::size_t size = d_channel.state_size() * table_width(channel.period);
        if (channel.period > 1 && d_table.size() < size)
            d_table.resize(size);
    }

    void start(const detection_job& job, float noise_var)
    {
        d_job = &job;
        const bool same_noise =
            noise_var == d_noise_var || d_program.method != detection_method::mmse;
        d_noise_var = noise_var;

        const std::size_t period = job.channel.period;
        const std::size_t size =
            is_remembered(period) ? period * d_channel.matrix_size() : 0;
        if (size == 0) {
            d_known.clear();
        } else if (!same_noise || size != d_known.size() ||
                   std::memcmp(matrices(), d_known.data(), size * sizeof(float)) != 0) {
            d_known.assign(matrices(), matrices() + size);
            period == 1 ? learn_fixed() : learn_periodic(period);
        }
    }

    //! Fills centres() for some codewords. Returns the lanes that can be detected; the
    //! centres of the others are zero.
    HWY_INLINE mask load(codeword_sizes sizes, std::size_t first, unsigned lanes)
    {
        load_samples(sizes, first, lanes);
        if (d_job->channel.period == 0 || d_has_tree)
            prefetch_next(first);
        // With constant sizes and more rows, GCC no longer keeps the sums in registers.
        if (d_job->channel.period == 1 && sizes.rows > 8) {
            apply(d_equaliser, d_samples.get(), centres());
        } else if (d_job->channel.period == 1) {
            apply(d_equaliser.factors.data(),
                  2 * sizes.slots * sizes.receivers,
                  dense_map::padded(sizes.rows),
                  d_samples.get(),
                  centres());
        } else {
            load_channels(first, lanes);
            d_channel.find_centres(d_samples.get(), centres());
        }

        vec* x = centres();
        const unsigned rows = sizes.rows;
        // An odd number of rows is padded with zeros.
        vec sum = hn::Abs(x[0]) + hn::Abs(x[1]);
        for (unsigned row = 2; row < rows; row += 2)
            sum = sum + (hn::Abs(x[row]) + hn::Abs(x[row + 1]));
        // Also false for NaN. Beyond this, squares could overflow.
        const mask good = hn::And(sum < all(1e15F), d_channel.usable());
        if (HWY_UNLIKELY(!hn::AllTrue(floats, good)))
            for (unsigned row = 0; row < rows; row++)
                x[row] = hn::IfThenElseZero(good, x[row]);
        return hn::And(good, hn::FirstN(floats, lanes));
    }

private:
    const float* matrices() const
    {
        return reinterpret_cast<const float*>(d_job->channel.matrices);
    }

    //! A longer period would not stay in the cache, and is no faster than starting anew.
    bool is_remembered(std::size_t period) const
    {
        constexpr std::size_t most_floats = 1 << 20;
        return period == 1 ||
               (period > 1 && period <= most_floats / d_channel.state_size());
    }

    //! Whole vectors, and enough that one can start at any phase.
    static std::size_t table_width(std::size_t period)
    {
        return (period + 2 * num_lanes - 2) / num_lanes * num_lanes;
    }

    //! Centres are linear in the samples, so one matrix does all that find_centres()
    //! does. Its columns are the centres of unit samples, one in each lane.
    void learn_fixed()
    {
        for (unsigned i = 0; i < d_channel.matrix_size(); i++)
            d_channel.matrix()[i] = all(matrices()[i]);
        d_channel.prepare(d_noise_var);

        const unsigned stride = d_equaliser.outputs;
        for (unsigned first = 0; first < d_inputs; first += num_lanes) {
            const vec input = hn::Iota(floats, static_cast<float>(first));
            for (unsigned i = 0; i < d_inputs; i++)
                d_samples.get()[i] = hn::IfThenElseZero(input == all(i), all(1));
            d_channel.find_centres(d_samples.get(), centres());
            store_records(centres(),
                          stride,
                          HWY_MIN(d_inputs - first, num_lanes),
                          &d_equaliser.at(first, 0),
                          stride);
        }
    }

    void learn_periodic(std::size_t period)
    {
        const std::size_t width = table_width(period);
        for (std::size_t phase = 0; phase < width; phase += num_lanes) {
            prepare_from(phase % period, period);
            for (unsigned i = 0; i < d_channel.state_size(); i++)
                hn::StoreU(d_channel.state()[i], floats, &d_table[i * width + phase]);
        }
    }

    void prepare_from(std::size_t phase, std::size_t period)
    {
        const unsigned size = d_channel.matrix_size();
        const float* from = matrices() + phase * size;
        if (phase + num_lanes > period) {
            for (unsigned lane = 0; lane < num_lanes; lane++)
                std::copy_n(matrices() + (phase + lane) % period * size,
                            size,
                            &d_wrapped[lane * size]);
            from = d_wrapped.data();
        }
        prepare_from(from, num_lanes);
    }

    HWY_NOINLINE void prepare_from(const float* from, unsigned lanes)
    {
        const unsigned size = d_channel.matrix_size();
        load_records(from, size, size, lanes, d_channel.matrix());
        d_channel.prepare(d_noise_var);
    }

    //! Has the next vector's input fetched from memory while this one is worked on. The
    //! pauses between the reads are too long for the processor to do that by itself.
    HWY_INLINE void prefetch_next(std::size_t first) const
    {
        const sample_view& view = d_job->samples;
        const std::size_t next = first + num_lanes;
        if (next + num_lanes > view.count)
            return;
        const auto fetch = [&](const void* records,
                               std::size_t floats_each) STBC_INLINE_LAMBDA {
            constexpr std::size_t floats_in_line = 16;
            const float* from = static_cast<const float*>(records) + next * floats_each;
            for (std::size_t i = 0; i < num_lanes * floats_each; i += floats_in_line)
                hwy::Prefetch(from + i);
        };
        if (d_job->channel.period == 0)
            fetch(matrices(), d_channel.matrix_size());
        if (view.samples != nullptr)
            fetch(view.samples, d_inputs);
    }

    HWY_NOINLINE void load_channels(std::size_t first, unsigned lanes)
    {
        const std::size_t period = d_job->channel.period;
        if (period == 0)
            return prepare_from(matrices() + first * d_channel.matrix_size(), lanes);
        const std::size_t phase = (d_job->channel.first % period + first) % period;
        if (d_known.empty())
            return prepare_from(phase, period);

        const std::size_t width = table_width(period);
        const float* from = &d_table[phase];
        vec* state = d_channel.state();
        for (unsigned i = 0, size = d_channel.state_size(); i < size; i++)
            state[i] = hn::LoadU(floats, from + i * width);
    }

    HWY_INLINE void load_samples(codeword_sizes sizes, std::size_t first, unsigned lanes)
    {
        const sample_view& view = d_job->samples;
        const unsigned num_rx = sizes.receivers;
        const unsigned size = 2 * sizes.slots;
        const unsigned inputs = size * num_rx;
        vec* y = d_samples.get();
        if (view.antennas != nullptr) {
            for (unsigned r = 0; r < num_rx; r++) {
                const auto* from = reinterpret_cast<const float*>(view.antennas[r]);
                load_records(from + first * size, size, size, lanes, y + r * size);
            }
            return;
        }
        const auto* from = reinterpret_cast<const float*>(view.samples);
        vec* packed = y + inputs;
        load_records(from + first * inputs, inputs, inputs, lanes, packed);
        for (unsigned t = 0; t < size; t += 2) {
            for (unsigned r = 0; r < num_rx; r++, packed += 2) {
                y[r * size + t] = packed[0];
                y[r * size + t + 1] = packed[1];
            }
        }
    }

    const program& d_program;
    const detection_job* d_job = nullptr;
    lane_channel d_channel;
    bool d_has_tree;
    unsigned d_inputs;
    vectors d_samples;
    vectors d_centres;

    std::vector<float> d_known; //!< the matrices that are remembered
    float d_noise_var = 0;
    dense_map d_equaliser;      //!< of a fixed channel
    std::vector<float> d_table; //!< of a periodic one: the state's values at each phase
    std::vector<float> d_wrapped;
};

} // namespace gr::stbc::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
