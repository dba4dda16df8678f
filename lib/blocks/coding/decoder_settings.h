// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/detection/checked_options.h"
#include "link/pilots/fit_check.h"

#include <pmt/pmt.h>

#include <atomic>
#include <mutex>
#include <optional>
#include <utility>

namespace gr::stbc {

//! What a decoder knows of the channel.
struct channel_estimate {
    pmt::pmt_t csi;              //!< a c32vector that is never written to; null for none
    std::size_t next_matrix = 0; //!< modulo the number of matrices
    float noise_var = 1;
    noise_knowledge knowledge = noise_knowledge::none;
};

//! What a decoder's setters and tags have given. Every method is safe from any thread.
//! The block works on copies, so a setter never waits for a search.
class decoder_settings
{
public:
    explicit decoder_settings(const detector_options& options) { use(options); }

    //! The estimate for the next `count` codewords.
    channel_estimate estimate(std::size_t count = 0)
    {
        const std::lock_guard lock(d_mutex);
        channel_estimate now = d_estimate;
        d_estimate.next_matrix += count;
        return now;
    }

    void set_csi(const pmt::pmt_t& matrices)
    {
        const std::lock_guard lock(d_mutex);
        d_estimate.csi = matrices;
        d_estimate.next_matrix = 0;
    }

    void rewind()
    {
        const std::lock_guard lock(d_mutex);
        d_estimate.next_matrix = 0;
    }

    void set_noise_var(float noise_var, bool tagged)
    {
        const std::lock_guard lock(d_mutex);
        // A simulated channel repeats its variance to the last bit, and an estimator
        // never.
        if (tagged && d_estimate.knowledge != noise_knowledge::none &&
            noise_var == d_estimate.noise_var)
            d_estimate.knowledge = noise_knowledge::exact;
        else // The default of 1 says nothing about the samples.
            d_estimate.knowledge = !tagged && noise_var == 1 ? noise_knowledge::none
                                                             : noise_knowledge::estimated;
        d_estimate.noise_var = noise_var;
    }

    detector_options options()
    {
        const std::lock_guard lock(d_mutex);
        return d_options;
    }

    //! \throws std::invalid_argument as a detector does, and then changes nothing
    template <class Value>
    void set(Value detector_options::*option, const Value& value)
    {
        const std::lock_guard lock(d_mutex);
        detector_options options = d_options;
        options.*option = value;
        use(checked_options(options));
    }

    //! The options, if they have changed since the last call.
    std::optional<detector_options> take_new_options()
    {
        const std::lock_guard lock(d_mutex);
        d_effort_taken = d_effort.load();
        return std::exchange(d_changed, false) ? std::optional(d_options) : std::nullopt;
    }

    //! Since that call, a setter has asked for a shorter search.
    bool effort_lowered() const { return d_effort < d_effort_taken; }

private:
    void use(const detector_options& options)
    {
        d_options = options;
        d_changed = true;
        d_effort = options.method != "ml"   ? 0
                   : options.max_nodes == 0 ? UINT64_MAX
                                            : options.max_nodes;
    }

    std::mutex d_mutex;
    channel_estimate d_estimate;
    detector_options d_options;
    bool d_changed = true;
    std::atomic<std::uint64_t> d_effort{}, d_effort_taken{}; //!< in nodes for a codeword
};

} // namespace gr::stbc
