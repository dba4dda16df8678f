// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/stbc/detector.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace gr::stbc::bindings {

/*!
 * \brief Notices Y and H that come transposed, where their shapes cannot show it.
 *
 * It detects the first codewords both as they are and with their square matrices
 * transposed, and compares what is left of Y - X H.
 */
class orientation_check
{
public:
    using samples = std::vector<std::complex<float>>;

    //! Over this many codewords, noise alone does not halve one residual beside the
    //! other.
    static constexpr std::size_t codewords = 32;

    orientation_check(code::sptr code, samples points, unsigned num_rx)
        : d_code(std::move(code)), d_points(std::move(points)), d_rx(num_rx),
          d_left(num_rx > 1 &&
                         (d_code->num_slots() == num_rx || d_code->num_tx() == num_rx)
                     ? codewords
                     : 0)
    {
    }

    const samples& points() const { return d_points; }
    bool is_done() const { return d_left == 0; }

    //! Takes one codeword's Y and H. True, once, if the transposed ones clearly fit
    //! better.
    bool fits_transposed(const std::complex<float>* y, const std::complex<float>* h)
    {
        const std::size_t slots = d_code->num_slots();
        const std::size_t num_tx = d_code->num_tx();
        const double as_given =
            residual({ y, y + slots * d_rx }, { h, h + num_tx * d_rx });
        const double other = residual(turned(y, slots), turned(h, num_tx));
        if (std::isfinite(as_given + other)) {
            d_as_given += as_given;
            d_transposed += other;
        }
        // A fit 40 dB better, as without noise, needs no more codewords to be believed.
        const bool found = d_as_given > (--d_left == 0 ? 2 : 1e4) * d_transposed;
        if (found)
            d_left = 0;
        return found;
    }

private:
    //! A matrix of Nr columns, transposed if it is square.
    samples turned(const std::complex<float>* matrix, std::size_t rows) const
    {
        samples result(matrix, matrix + rows * d_rx);
        for (std::size_t i = 0; rows == d_rx && i < result.size(); i++)
            result[i] = matrix[i % rows * rows + i / rows];
        return result;
    }

    double residual(const samples& y, const samples& h)
    {
        if (!d_detector) {
            detector_options options;
            options.max_nodes = 4096; // A rough decision will do, and must be quick.
            d_detector = detector::make(d_code, d_points, d_rx, options);
        }
        std::vector<std::uint8_t> indices(d_code->num_symbols());
        d_detector->decode(sample_view::packed(y.data(), 1),
                           channel_view::fixed(h.data()),
                           1,
                           indices.data());
        samples symbols;
        for (const std::uint8_t index : indices)
            symbols.push_back(d_points[index]);
        const std::size_t num_tx = d_code->num_tx();
        samples x(d_code->num_slots() * num_tx);
        d_code->encode(symbols.data(), 1, x.data());

        double sum = 0;
        for (std::size_t i = 0; i < y.size(); i++) {
            std::complex<double> rest = y[i];
            for (std::size_t tx = 0; tx < num_tx; tx++)
                rest -= x[i / d_rx * num_tx + tx] * h[tx * d_rx + i % d_rx];
            // The floor is that of rounding, so that two perfect fits are equal.
            sum += std::norm(rest) + 1e-10 * std::norm(y[i]);
        }
        return sum;
    }

    code::sptr d_code;
    samples d_points;
    unsigned d_rx;
    std::size_t d_left;
    detector::sptr d_detector;
    double d_as_given = 0;
    double d_transposed = 0;
};

} // namespace gr::stbc::bindings
