// SPDX-License-Identifier: GPL-3.0-or-later
//
// A pilot comes from the same port again after P symbols. So the pilots of P symbols are
// compared, in size alone, with those 2 P symbols before. The step lies in the P between.
#include "gain_steps.h"

#include <numeric>

namespace gr::stbc::ofdm {

namespace {

//! The sizes of one antenna's pilots.
struct pilot_sizes {
    pilot_sizes(const pilot_grid& pilots, unsigned rx)
        : ports(pilots.ports), width(pilots.width), powers(pilots.symbols()),
          sizes(powers.size() * width)
    {
        for (std::size_t symbol = 0; symbol < powers.size(); symbol++) {
            for (std::size_t j = 0; j < width; j++) {
                const float power =
                    power_of(pilots.gains[(symbol * pilots.num_rx + rx) * width + j]);
                powers[symbol] += power;
                sizes[symbol * width + j] = std::sqrt(power);
            }
        }
    }

    float power_ratio(std::size_t later, std::size_t earlier, std::size_t symbols) const
    {
        const auto sum = [&](std::size_t first) {
            return std::accumulate(&powers[first], &powers[first] + symbols, 1e-20F);
        };
        return sum(later) / sum(earlier);
    }

    //! The share of the change before symbol \p after that one common gain does not
    //! explain.
    float unexplained(std::size_t after) const
    {
        // The channel tracker follows a change of under 1.5 dB. One of over 40 dB is no
        // change of gain, but a loss of the signal or a burst of something else.
        const float ratio = power_ratio(after, after - 2 * ports, ports);
        const float size = std::max(ratio, 1 / ratio);
        if (size < 1.41F || size > 1e4F)
            return 1;
        const float gain = std::sqrt(ratio);
        float with_gain = 0, without = 0;
        for (std::size_t i = after * width; i < (after + ports) * width; i++) {
            const float before = sizes[i - 2 * ports * width];
            with_gain += power_of(sizes[i] - gain * before);
            without += power_of(sizes[i] - before);
        }
        // A rise scales up the noise of the earlier sizes, which is no fault of the fit.
        return with_gain / (without * std::max(gain, 1.0F));
    }

    //! The first symbol after a step, of the P from \p first on; 0 if there is no step.
    std::size_t find_step(std::size_t first) const
    {
        // Noise alone leaves less than this unexplained about once in a million tests.
        if (!(unexplained(first) < 0.15F))
            return 0;
        std::size_t after = first;
        for (std::size_t next = first + 1;
             next <= first + ports && next + ports <= powers.size();
             next++)
            if (unexplained(next) < unexplained(after))
                after = next;

        // A fade changes the gain too, but it goes on doing so on either side.
        const auto change = [&](std::size_t later, std::size_t earlier) {
            return std::abs(std::log(power_ratio(later, earlier, ports)));
        };
        const std::size_t before = after - 2 * ports;
        const float flanks =
            (before >= ports ? change(before, before - ports) : 0) +
            (after + 2 * ports <= powers.size() ? change(after + ports, after) : 0);
        return 2 * flanks > change(after, before) ? 0 : after;
    }

    //! Takes a step out of one symbol, and gives the factor. They go in order.
    float undo(std::size_t symbol, std::size_t after, float step)
    {
        const float ratio = symbol >= after
                                ? step
                                : std::clamp(power_ratio(symbol, symbol - ports, 1),
                                             std::min(step, 1.0F),
                                             std::max(step, 1.0F));
        powers[symbol] /= ratio;
        for (std::size_t j = 0; j < width; j++)
            sizes[symbol * width + j] /= std::sqrt(ratio);
        return 1 / std::sqrt(ratio);
    }

    std::size_t ports;
    std::size_t width;
    std::vector<float> powers; //!< [symbol]
    std::vector<float> sizes;  //!< [symbol][pilot]
};

} // namespace

std::vector<symbol_correction> find_gain_steps(const pilot_grid& pilots)
{
    const std::size_t ports = pilots.ports, symbols = pilots.symbols();
    std::vector<symbol_correction> corrections;
    for (unsigned rx = 0; rx < pilots.num_rx; rx++) {
        pilot_sizes own(pilots, rx);
        for (std::size_t first = 2 * ports; first + ports <= symbols; first++) {
            const std::size_t after = own.find_step(first);
            if (after == 0)
                continue;
            while (corrections.size() < symbols)
                corrections.emplace_back(symbol_correction{ corrections.size(), 0, {} })
                    .gains.fill(1);
            const float step = own.power_ratio(after, after - 2 * ports, ports);
            for (std::size_t symbol = after - ports; symbol < symbols; symbol++)
                corrections[symbol].gains[rx] *= own.undo(symbol, after, step);
            first = after;
        }
    }
    return corrections;
}

} // namespace gr::stbc::ofdm
