// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel_tracker.h"

namespace gr::stbc::ofdm {

namespace {

using tracked_state = kalman::state<float>;

//! How a coefficient moves in some time.
struct oscillator {
    oscillator(const channel_prior& prior, double time)
    {
        const double doppler = prior.doppler, rms = doppler / std::sqrt(2);
        const double cosine = std::cos(rms * time), sine = std::sin(rms * time);
        transition = { { cosine, sine / rms }, { -sine * rms, cosine } };
        // What the oscillator misses of a Jakes process's acceleration has a power of
        // w^4 / 8, and lasts for about 2 / w. If only a share of the power moves, then
        // its own w is greater by the root of that share.
        noise =
            kalman::covariance{ { time * time / 3, time / 2 }, { time / 2, 1 } } *
            (doppler * doppler * doppler / (4 * std::sqrt(prior.moving_share)) * time);
        const auto rounded = [](auto row) {
            return tracked_state{ float(row.value), float(row.rate) };
        };
        quick_transition = { rounded(transition.top), rounded(transition.bottom) };
    }

    kalman::matrix<double> transition;
    kalman::matrix<float> quick_transition;
    kalman::covariance noise; //!< for a power of 1
};

//! A state for each order, laid out so that the compiler can use vectors.
struct order_states {
    order_spectrum values{}, rates{};
    tracked_state operator[](unsigned order) const
    {
        return { values[order], rates[order] };
    }
    void set(unsigned order, kalman::state<double> x)
    {
        values[order] = x.value, rates[order] = x.rate;
    }
};

} // namespace

void channel_tracker::start(const channel_prior& prior,
                            unsigned num_tx,
                            std::size_t steps,
                            bool alike)
{
    d_prior = prior;
    d_num_tx = num_tx;
    d_kinds = alike ? 1 : num_tx;
    d_rows.resize(steps, num_fields, d_bands * num_tx * d_num_rx);
    d_covariances.resize(steps * d_kinds * prior.orders);
    d_precisions.assign(steps * num_tx, 0);
    d_times.resize(steps);
}

//! Sets the real and the imaginary part of each state of one kind of antenna at a step to
//! update(order, the state, that at the other step, the measurement).
template <class Update>
void channel_tracker::update_states(std::size_t step,
                                    std::size_t other,
                                    unsigned kind,
                                    Update update)
{
    // Whole vectors. The orders beyond the last have no gain, and stay at zero.
    static_assert(divide_up(band_basis::max_orders, 4) * 4 <= band_carriers);
    const unsigned end = divide_up(orders(), 4) * 4;
    const unsigned rows = d_num_tx / d_kinds * d_num_rx;
    for (unsigned band = 0; band < d_bands; band++) {
        const unsigned first = (band * d_kinds + kind) * rows;
        for (unsigned row = first; row < first + rows; row++) {
            for (const auto part : { &complex_row::re, &complex_row::im }) {
                const auto at = [&](std::size_t when, unsigned field) {
                    return (d_rows.at(when, field)[row].*part).lanes;
                };
                float *value = at(step, values), *rate = at(step, rates);
                const float *other_value = at(other, values),
                            *other_rate = at(other, rates);
                const float* seen = at(step, measured);
#pragma GCC ivdep
                for (unsigned i = 0; i < end; i++) {
                    const tracked_state x =
                        update(i,
                               tracked_state{ value[i], rate[i] },
                               tracked_state{ other_value[i], other_rate[i] },
                               seen[i]);
                    value[i] = x.value;
                    rate[i] = x.rate;
                }
            }
        }
    }
}

void channel_tracker::predict(std::size_t step, double time)
{
    d_times[step] = time;
    if (step == 0) {
        std::fill(d_rows.at(0, values), d_rows.at(0, measured), complex_row{});
        const kalman::covariance unit{ { 1, 0 },
                                       { 0, d_prior.doppler * d_prior.doppler / 2 } };
        for (unsigned i = 0; i < d_kinds * orders(); i++)
            d_covariances[i] = unit * d_prior.power[i % orders()];
        return;
    }
    const oscillator move(d_prior, time - d_times[step - 1]);
    for (unsigned kind = 0; kind < d_kinds; kind++) {
        for (unsigned order = 0; order < orders(); order++)
            covariances(step, kind)[order] =
                kalman::propagate(move.transition,
                                  covariances(step - 1, kind)[order],
                                  move.noise * d_prior.power[order]);
        update_states(step, step - 1, kind, [&](unsigned, auto, auto before, float) {
            return move.quick_transition * before;
        });
    }
}

void channel_tracker::correct(std::size_t step)
{
    for (unsigned kind = 0; kind < d_kinds; kind++) {
        const double precision = d_precisions[step * d_num_tx + kind];
        if (!(precision > 0))
            continue;
        order_states gains;
        for (unsigned order = 0; order < orders(); order++)
            gains.set(order, kalman::correct(covariances(step, kind)[order], precision));
        update_states(step, step, kind, [&](unsigned order, auto x, auto, float seen) {
            return x + gains[order] * (seen - x.value);
        });
    }
}

void channel_tracker::smooth()
{
    for (std::size_t step = d_times.size() - 1; step-- > 0;) {
        const oscillator move(d_prior, d_times[step + 1] - d_times[step]);
        for (unsigned kind = 0; kind < d_kinds; kind++) {
            order_states top, bottom;
            for (unsigned order = 0; order < orders(); order++) {
                kalman::covariance& p = covariances(step, kind)[order];
                const auto predicted = kalman::propagate(
                    move.transition, p, move.noise * d_prior.power[order]);
                const auto gain = kalman::smoother_gain(p, move.transition, predicted);
                p = kalman::propagate(
                    gain, covariances(step + 1, kind)[order] + predicted * -1.0, p);
                top.set(order, gain.top);
                bottom.set(order, gain.bottom);
            }
            update_states(
                step, step + 1, kind, [&](unsigned order, auto x, auto next, float) {
                    return x + kalman::matrix<float>{ top[order], bottom[order] } *
                                   (next - move.quick_transition * x);
                });
        }
    }
}

float channel_tracker::error(std::size_t step) const
{
    const std::size_t count = d_kinds * orders();
    double sum = 0;
    for (std::size_t i = step * count; i < (step + 1) * count; i++)
        sum += d_covariances[i].top.value;
    return std::max(sum, 0.0) / (d_kinds * band_carriers);
}

} // namespace gr::stbc::ofdm
