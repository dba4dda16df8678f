// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "planar_buffer.h"

namespace gr::stbc::channel {

//! A window on several streams, addressed by sample number. Before sample 0 are zeros.
class sample_queue
{
public:
    //! \param history samples that stay readable before the one last given to release()
    sample_queue(unsigned streams, std::size_t history)
        : d_streams(streams), d_history(history),
          d_capacity(history + std::max<std::size_t>(4096, history)),
          d_buffer(streams, d_capacity), d_begin(-d_history)
    {
    }

    unsigned streams() const { return d_streams; }
    std::ptrdiff_t stride() const { return d_buffer.stride(); }
    //! The number of the next sample to be written.
    std::int64_t end() const { return d_end; }
    std::size_t room() const { return d_capacity - (d_end - d_begin); }

    planar at(unsigned stream, std::int64_t sample)
    {
        return d_buffer[stream] + (sample - d_begin);
    }

    //! Takes in `count` samples that were written from end() on.
    void commit(std::size_t count) { d_end += count; }

    void fill_with_zeros()
    {
        for (unsigned stream = 0; stream < d_streams; stream++)
            clear(at(stream, d_end), room());
        commit(room());
    }

    //! Says that reading has come as far as `sample`.
    void release(std::int64_t sample)
    {
        const std::int64_t begin = std::min(sample, d_end) - d_history;
        if (4 * (begin - d_begin) < d_capacity)
            return; // not yet worth the move
        for (unsigned stream = 0; stream < d_streams; stream++)
            copy(at(stream, begin), d_end - begin, d_buffer[stream]);
        d_begin = begin;
    }

    void reset() { *this = sample_queue(d_streams, d_history); }

private:
    unsigned d_streams;
    std::int64_t d_history;
    std::int64_t d_capacity;
    planar_buffer d_buffer;
    std::int64_t d_begin;
    std::int64_t d_end = 0;
};

} // namespace gr::stbc::channel
