// SPDX-License-Identifier: GPL-3.0-or-later
#include "arrays.h"

#include <gnuradio/stbc/mimo_channel.h>

namespace gr::stbc::bindings {
namespace {

constexpr const char* mimo_channel_doc = R"(A simulated channel from Nt streams to Nr.

snr_db: per receive antenna, for a total transmit power of 1; inf for no noise
seed: the same seed gives the same fading and noise
samp_rate: samples per second, to which all times and frequencies refer
block_len: the fading is drawn anew after this many samples; 0 for never
doppler: the largest shift of a Jakes spectrum, in Hz
k_factor: line-of-sight over scattered power, linear; 0 is Rayleigh, inf is no fading
line_of_sight: its matrix, (Nt, Nr); None for unit gains with random phases
tx_correlation, rx_correlation: antennas i and j correlate by this^|i - j|
profile: "flat", "epa", "eva" or "etu"
path_delays, path_powers_db: your own paths, in seconds and dB
freq_offset: Hz by which the signal arrives too high
clock_offset_ppm: how fast the receiver's sample clock runs
phase_noise: the 3 dB linewidth of the receiver's oscillator, in Hz
tx_delays, rx_delays: seconds, one for each antenna
tx_gains, rx_gains: amplitude factors, one for each antenna; 0 is a dead one
tag_csi: put the true channel on output 0, as the tags stbc_csi and stbc_noise_var
csi_interval: samples between those tags while the channel moves
length_tag: the key of the length tag, which follows the receiver's clock
impulse_responses: your own channel, used as given: (taps, Nt, Nr), or (n, taps, Nt, Nr)
    for one after another in blocks of block_len. Taps are a sample apart, or at
    path_delays)";

void set_responses(channel_options& options,
                   const complex_array& responses,
                   py::ssize_t num_tx,
                   py::ssize_t num_rx)
{
    const py::ssize_t axes = responses.ndim();
    if (axes < 3 || axes > 4 || responses.size() == 0 ||
        responses.shape(axes - 2) != num_tx || responses.shape(axes - 1) != num_rx)
        throw py::value_error(
            py::str("impulse_responses has shape {0}; it must be (taps, {1}, {2}) or "
                    "(n, taps, {1}, {2}), with at least one tap")
                .format(shape_text(responses), num_tx, num_rx));
    options.impulse_responses.assign(responses.data(),
                                     responses.data() + responses.size());
    options.response_taps = responses.shape(axes - 3);
}

mimo_channel::sptr
make_mimo_channel(unsigned num_tx,
                  unsigned num_rx,
                  double snr_db,
                  std::uint64_t seed,
                  double samp_rate,
                  std::uint64_t block_len,
                  double doppler,
                  double k_factor,
                  const py::object& line_of_sight,
                  double tx_correlation,
                  double rx_correlation,
                  const std::string& profile,
                  const std::vector<double>& path_delays,
                  const std::vector<double>& path_powers_db,
                  double freq_offset,
                  double clock_offset_ppm,
                  double phase_noise,
                  const std::vector<double>& tx_delays,
                  const std::vector<double>& rx_delays,
                  const std::vector<gr_complex>& tx_gains,
                  const std::vector<gr_complex>& rx_gains,
                  bool tag_csi,
                  unsigned csi_interval,
                  const std::string& length_tag,
                  const std::optional<complex_array>& impulse_responses)
{
    channel_options options{ snr_db,
                             seed,
                             samp_rate,
                             block_len,
                             doppler,
                             k_factor,
                             flat_matrices(
                                 line_of_sight, "line_of_sight", num_tx, num_rx),
                             tx_correlation,
                             rx_correlation,
                             profile,
                             path_delays,
                             path_powers_db,
                             freq_offset,
                             clock_offset_ppm,
                             phase_noise,
                             tx_delays,
                             rx_delays,
                             tx_gains,
                             rx_gains };
    if (impulse_responses)
        set_responses(options, *impulse_responses, num_tx, num_rx);
    return mimo_channel::make(num_tx, num_rx, options, tag_csi, csi_interval, length_tag);
}

complex_array response_array(mimo_channel& self,
                             std::uint64_t sample,
                             const std::vector<double>& frequencies)
{
    std::vector<gr_complex> values;
    {
        const py::gil_scoped_release unlocked;
        values = self.frequency_response(sample, frequencies);
    }
    const auto count = static_cast<py::ssize_t>(frequencies.size());
    return complex_array(std::vector<py::ssize_t>{ count, self.num_tx(), self.num_rx() },
                         values.data());
}

void bind_mimo_channel(py::module& m)
{
    const channel_options usual;
    auto block = bind_tagged_block<mimo_channel>(m, "mimo_channel", mimo_channel_doc);
    block
        .def(py::init(&make_mimo_channel),
             py::arg("num_tx") = 4,
             py::arg("num_rx") = 2,
             py::arg("snr_db") = usual.snr_db,
             py::arg("seed") = usual.seed,
             py::kw_only(),
             py::arg("samp_rate") = usual.samp_rate,
             py::arg("block_len") = usual.block_len,
             py::arg("doppler") = usual.doppler,
             py::arg("k_factor") = usual.k_factor,
             py::arg("line_of_sight") = py::none(),
             py::arg("tx_correlation") = usual.tx_correlation,
             py::arg("rx_correlation") = usual.rx_correlation,
             py::arg("profile") = usual.profile,
             py::arg("path_delays") = py::tuple(),
             py::arg("path_powers_db") = py::tuple(),
             py::arg("freq_offset") = usual.freq_offset,
             py::arg("clock_offset_ppm") = usual.clock_offset_ppm,
             py::arg("phase_noise") = usual.phase_noise,
             py::arg("tx_delays") = py::tuple(),
             py::arg("rx_delays") = py::tuple(),
             py::arg("tx_gains") = py::tuple(),
             py::arg("rx_gains") = py::tuple(),
             py::arg("tag_csi") = false,
             py::arg("csi_interval") = 64,
             py::arg("length_tag") = tags::packet_len,
             py::arg("impulse_responses") = py::none())
        .def("num_tx", &mimo_channel::num_tx)
        .def("num_rx", &mimo_channel::num_rx)
        .def("frequency_response",
             &response_array,
             py::arg("sample") = 0,
             py::arg("frequencies") = std::vector<double>{ 0 },
             R"(The true channel at an output sample, of shape (frequencies, Nt, Nr).

Frequencies are in Hz from the centre. It holds fading, delays, gains and the carrier's
phase, but not the slip of the sample clock, nor the phase noise of later samples.)");

    const auto changeable = [&](const std::string& name, auto option, auto setter) {
        const py::call_guard<py::gil_scoped_release> unlocked;
        block.def(
            name.c_str(),
            [option](const mimo_channel& self) { return self.options().*option; },
            unlocked);
        block.def(("set_" + name).c_str(), setter, py::arg(name.c_str()), unlocked);
    };
    using options = channel_options;
    changeable("snr_db", &options::snr_db, &mimo_channel::set_snr_db);
    changeable("doppler", &options::doppler, &mimo_channel::set_doppler);
    changeable("k_factor", &options::k_factor, &mimo_channel::set_k_factor);
    changeable(
        "tx_correlation", &options::tx_correlation, &mimo_channel::set_tx_correlation);
    changeable(
        "rx_correlation", &options::rx_correlation, &mimo_channel::set_rx_correlation);
    changeable("freq_offset", &options::freq_offset, &mimo_channel::set_freq_offset);
    changeable("clock_offset_ppm",
               &options::clock_offset_ppm,
               &mimo_channel::set_clock_offset_ppm);
    changeable("phase_noise", &options::phase_noise, &mimo_channel::set_phase_noise);
    changeable("tx_gains", &options::tx_gains, &mimo_channel::set_tx_gains);
    changeable("rx_gains", &options::rx_gains, &mimo_channel::set_rx_gains);
}

const registration mimo_channel_registration(layer::blocks, bind_mimo_channel);

} // namespace
} // namespace gr::stbc::bindings
