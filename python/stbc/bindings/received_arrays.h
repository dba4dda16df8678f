// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "arrays.h"
#include "orientation_check.h"

#include <optional>

namespace gr::stbc::bindings {

//! The deleter of a detector that Python made, which is where its check is kept.
struct checked_detector {
    detector::sptr owned;
    orientation_check check;

    void operator()(detector* /*same as owned*/) { owned.reset(); }
};

//! Y and H, checked against a detector.
class received_arrays
{
public:
    //! \param transposed whether they are those of Y = H X + W; if the caller has not
    //! said, they are taken not to be, with a warning if they look it
    received_arrays(const detector::sptr& owner,
                    complex_array samples,
                    complex_array channel,
                    std::optional<bool> transposed)
        : d_samples(std::move(samples)), d_channel(std::move(channel)),
          d_batch(batch_of(d_samples, 2)), d_slots(owner->get_code()->num_slots()),
          d_tx(owner->get_code()->num_tx()), d_rx(owner->num_rx())
    {
        check_shapes(transposed.value_or(false));
        d_count = d_samples.size() / (d_slots * d_rx);
        if (d_channel.ndim() > 2 && batch_of(d_channel, 2) != d_batch)
            d_channel = complex_array(numpy("broadcast_to")(
                d_channel,
                as_tuple(joined(d_batch,
                                { d_channel.shape(d_channel.ndim() - 2),
                                  d_channel.shape(d_channel.ndim() - 1) }))));
        if (transposed == true) {
            d_samples = complex_array(d_samples.attr("swapaxes")(-1, -2));
            d_channel = complex_array(d_channel.attr("swapaxes")(-1, -2));
        } else if (auto* kept = std::get_deleter<checked_detector>(owner);
                   kept && !transposed) {
            warn_if_transposed(kept->check);
        }
    }

    //! The axes before those of a codeword.
    const array_shape& batch() const { return d_batch; }

    //! Gives the one variance of the noise. If each codeword has its own, all are scaled
    //! to 1.
    float common_noise(const dense_array<float>& variances)
    {
        if (!broadcasts(batch_of(variances, 0), d_batch))
            throw py::value_error(
                py::str("noise_var has shape {}; for Y it must be one number, or {}")
                    .format(shape_text(variances), as_tuple(d_batch)));
        if (variances.size() == 1)
            return *variances.data();
        dense_array<float> gains(joined(batch_of(variances, 0), { 1, 1 }));
        // A gain of 0 makes an erasure, as one variance that is negative or not finite
        // does.
        std::transform(variances.data(),
                       variances.data() + variances.size(),
                       gains.mutable_data(),
                       [](float each) {
                           return each >= 0 ? 1 / std::sqrt(std::max(each, 1e-30F)) : 0;
                       });
        const py::object each =
            numpy("broadcast_to")(gains, as_tuple(joined(d_batch, { 1, 1 })));
        d_samples = complex_array(d_samples * each);
        d_channel = complex_array(d_channel * each);
        return 1;
    }

    //! Calls detect(first, samples, channel) on piece after piece, without the GIL. It
    //! looks for Ctrl-C between them, and a search does so within one.
    template <class Detect>
    void in_pieces(Detect detect) const
    {
        constexpr py::ssize_t piece = 1 << 16;
        const bool fixed = d_channel.ndim() == 2;
        const auto* y = d_samples.data();
        const auto* h = d_channel.data();
        for (py::ssize_t first = 0; first < d_count; first += piece) {
            std::optional<py::gil_scoped_release> unlocked(std::in_place);
            detect(first,
                   sample_view::packed(y + first * d_slots * d_rx,
                                       std::min(piece, d_count - first)),
                   fixed ? channel_view::fixed(h)
                         : channel_view::per_codeword(h + first * d_tx * d_rx));
            unlocked.reset();
            if (PyErr_Occurred() != nullptr || PyErr_CheckSignals() != 0)
                throw py::error_already_set();
        }
    }

private:
    static py::object numpy(const char* name)
    {
        return py::module::import("numpy").attr(name);
    }

    //! Whether an array holds a matrix for each codeword, or else one for all.
    bool holds(const complex_array& array, py::ssize_t rows, bool transposed) const
    {
        const py::ssize_t columns = transposed ? std::exchange(rows, d_rx) : d_rx;
        const array_shape own = batch_of(array, 2);
        return has_shape(array, joined(own, { rows, columns })) &&
               broadcasts(own, d_batch);
    }

    void check_shapes(bool transposed) const
    {
        const auto last_two = [&](py::ssize_t rows) {
            return std::to_string(transposed ? d_rx : rows) + ", " +
                   std::to_string(transposed ? rows : d_rx) + ")";
        };
        const auto hint = [&](const complex_array& array, py::ssize_t rows) {
            if (!holds(array, rows, !transposed))
                return "";
            return transposed
                       ? ". With transposed=True, Y and H each have a row for every "
                         "receive antenna"
                       : ". For Y = H X + W, where Y and H each have a row for every "
                         "receive antenna, give transposed=True";
        };
        if (!holds(d_samples, d_slots, transposed))
            throw py::value_error("Y has shape " + shape_text(d_samples) +
                                  "; it must be (..., " + last_two(d_slots) +
                                  hint(d_samples, d_slots));
        std::string batch;
        for (const py::ssize_t size : d_batch)
            batch += std::to_string(size) + ", ";
        if (!holds(d_channel, d_tx, transposed))
            throw py::value_error("H has shape " + shape_text(d_channel) +
                                  "; for Y of shape " + shape_text(d_samples) +
                                  " it must be (" + last_two(d_tx) + " or (" + batch +
                                  last_two(d_tx) + hint(d_channel, d_tx));
    }

    void warn_if_transposed(orientation_check& check) const
    {
        constexpr const char* warning =
            "the square matrices among Y and H fit far better transposed. The model is "
            "Y = X H + W, with Y of shape (n, T, Nr) and H of (Nt, Nr). For Y = H X + W, "
            "give transposed=True; transposed=False keeps them as they are";
        const py::ssize_t step = d_channel.ndim() == 2 ? 0 : d_tx * d_rx;
        for (py::ssize_t i = 0; i < d_count && !check.is_done(); i++)
            if (check.fits_transposed(d_samples.data() + i * d_slots * d_rx,
                                      d_channel.data() + i * step) &&
                PyErr_WarnEx(PyExc_UserWarning, warning, 1) != 0)
                throw py::error_already_set();
    }

    complex_array d_samples;
    complex_array d_channel;
    array_shape d_batch;
    py::ssize_t d_count = 0;
    py::ssize_t d_slots;
    py::ssize_t d_tx;
    py::ssize_t d_rx;
};

} // namespace gr::stbc::bindings
