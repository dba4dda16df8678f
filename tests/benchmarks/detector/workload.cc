// SPDX-License-Identifier: GPL-3.0-or-later
#include "workload.h"

#include "benchmarks/itpp_decoder.h"
#include "support/disguise.h"
#include "support/sphere_decoder.h"

#include <gnuradio/stbc/qam_points.h>

#include <map>

namespace gr::stbc::support {
namespace {

using index_buffer = std::vector<std::uint8_t>;

void decode_scalar(const transmission& in, std::size_t hold, index_buffer& out)
{
    sphere_decoder decoder(in.code, in.points, in.num_rx);
    for (std::size_t i = 0; i < in.count; i++) {
        if (i % hold == 0)
            decoder.set_channel(&in.h[i * in.h_size()]);
        decoder.decode(&in.y[i * in.y_size()], &out[i * in.code->num_symbols()]);
    }
}

std::uint8_t nearest_point(const samples& points, std::complex<float> symbol)
{
    const auto closer = [&](auto a, auto b) {
        return std::norm(a - symbol) < std::norm(b - symbol);
    };
    return std::min_element(points.begin(), points.end(), closer) - points.begin();
}

} // namespace

std::string operating_point::name() const
{
    return code_name + "/" + std::to_string(qam_order) + "-QAM/" +
           std::to_string(snr_db) + "dB";
}

workload::workload(transmission inputs, std::size_t hold)
    : d_in(std::move(inputs)), d_hold(hold), d_ml(d_in.sent.size())
{
    decode_scalar(d_in, d_hold, d_ml);
}

const workload& workload::of(const operating_point& point,
                             std::size_t hold,
                             bool disguise,
                             std::size_t count)
{
    static std::map<std::tuple<std::string, std::size_t, bool, std::size_t>, workload>
        all;
    const auto key = std::tuple(point.name(), hold, disguise, count);
    if (all.count(key) == 0) {
        transmission inputs(code::make(point.code_name),
                            qam_points(point.qam_order),
                            2,
                            count,
                            point.snr_db,
                            1,
                            hold);
        if (disguise) {
            // The same samples: a few deep fades decide the time, so both must meet them.
            inputs.code = disguised(inputs.code, 1);
            inputs.h = disguised_channels(inputs.h, inputs.code->num_tx(), 2, 1);
        }
        all.emplace(key, workload(inputs, hold));
    }
    return all.at(key);
}

//! One call for each channel that lasts; one in all when none does.
template <class Call>
void workload::for_each_call(Call call) const
{
    if (d_hold == 1)
        return call(0, d_in.all_samples(), d_in.all_channels());
    for (std::size_t i = 0; i < d_in.count; i += d_hold)
        call(i,
             sample_view::packed(&d_in.y[i * d_in.y_size()], d_hold),
             channel_view::fixed(&d_in.h[i * d_in.h_size()]));
}

void workload::require_ml(const index_buffer& indices, const char* decoder) const
{
    const unsigned size = d_in.code->num_symbols();
    for (std::size_t i = 0; i < d_in.count; i++)
        if (!std::equal(&d_ml[i * size], &d_ml[i * size] + size, &indices[i * size]) &&
            std::abs(d_in.metric(i, &indices[i * size]) /
                         d_in.metric(i, &d_ml[i * size]) -
                     1) > 1e-3)
            throw std::runtime_error(std::string(decoder) +
                                     " and the scalar decoder differ at codeword " +
                                     std::to_string(i));
}

workload::pass workload::hard(const detector_options& options) const
{
    const auto ours = detector::make(d_in.code, d_in.points, d_in.num_rx, options);
    const auto out = std::make_shared<index_buffer>(d_in.sent.size());
    pass run = [this, ours, out] {
        for_each_call([&](std::size_t i, const auto& y, const auto& h) {
            ours->decode(y, h, d_in.noise_var, &(*out)[i * d_in.code->num_symbols()]);
        });
    };
    run();
    require_ml(*out, "gr-stbc");
    return run;
}

workload::pass workload::soft(const detector_options& options) const
{
    const auto ours = detector::make(d_in.code, d_in.points, d_in.num_rx, options);
    const unsigned bits = d_in.code->num_symbols() * ours->bits_per_symbol();
    const auto out = std::make_shared<std::vector<float>>(d_in.count * bits);
    return [this, ours, out, bits] {
        for_each_call([&](std::size_t i, const auto& y, const auto& h) {
            ours->llrs(y, h, d_in.noise_var, &(*out)[i * bits]);
        });
    };
}

workload::pass workload::scalar() const
{
    return [this] { decode_scalar(d_in, d_hold, d_ml); };
}

workload::pass workload::itpp(double radius) const
{
    // The real matrices are made here, so IT++ is not charged for them.
    struct problems {
        itpp_decoder decoder;
        std::vector<itpp::vec> y;
        std::vector<itpp::mat> h;
    };
    const auto all = std::make_shared<problems>(
        problems{ itpp_decoder(d_in.code, d_in.points.size(), d_in.num_rx), {}, {} });
    index_buffer indices;
    for (std::size_t i = 0; i < d_in.count; i++) {
        if (i % d_hold == 0)
            all->h.push_back(all->decoder.real_channel(&d_in.h[i * d_in.h_size()]));
        all->y.push_back(all->decoder.real_samples(&d_in.y[i * d_in.y_size()]));
        for (const auto symbol : all->decoder.symbols(
                 all->decoder.decode(all->y[i], all->h.back(), d_in.noise_var, radius)))
            indices.push_back(nearest_point(d_in.points, symbol));
    }
    require_ml(indices, "IT++");
    return [this, all, radius] {
        for (std::size_t i = 0; i < d_in.count; i++)
            all->decoder.decode(all->y[i], all->h[i / d_hold], d_in.noise_var, radius);
    };
}

} // namespace gr::stbc::support
