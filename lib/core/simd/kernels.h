// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/stbc/detector.h>

#include <complex>
#include <cstddef>
#include <memory>
#include <string>
#include <vector>

namespace gr::stbc {
struct program;
}

namespace gr::stbc::simd {

//! A real matrix with the same number of terms in every row.
struct sparse_map {
    struct term {
        unsigned input;
        float factor;
    };
    unsigned inputs = 0;
    unsigned buffers = 0;
    unsigned outputs_per_buffer = 0;
    unsigned terms_per_output = 0;
    std::vector<term> terms;
};

//! Applies a map to each of `count` codewords' symbols, seen as real numbers.
using encode_kernel = void (*)(const sparse_map& map,
                               const std::complex<float>* symbols,
                               std::size_t count,
                               std::complex<float>* const* buffers);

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

//! The kernels as compiled for one instruction set.
struct kernel_set {
    std::string name;
    encode_kernel encode;
    //! The program must outlive the kernel.
    std::unique_ptr<detection_kernel> (*make_detection)(const program&);
};

//! Those that this machine can run, best first. Never empty.
const std::vector<kernel_set>& kernel_sets();

} // namespace gr::stbc::simd
