// SPDX-License-Identifier: GPL-3.0-or-later
#include "checked_options.h"
#include "core/code/alphabet_plan.h"
#include "core/common/checks.h"
#include "engine.h"
#include "soft_input/soft_input_detector.h"

#include <gnuradio/stbc/detector.h>

#include <algorithm>
#include <atomic>
#include <mutex>
#include <stdexcept>
#include <thread>

namespace gr::stbc {
namespace {

detection_method method_named(const std::string& name)
{
    if (name == "ml")
        return detection_method::ml;
    if (name == "mmse")
        return detection_method::mmse;
    if (name == "zf")
        return detection_method::zf;
    throw std::invalid_argument("method is '" + name + "'; it must be ml, mmse or zf");
}

const simd::variant<simd::detection_factory>& kernels_named(const std::string& name)
{
    return simd::variant_named(simd::detection_kernels(), name);
}

} // namespace

detector_options checked_options(detector_options options)
{
    method_named(options.method);
    options.instruction_set = kernels_named(options.instruction_set).name;
    if (!(options.llr_clip >= 0))
        throw std::invalid_argument("llr_clip is " + std::to_string(options.llr_clip) +
                                    "; it must be positive, or 0 for no clipping");
    if (options.threads > detector::max_threads)
        throw std::invalid_argument(
            "threads is " + std::to_string(options.threads) + "; it must be at most " +
            std::to_string(detector::max_threads) + ", or 0 for one on each core");
    options.max_nodes = std::min(options.max_nodes, detector::largest_budget);
    if (options.threads == 0)
        options.threads =
            std::clamp(std::thread::hardware_concurrency(), 1U, detector::max_threads);
    return options;
}

namespace {

class detector_impl final : public detector
{
public:
    detector_impl(code::sptr code,
                  const std::vector<std::complex<float>>& points,
                  unsigned num_rx,
                  const detector_options& options)
        : d_code(std::move(code)), d_points(points), d_symbols(points), d_num_rx(num_rx),
          d_options(checked_options(options))
    {
    }

    void decode(const sample_view& samples,
                const channel_view& channel,
                float noise_var,
                std::uint8_t* indices,
                const side_outputs& side) override
    {
        const std::lock_guard lock(d_calls);
        d_cancelled = false;
        count(run(false, { samples, channel, noise_var, indices, nullptr, side }));
    }

    void llrs(const sample_view& samples,
              const channel_view& channel,
              float noise_var,
              float* llrs,
              const side_outputs& side) override
    {
        const std::lock_guard lock(d_calls);
        d_cancelled = false;
        if (side.equalised != nullptr) {
            const side_outputs symbols{ nullptr, nullptr, side.equalised };
            run(false, { samples, channel, noise_var, nullptr, nullptr, symbols });
        }
        count(run(true, { samples, channel, noise_var, nullptr, llrs, side }));
    }

    void extrinsic_llrs(const sample_view& samples,
                        const channel_view& channel,
                        float noise_var,
                        const float* priors,
                        float* llrs) override
    {
        const std::lock_guard lock(d_calls);
        if (d_options.method != "mmse")
            throw std::invalid_argument(
                "priors need the method mmse; this detector's is " + d_options.method);
        if (!d_soft_input)
            d_soft_input = std::make_unique<soft_input_detector>(
                *d_code, d_points, d_num_rx, d_options);
        count(d_soft_input->run(
            { samples, channel, noise_var, priors, llrs, d_options.llr_clip }, team()));
    }

    code::sptr get_code() const override { return d_code; }
    unsigned num_rx() const override { return d_num_rx; }
    unsigned bits_per_symbol() const override { return d_symbols.bits; }

    detector_options options() const override
    {
        const std::lock_guard lock(d_readers);
        return d_options;
    }

    void set_options(const detector_options& options) override
    {
        detector_options next = checked_options(options);
        const std::scoped_lock lock(d_calls, d_readers);
        if (next.threads != d_options.threads)
            d_team.reset();
        if (next.threads != d_options.threads || next.method != d_options.method ||
            next.instruction_set != d_options.instruction_set ||
            next.paper_search != d_options.paper_search) {
            d_hard.reset();
            d_soft.reset();
            d_soft_input.reset();
        }
        d_options = std::move(next);
    }

    detector_stats stats() const override
    {
        const std::lock_guard lock(d_readers);
        return d_stats;
    }

    void reset_stats() override
    {
        const std::lock_guard lock(d_readers);
        d_stats = {};
    }

private:
    detector_stats run(bool soft, simd::detection_job job)
    {
        auto& chosen = soft ? d_soft : d_hard;
        if (!chosen) {
            const program_choices choices{ method_named(d_options.method),
                                           soft,
                                           d_options.paper_search };
            chosen = std::make_unique<engine>(
                program(*d_code, d_symbols, d_num_rx, choices),
                kernels_named(d_options.instruction_set).function,
                d_options.threads);
        }
        job.max_nodes = d_options.max_nodes;
        job.llr_clip = d_options.llr_clip;
        job.cancelled = [this] {
            if (!d_cancelled && d_options.cancelled && d_options.cancelled())
                d_cancelled = true;
            return d_cancelled.load();
        };
        const detector_stats stats = chosen->run(job, team());
        return d_cancelled ? detector_stats{} : stats;
    }

    thread_team* team()
    {
        if (!d_team && d_options.threads > 1)
            d_team = std::make_unique<thread_team>(d_options.threads);
        return d_team.get();
    }

    void count(const detector_stats& more)
    {
        const std::lock_guard lock(d_readers);
        d_stats += more;
    }

    const code::sptr d_code;
    const std::vector<std::complex<float>> d_points;
    const alphabet d_symbols;
    const unsigned d_num_rx;

    std::mutex d_calls;
    std::atomic<bool> d_cancelled = false; //!< the call in hand
    // Held only briefly, so that reading a counter never waits for a long call.
    mutable std::mutex d_readers;
    detector_options d_options;
    detector_stats d_stats;

    // Made on first use.
    std::unique_ptr<engine> d_hard;
    std::unique_ptr<engine> d_soft;
    std::unique_ptr<soft_input_detector> d_soft_input;
    std::unique_ptr<thread_team> d_team;
};

} // namespace

detector::sptr detector::make(const code::sptr& code,
                              const std::vector<std::complex<float>>& points,
                              unsigned num_rx,
                              const detector_options& options)
{
    not_null(code, "code");
    in_range("num_rx", num_rx, 1, max_rx);
    const unsigned least = fewest_receivers(*code, alphabet(points));
    if (num_rx < least)
        throw std::invalid_argument("num_rx is " + std::to_string(num_rx) + ", but " +
                                    code->name() + " needs at least " +
                                    std::to_string(least) + " receive antennas");
    return std::make_shared<detector_impl>(code, points, num_rx, options);
}

std::vector<std::string> instruction_sets()
{
    std::vector<std::string> names;
    for (const auto& kernels : simd::detection_kernels())
        names.push_back(kernels.name);
    return names;
}

} // namespace gr::stbc
