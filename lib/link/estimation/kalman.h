// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// The steps of a Kalman filter and of its smoother (Rauch, Tung and Striebel), for a
// state of a value and its rate. The gains do not depend on the data, so many states can
// share them.
namespace gr::stbc::ofdm::kalman {

template <class Real>
struct state {
    Real value;
    Real rate;
    state operator+(state other) const
    {
        return { value + other.value, rate + other.rate };
    }
    state operator-(state other) const
    {
        return { value - other.value, rate - other.rate };
    }
    state operator*(Real factor) const { return { value * factor, rate * factor }; }
    Real dot(state other) const { return value * other.value + rate * other.rate; }
};

template <class Real>
struct matrix {
    state<Real> top;
    state<Real> bottom;
    state<Real> operator*(state<Real> x) const { return { top.dot(x), bottom.dot(x) }; }
    matrix operator+(matrix other) const
    {
        return { top + other.top, bottom + other.bottom };
    }
    matrix operator*(Real factor) const { return { top * factor, bottom * factor }; }
    //! This matrix times the transpose of the other.
    matrix operator*(matrix other) const { return { other * top, other * bottom }; }
};

using covariance = matrix<double>;

//! M P M^T + Q. With the transition and the process noise, that is the prediction of P.
inline covariance
propagate(const matrix<double>& m, const covariance& p, const covariance& q)
{
    return m * p * m + q;
}

//! Takes in a measurement of the value, and gives the gain for its innovation.
//! \param precision 1 / its variance; 0 for no measurement
inline state<double> correct(covariance& p, double precision)
{
    const double kept = 1 / (1 + precision * p.top.value);
    const state<double> gain = p.top * (precision * kept);
    p = { p.top * kept, { kept * p.top.rate, p.bottom.rate - gain.rate * p.top.rate } };
    return gain;
}

//! P F^T (F P F^T + Q)^-1: the gain for how far the next smoothed state is from its
//! prediction.
inline matrix<double>
smoother_gain(const covariance& p, const matrix<double>& f, const covariance& predicted)
{
    const auto& [top, bottom] = predicted;
    const covariance adjugate{ { bottom.rate, -top.rate }, { -top.rate, top.value } };
    return p * f * adjugate * (1 / (top.value * bottom.rate - top.rate * top.rate));
}

} // namespace gr::stbc::ofdm::kalman
