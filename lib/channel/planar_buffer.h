// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel_kernels.h"
#include "core/common/stream_window.h"

#include <algorithm>
#include <vector>

namespace gr::stbc::channel {

//! Streams of planar samples in one allocation, with the slack that the kernels need.
class planar_buffer
{
public:
    planar_buffer(unsigned streams, std::size_t capacity)
        : d_plane(capacity + vector_slack), d_values(2 * d_plane * streams)
    {
    }

    planar operator[](unsigned stream)
    {
        float* const re = d_values.data() + stream * stride();
        return { re, re + d_plane };
    }

    //! From a sample of one stream to the same sample of the next.
    std::ptrdiff_t stride() const { return 2 * d_plane; }

private:
    std::size_t d_plane;
    std::vector<float> d_values;
};

inline void clear(planar samples, std::size_t count)
{
    std::fill_n(samples.re, count, 0);
    std::fill_n(samples.im, count, 0);
}

//! The ranges may overlap if `to` comes first.
inline void copy(planar from, std::size_t count, planar to)
{
    std::copy_n(from.re, count, to.re);
    std::copy_n(from.im, count, to.im);
}

//! A window of fixed size on planar streams. Before sample 0 are zeros.
class sample_queue : public stream_window<float>
{
public:
    //! Samples after the end that can be cleared, to be read as silence.
    static constexpr std::size_t ahead = 16;

    //! \param history samples that stay readable before the one last given to release()
    sample_queue(unsigned streams, std::size_t history)
        : stream_window(2 * streams,
                        history + std::max<std::size_t>(4096, history) + ahead),
          d_history(history)
    {
        static_assert(slack >= vector_slack);
        reset();
    }

    unsigned streams() const { return stream_window::streams() / 2; }
    std::size_t room() const { return stream_window::room() - ahead; }
    std::ptrdiff_t stride() const { return 2 * stream_window::stride(); }
    planar at(unsigned stream, std::int64_t sample)
    {
        return { stream_window::at(2 * stream, sample),
                 stream_window::at(2 * stream + 1, sample) };
    }

    //! Puts zeros after the end, until the next samples take their place.
    void clear_ahead()
    {
        for (unsigned stream = 0; stream < streams(); stream++)
            clear(at(stream, end()), ahead);
    }

    //! Says that reading has come as far as `sample`.
    void release(std::int64_t sample)
    {
        release_before(std::min(sample, end()) - d_history);
    }
    void reset() { restart(0, d_history); }

private:
    std::int64_t d_history;
};

} // namespace gr::stbc::channel
