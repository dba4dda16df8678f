// SPDX-License-Identifier: GPL-3.0-or-later
#include "peak_limiter.h"

#include <volk/volk.h>

#include <cstring>

namespace gr::stbc::ofdm {
namespace {

//! The device's interpolators overshoot the samples a little. This leaves them 0.45 dB.
constexpr float highest_peak = 0.95F;

//! The largest |I| or |Q|, or NaN. Magnitudes order as their bits do, which vectorises.
float peak_of(const antenna_streams& burst)
{
    std::int32_t largest = 0;
    for (unsigned antenna = 0; antenna < burst.count(); ++antenna) {
        const auto* parts = reinterpret_cast<const float*>(burst[antenna]);
        for (std::size_t i = 0; i < 2 * burst.length(); ++i) {
            std::int32_t bits = 0;
            std::memcpy(&bits, &parts[i], sizeof bits);
            largest = std::max(largest, bits & 0x7fffffff);
        }
    }
    float peak = 0;
    std::memcpy(&peak, &largest, sizeof peak);
    return peak;
}

} // namespace

float backoff_gain(unsigned num_antennas, double backoff_db)
{
    return static_cast<float>(std::sqrt(num_antennas * std::pow(10, -backoff_db / 10)));
}

peak_status scale_burst(const antenna_streams& burst,
                        float gain,
                        std::size_t padding,
                        antenna_streams& output)
{
    const float peak = peak_of(burst);
    if (!std::isfinite(peak))
        return peak_status::not_finite;
    const bool would_clip = peak * gain > highest_peak;
    output.resize(burst.length() + 2 * padding);
    for (unsigned antenna = 0; antenna < burst.count(); ++antenna) {
        sample* const signal = std::fill_n(output[antenna], padding, sample());
        volk_32f_s32f_multiply_32f(reinterpret_cast<float*>(signal),
                                   reinterpret_cast<const float*>(burst[antenna]),
                                   would_clip ? highest_peak / peak : gain,
                                   2 * burst.length());
        std::fill_n(signal + burst.length(), padding, sample());
    }
    return would_clip ? peak_status::scaled_down : peak_status::within_limit;
}

sample_faults scale_and_clip(span<const sample> input, float gain, sample* output)
{
    sample_faults faults;
    for (const sample& each : input) {
        sample value = each * gain;
        if (!(std::abs(value.real()) <= highest_peak &&
              std::abs(value.imag()) <= highest_peak)) {
            const bool finite = std::isfinite(each.real()) && std::isfinite(each.imag());
            (finite ? faults.clipped : faults.not_finite)++;
            value = finite ? sample(std::clamp(value.real(), -highest_peak, highest_peak),
                                    std::clamp(value.imag(), -highest_peak, highest_peak))
                           : sample();
        }
        *output++ = value;
    }
    return faults;
}

} // namespace gr::stbc::ofdm
