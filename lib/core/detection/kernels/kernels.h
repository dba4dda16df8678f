// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/simd/variants.h"

#include <gnuradio/stbc/detector.h>

#include <complex>
#include <cstddef>
#include <memory>

namespace gr::stbc {
struct program;
}

namespace gr::stbc::simd {

//! One call of a detector. Outputs that are null are not written.
struct detection_job {
    sample_view samples;
    channel_view channel;
    float noise_var;
    std::uint8_t* indices;
    float* llrs;
    side_outputs side;
    std::uint64_t max_nodes = 0;
    float llr_clip = 0;
    //! Never empty. Once it has said true, it says so to every thread.
    std::function<bool()> cancelled{};
};

//! Runs a program on one thread. It owns its working memory and its copy of the channel.
class detection_kernel
{
public:
    virtual ~detection_kernel() = default;

    //! Makes room for a channel. The other methods neither allocate nor throw.
    virtual void reserve(const channel_view& channel) = 0;
    //! Does the work that depends only on a fixed or periodic channel, if that is new.
    virtual void start(const detection_job& job) = 0;
    //! Detects codewords [first, end) of the job.
    virtual detector_stats run(std::size_t first, std::size_t end) = 0;
};

//! The program must outlive the kernel.
using detection_factory = std::unique_ptr<detection_kernel>(const program&);
const variants<detection_factory>& detection_kernels();

} // namespace gr::stbc::simd
