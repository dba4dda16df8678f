// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel_tracker.h"

namespace gr::stbc::ofdm {

namespace {

using tracked_state = kalman::state<float>;

//! How a coefficient moves in some time.
struct oscillator {
    oscillator(double doppler, double time)
    {
        const double rms = doppler / std::sqrt(2);
        const double cosine = std::cos(rms * time), sine = std::sin(rms * time);
        transition = { { cosine, sine / rms }, { -sine * rms, cosine } };
        // What the oscillator misses of a Jakes process's acceleration has a power of
        // w^4 / 8, and lasts for about 2 / w.
        noise = kalman::covariance{ { time * time / 3, time / 2 }, { time / 2, 1 } } *
                (doppler * doppler * doppler / 4 * time);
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
    order_spectrum values, rates;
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
                            std::size_t steps)
{
    d_prior = prior;
    d_num_tx = num_tx;
    d_rows.resize(steps, num_fields, d_bands * num_tx * d_num_rx);
    d_covariances.resize(steps * num_tx * prior.orders);
    d_precisions.assign(steps * num_tx, 0);
    d_times.resize(steps);
}

//! Sets the real and the imaginary part of each of an antenna's states at a step to
//! update(order, the state, that at the other step, the measurement).
template <class Update>
void channel_tracker::update_states(std::size_t step,
                                    std::size_t other,
                                    unsigned tx,
                                    Update update)
{
    for (unsigned band = 0; band < d_bands; band++) {
        for (unsigned rx = 0; rx < d_num_rx; rx++) {
            for (const auto part : { &complex_row::re, &complex_row::im }) {
                const auto at = [&](std::size_t when, unsigned field) {
                    return (d_rows.at(when,
                                      field)[(band * d_num_tx + tx) * d_num_rx + rx].*
                            part)
                        .lanes;
                };
                float *value = at(step, values), *rate = at(step, rates);
                const float *other_value = at(other, values),
                            *other_rate = at(other, rates);
                const float* seen = at(step, measured);
#pragma GCC ivdep
                for (unsigned i = 0, end = orders(); i < end; i++) {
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
        for (unsigned i = 0; i < d_num_tx * orders(); i++)
            d_covariances[i] = unit * d_prior.power[i % orders()];
        return;
    }
    const oscillator move(d_prior.doppler, time - d_times[step - 1]);
    for (unsigned tx = 0; tx < d_num_tx; tx++) {
        for (unsigned order = 0; order < orders(); order++)
            covariances(step, tx)[order] =
                kalman::propagate(move.transition,
                                  covariances(step - 1, tx)[order],
                                  move.noise * d_prior.power[order]);
        update_states(step, step - 1, tx, [&](unsigned, auto, auto before, float) {
            return move.quick_transition * before;
        });
    }
}

void channel_tracker::correct(std::size_t step)
{
    for (unsigned tx = 0; tx < d_num_tx; tx++) {
        const double precision = d_precisions[step * d_num_tx + tx];
        if (!(precision > 0))
            continue;
        order_states gains;
        for (unsigned order = 0; order < orders(); order++)
            gains.set(order, kalman::correct(covariances(step, tx)[order], precision));
        update_states(step, step, tx, [&](unsigned order, auto x, auto, float seen) {
            return x + gains[order] * (seen - x.value);
        });
    }
}

void channel_tracker::smooth()
{
    for (std::size_t step = d_times.size() - 1; step-- > 0;) {
        const oscillator move(d_prior.doppler, d_times[step + 1] - d_times[step]);
        for (unsigned tx = 0; tx < d_num_tx; tx++) {
            order_states top, bottom;
            for (unsigned order = 0; order < orders(); order++) {
                kalman::covariance& p = covariances(step, tx)[order];
                const auto predicted = kalman::propagate(
                    move.transition, p, move.noise * d_prior.power[order]);
                const auto gain = kalman::smoother_gain(p, move.transition, predicted);
                p = kalman::propagate(
                    gain, covariances(step + 1, tx)[order] + predicted * -1.0, p);
                top.set(order, gain.top);
                bottom.set(order, gain.bottom);
            }
            update_states(
                step, step + 1, tx, [&](unsigned order, auto x, auto next, float) {
                    return x + kalman::matrix<float>{ top[order], bottom[order] } *
                                   (next - move.quick_transition * x);
                });
        }
    }
}

float channel_tracker::error(std::size_t step) const
{
    const std::size_t count = d_num_tx * orders();
    double sum = 0;
    for (std::size_t i = step * count; i < (step + 1) * count; i++)
        sum += d_covariances[i].top.value;
    return std::max(sum, 0.0) / (d_num_tx * band_carriers);
}

} // namespace gr::stbc::ofdm
