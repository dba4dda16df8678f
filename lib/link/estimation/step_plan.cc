// SPDX-License-Identifier: GPL-3.0-or-later
#include "step_plan.h"

#include <numeric>

namespace gr::stbc::ofdm {

step_plan plan_steps(const frame_layout& layout,
                     const payload_shape& payload,
                     const channel_motion& motion,
                     double tolerated)
{
    // Holding the channel for t symbols costs (w t)^2 / 2 of its power. An error matters
    // only if it is neither small beside the noise nor small for the mode.
    const double cost = motion.doppler * motion.doppler / 2;
    const double held = std::min<std::size_t>(layout.ports + layout.header_symbols +
                                                  payload.blocks * payload.slots,
                                              frame_layout::max_segment_symbols);
    step_plan plan{ {},
                    cost * held * held > std::max(2 / motion.power, tolerated),
                    cost * motion.power };

    // Within a step of t symbols the mean error is a twelfth of that. 3% of the noise is
    // 0.1 dB. Decisions rest on a prediction, so their steps are at most twice the
    // shortest.
    const double allowed = std::max(0.03 / motion.power, tolerated / 3);
    const double symbols =
        std::min<double>(std::sqrt(12 * allowed / (cost + 1e-30)),
                         plan.fast ? 8 : frame_layout::max_segment_symbols);
    const std::size_t unit = payload.fewest_blocks();
    const std::size_t most =
        unit * std::max<std::size_t>(symbols / (unit * payload.slots), 1);

    const auto add =
        [&](auto kind, std::size_t symbol, std::size_t count, std::size_t index) {
            plan.steps.push_back({ kind, plan.steps.size(), symbol, count, index });
        };
    for (std::size_t i = 0; i < layout.count_segments(payload.blocks, payload.slots);
         i++) {
        const frame_segment segment = layout.segment(i, payload.blocks, payload.slots);
        add(frame_step::training, segment.training, layout.ports, i);
        if (i == 0)
            add(frame_step::header, layout.ports, layout.header_symbols, 0);
        for (std::size_t block = 0; block < segment.blocks; block += most)
            add(frame_step::payload,
                segment.payload + block * payload.slots,
                std::min(most, segment.blocks - block) * payload.slots,
                segment.first_block + block);
    }
    return plan;
}

channel_prior prior_for(const channel_smoother& trainings,
                        const channel_motion& motion,
                        const step_plan& plan)
{
    // The payload may show what the trainings could not: another order, under the 0.7 of
    // the noise at which they keep one, and a drift over the frame of a tenth of the
    // noise.
    constexpr float least_power = 0.3F;
    channel_prior prior{ std::min(trainings.orders() + 1, band_basis::max_orders),
                         trainings.signal(),
                         std::max(motion.doppler,
                                  std::sqrt(0.2 / motion.power) / plan.symbols()),
                         motion.moving_share };
    order_spectrum& power = prior.power;
    if (plan.fast) {
        // The first training may have met a fade, and the paths' shares change as they
        // fade.
        const float total = std::accumulate(power.begin(), power.end(), 1.0F);
        const float lift = std::max<float>(motion.power * band_carriers / total, 1);
        for (unsigned order = 0; order < band_basis::max_orders; order++) {
            power[order] =
                std::max(lift * power[order], order > 0 ? power[order - 1] / 10 : 0);
            if (power[order] > least_power)
                prior.orders = std::max(prior.orders, order + 1);
        }
    }
    for (float& each : power)
        each = std::max(each, least_power);
    return prior;
}

} // namespace gr::stbc::ofdm
