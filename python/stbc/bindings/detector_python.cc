// SPDX-License-Identifier: GPL-3.0-or-later
#include "received_arrays.h"
#include "record.h"

#include <gnuradio/stbc/detector.h>

#include <chrono>

namespace gr::stbc::bindings {
namespace {

//! One output of the hard search, which its type names: indices, symbols or node counts.
template <class T>
py::array_t<T> from_hard_search(const detector::sptr& self,
                                const complex_array& y,
                                const complex_array& h,
                                std::optional<float> noise_var,
                                std::optional<bool> transposed)
{
    const received_arrays in(self, y, h, transposed);
    if (!noise_var && self->options().method == "mmse")
        throw py::value_error("the method mmse needs noise_var");
    constexpr bool of_nodes = std::is_same_v<T, std::uint32_t>;
    const py::ssize_t width = of_nodes ? 1 : self->get_code()->num_symbols();
    py::array_t<T> out(of_nodes ? in.batch() : joined(in.batch(), { width }));
    T* data = out.mutable_data();
    in.in_pieces([&](py::ssize_t first, const auto& samples, const auto& channel) {
        std::uint8_t* indices = nullptr;
        side_outputs side;
        std::get<T*&>(std::tie(indices, side.equalised, side.nodes)) =
            data + first * width;
        self->decode(samples, channel, noise_var.value_or(1), indices, side);
    });
    return out;
}

py::array_t<std::uint32_t> nodes_of_arrays(const detector::sptr& self,
                                           const complex_array& y,
                                           const complex_array& h,
                                           std::optional<bool> transposed)
{
    return from_hard_search<std::uint32_t>(self, y, h, 1, transposed);
}

py::array_t<float> llrs_of_arrays(const detector::sptr& self,
                                  const complex_array& y,
                                  const complex_array& h,
                                  const dense_array<float>& variances,
                                  const std::optional<dense_array<float>>& priors,
                                  std::optional<bool> transposed)
{
    received_arrays in(self, y, h, transposed);
    const float noise_var = in.common_noise(variances);
    const py::ssize_t width = self->get_code()->num_symbols() * self->bits_per_symbol();
    py::array_t<float> out(joined(in.batch(), { width }));
    if (priors && !has_shape(*priors, joined(in.batch(), { width })))
        throw py::value_error("priors has shape " + shape_text(*priors) +
                              "; it must be that of the LLRs, " + shape_text(out));
    float* data = out.mutable_data();
    in.in_pieces([&](py::ssize_t first, const auto& samples, const auto& channel) {
        if (priors)
            self->extrinsic_llrs(samples,
                                 channel,
                                 noise_var,
                                 priors->data() + first * width,
                                 data + first * width);
        else
            self->llrs(samples, channel, noise_var, data + first * width);
    });
    return out;
}

//! Python's integers can be negative, and pybind11's refusal would not say why.
template <class Unsigned>
Unsigned count_argument(const char* name, std::int64_t value)
{
    if (value < 0 ||
        static_cast<std::uint64_t>(value) > std::numeric_limits<Unsigned>::max())
        throw py::value_error(
            std::string(name) + " is " + std::to_string(value) +
            (value < 0 ? "; it cannot be negative" : "; that is too many"));
    return value;
}

//! Says whether a signal's handler has raised, as that of Ctrl-C does, and leaves the
//! exception set. It takes the GIL at most ten times a second, on the main thread alone.
std::function<bool()> signal_check()
{
    const py::object main = py::module::import("threading").attr("main_thread")();
    return [id = main.attr("ident").cast<unsigned long>()] {
        static std::chrono::steady_clock::time_point due;
        const auto now = std::chrono::steady_clock::now();
        if (PyThread_get_thread_ident() != id || now < due)
            return false;
        due = now + std::chrono::milliseconds(100);
        const py::gil_scoped_acquire locked;
        return PyErr_CheckSignals() != 0;
    };
}

detector::sptr make_detector(const code::sptr& code,
                             const py::object& constellation,
                             std::int64_t num_rx,
                             const std::string& method,
                             std::int64_t max_nodes,
                             float llr_clip,
                             std::int64_t threads,
                             const std::string& instruction_set,
                             bool paper_search)
{
    if (py::hasattr(constellation, "dimensionality") &&
        constellation.attr("dimensionality")().cast<int>() != 1)
        throw py::value_error("the constellation must have one complex dimension");
    const auto points = complex_array::ensure(py::hasattr(constellation, "points")
                                                  ? constellation.attr("points")()
                                                  : constellation);
    if (!points || points.ndim() != 1)
        throw py::type_error(
            "constellation must be a constellation, such as qam(16), or its points");
    const std::vector values(points.data(), points.data() + points.size());
    const auto made =
        detector::make(code,
                       values,
                       count_argument<unsigned>("num_rx", num_rx),
                       { method,
                         count_argument<std::uint64_t>("max_nodes", max_nodes),
                         llr_clip,
                         count_argument<unsigned>("threads", threads),
                         instruction_set,
                         paper_search,
                         signal_check() });
    return { made.get(), checked_detector{ made, { code, values, made->num_rx() } } };
}

const auto& points_of(const detector::sptr& self)
{
    return std::get_deleter<checked_detector>(self)->check.points();
}

//! Binds NAME() and set_NAME() for one option.
template <class T>
void bind_option(py::class_<detector, detector::sptr>& type,
                 const char* name,
                 T detector_options::*option)
{
    type.def(name, [option](const detector& self) { return self.options().*option; });
    type.def((std::string("set_") + name).c_str(),
             [option](detector& self, const T& value) {
                 detector_options options = self.options();
                 options.*option = value;
                 self.set_options(options);
             },
             py::arg(name),
             py::call_guard<py::gil_scoped_release>());
}

void bind_detector(py::module& m)
{
    record_class<detector_stats>(
        m, "detector_stats", "Totals since a detector was made or reset.")
        .field("codewords", &detector_stats::codewords, "Codewords detected.")
        .field("nodes", &detector_stats::nodes, "Visited nodes.")
        .field("budget_hits",
               &detector_stats::budget_hits,
               "Codewords whose search max_nodes cut short.")
        .field("erasures", &detector_stats::erasures, "Codewords that could not be.");

    const detector_options usual;
    py::class_<detector, detector::sptr> type(
        m, "detector", R"(Detects codewords in Y = X H + W.

Y has shape (n, T, Nr), where n stands for any leading axes, which the results keep. H is
(Nt, Nr) for one channel throughout, or (n, Nt, Nr), or what broadcasts to that. A
codeword whose samples or channel are not finite, or whose channel is zero, is an erasure:
indices 0, or LLRs 0. So is every codeword when a noise variance is needed and is negative
or not finite. Calls release the GIL.

With transposed=True the model is Y = H X + W: Y is (n, Nr, T), and H is (Nr, Nt) or
(n, Nr, Nt). Unless transposed is given, square matrices that fit far better that way
give a warning.)");
    type.def(py::init(&make_detector),
             py::arg("code"),
             py::arg("constellation"),
             py::arg("num_rx"),
             py::arg("method") = usual.method,
             py::arg("max_nodes") = usual.max_nodes,
             py::arg("llr_clip") = usual.llr_clip,
             py::arg("threads") = usual.threads,
             py::arg("instruction_set") = usual.instruction_set,
             py::arg("paper_search") = usual.paper_search,
             R"(constellation: a digital.constellation or an array of 2 to 256 points.
method: "ml", "mmse" or "zf".
max_nodes: the search gives up on a codeword after this many steps; 0 for no limit.
llr_clip: holds LLRs inside +-llr_clip, which also shortens the search; 0 for exact.
threads: 0 for one on each core. The output is the same for any number.
instruction_set: one of instruction_sets(); empty for the best.
paper_search: walk the tree as the paper does, for node counts that compare with it.)")
        .def("decode",
             &from_hard_search<std::uint8_t>,
             py::arg("Y"),
             py::arg("H"),
             py::arg("noise_var") = py::none(),
             py::kw_only(),
             py::arg("transposed") = py::none(),
             "Indices into the points, uint8 (n, K). Only mmse needs noise_var.")
        .def("llrs",
             &llrs_of_arrays,
             py::arg("Y"),
             py::arg("H"),
             py::arg("noise_var"),
             py::arg("priors") = py::none(),
             py::kw_only(),
             py::arg("transposed") = py::none(),
             R"(Max-log LLRs, float32 (n, K log2 M), always finite.

Positive means 1, and the most significant bit of an index comes first.
noise_var: per complex sample; one number, or one for each codeword.
priors: LLRs of the same shape and sign, for the method "mmse". The result is then
extrinsic, by MMSE with parallel interference cancellation (MMSE-PIC).)")
        .def("equalise",
             &from_hard_search<std::complex<float>>,
             py::arg("Y"),
             py::arg("H"),
             py::arg("noise_var") = py::none(),
             py::kw_only(),
             py::arg("transposed") = py::none(),
             R"(The symbols before slicing, complex64 (n, K), for a constellation plot.

With ML, the decisions on all other symbols are cancelled first.)")
        .def("visited_nodes",
             &nodes_of_arrays,
             py::arg("Y"),
             py::arg("H"),
             py::kw_only(),
             py::arg("transposed") = py::none(),
             "The nodes that decode() visits for each codeword, uint32 (n,).")
        .def("get_code", &detector::get_code, "The code that it detects.")
        .def("num_rx", &detector::num_rx, "Nr, the receive antennas.")
        .def("bits_per_symbol", &detector::bits_per_symbol, "The LLRs of each symbol.")
        .def("stats", &detector::stats, "Totals since the detector was made or reset.")
        .def("reset_stats", &detector::reset_stats, "Sets those totals to zero.")
        .def("__reduce__",
             [](const detector::sptr& self) {
                 // A copy has the same settings, and starts its own totals.
                 const detector_options o = self->options();
                 const bool best = o.instruction_set == instruction_sets()[0];
                 return py::make_tuple(py::type::of<detector>(),
                                       py::make_tuple(self->get_code(),
                                                      points_of(self),
                                                      self->num_rx(),
                                                      o.method,
                                                      o.max_nodes,
                                                      o.llr_clip,
                                                      o.threads,
                                                      best ? "" : o.instruction_set,
                                                      o.paper_search));
             })
        .def("__repr__", [](const detector::sptr& self) {
            return py::str(
                       "<stbc.detector {!r} for {!r}: {} points, {} receive antennas>")
                .format(self->options().method,
                        self->get_code()->name(),
                        points_of(self).size(),
                        self->num_rx());
        });
    bind_option(type, "method", &detector_options::method);
    bind_option(type, "max_nodes", &detector_options::max_nodes);
    bind_option(type, "llr_clip", &detector_options::llr_clip);
    bind_option(type, "threads", &detector_options::threads);
    bind_option(type, "instruction_set", &detector_options::instruction_set);

    m.def("instruction_sets",
          &instruction_sets,
          "The instruction sets that the kernels can use on this machine, best first.");
}

const registration detector_registration(layer::core, bind_detector);

} // namespace
} // namespace gr::stbc::bindings
