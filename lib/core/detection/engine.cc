// SPDX-License-Identifier: GPL-3.0-or-later
#include "engine.h"

#include <algorithm>
#include <atomic>
#include <mutex>

namespace gr::stbc {
namespace {

//! The codewords that a thread takes at a time: few where their cost varies widely,
//! and otherwise enough to pay for waking it.
std::size_t share_of(const program& compiled)
{
    return !compiled.has_tree() ? 2048 : compiled.soft ? 16 : 64;
}

} // namespace

engine::engine(program compiled, simd::detection_factory* make_kernel, unsigned threads)
    : d_program(std::move(compiled)), d_share(share_of(d_program))
{
    for (unsigned i = 0; i < threads; i++)
        d_kernels.push_back(make_kernel(d_program));
}

detector_stats engine::run(const simd::detection_job& job, thread_team* threads)
{
    const std::size_t count = job.samples.count;
    const auto size = std::min(d_kernels.size(), (count + d_share - 1) / d_share);
    for (std::size_t i = 0; i < size; i++)
        d_kernels[i]->reserve(job.channel);

    detector_stats total;
    if (size == 1) {
        d_kernels[0]->start(job);
        total = d_kernels[0]->run(0, count);
    } else if (size > 1) {
        std::atomic<std::size_t> next = 0;
        std::mutex adding;
        const auto task = [&](unsigned member) {
            detector_stats own;
            d_kernels[member]->start(job);
            for (std::size_t first = 0; (first = next.fetch_add(d_share)) < count;)
                own += d_kernels[member]->run(first, std::min(first + d_share, count));
            const std::lock_guard lock(adding);
            total += own;
        };
        // A stop or a Ctrl-C may show only on the calling thread, so that goes on asking.
        threads->share(size, task, [&] { job.cancelled(); });
    }
    return total;
}

} // namespace gr::stbc
