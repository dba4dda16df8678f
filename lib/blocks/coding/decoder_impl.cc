// SPDX-License-Identifier: GPL-3.0-or-later
#include "decoder_impl.h"

#include "blocks/common/tag_numbers.h"
#include "core/common/checks.h"
#include "core/detection/checked_options.h"

#include <boost/thread/thread_only.hpp>

#include <cmath>
#include <cstring>
#include <utility>

namespace gr::stbc {
namespace {

template <class Output>
constexpr bool is_soft = std::is_same_v<Output, float>;

gr::io_signature::sptr decoder_inputs(const detector& detector)
{
    const unsigned num_rx = detector.num_rx();
    std::vector<int> sizes(num_rx, sizeof(gr_complex));
    sizes.push_back(sizeof(gr_complex) * detector.get_code()->num_tx() * num_rx);
    return gr::io_signature::makev(num_rx, num_rx + 1, sizes);
}

bool is_variance(double value)
{
    return value >= 0 && value <= std::numeric_limits<float>::max();
}

//! The nodes that a codeword may cost.
std::uint64_t effort_of(const detector_options& options)
{
    if (options.method != "ml")
        return 0;
    return options.max_nodes == 0 ? detector::largest_budget + 1 : options.max_nodes;
}

} // namespace

template <class Output>
typename decoder<Output>::sptr
decoder<Output>::make(const code::sptr& code,
                      const gr::digital::constellation_sptr& constellation,
                      unsigned num_rx,
                      const std::vector<gr_complex>& csi,
                      float noise_var,
                      const detector_options& options,
                      const std::string& length_tag)
{
    if (not_null(constellation, "constellation")->dimensionality() != 1)
        throw std::invalid_argument(
            fmt::format("the constellation has {} dimensions; it must have 1",
                        constellation->dimensionality()));
    return gnuradio::make_block_sptr<decoder_impl<Output>>(
        detector::make(not_null(code, "code"), constellation->points(), num_rx, options),
        constellation->points(),
        csi,
        noise_var,
        length_tag);
}

template <class Output>
decoder_impl<Output>::decoder_impl(const detector::sptr& detector,
                                   const std::vector<gr_complex>& points,
                                   const std::vector<gr_complex>& csi,
                                   float noise_var,
                                   const std::string& length_key)
    : gr::block(is_soft<Output> ? "stbc_decoder_cf" : "stbc_decoder_cb",
                decoder_inputs(*detector),
                gr::io_signature::makev(1, 2, { sizeof(Output), sizeof(gr_complex) })),
      codeword_block(detector->num_rx(), detector->get_code()->num_slots(), length_key),
      d_detector(detector), d_code(detector->get_code()), d_num_rx(detector->num_rx()),
      d_matrix_size(d_code->num_tx() * d_num_rx),
      d_items{ d_code->num_symbols() *
                   (is_soft<Output> ? detector->bits_per_symbol() : 1),
               d_code->num_symbols() },
      d_options(detector->options()), d_effort(effort_of(d_options)),
      d_fit(d_code, points, d_num_rx), d_erased(most_batch)
{
    warn_of_power(points);
    set_csi(csi);
    set_noise_var(noise_var);
    set_output_multiple(d_items[0]);
    set_relative_rate(d_items[0], d_code->num_slots());
    message_port_register_in(pmt::mp("csi"));
    set_msg_handler(pmt::mp("csi"),
                    [this](const pmt::pmt_t& message) { take_message(message); });
}

template <class Output>
void decoder_impl<Output>::warn_of_power(const std::vector<gr_complex>& points)
{
    constexpr double unnoticed_db = 0.1; // less than any plot of error rates shows
    double power = 0;
    for (const gr_complex& point : points)
        power += std::norm(point) / static_cast<double>(points.size());
    if (const double db = 10 * std::log10(power); std::abs(db) > unnoticed_db)
        d_logger->warn(
            "the constellation has a mean power of {:.3g}, not 1, so the SNR is "
            "{:.1f} dB {} than a MIMO Channel is set to. STBC QAM (stbc.qam) "
            "has a power of 1.",
            power,
            std::abs(db),
            db > 0 ? "higher" : "lower");
}

template <class Output>
int decoder_impl<Output>::general_work(int noutput_items,
                                       gr_vector_int& ninput_items,
                                       gr_vector_const_void_star& input_items,
                                       gr_vector_void_star& output_items)
{
    std::size_t room = std::min<std::size_t>(noutput_items / d_items[0], d_batch);
    d_csi_input = nullptr;
    if (input_items.size() > d_num_rx) {
        d_csi_input = static_cast<const gr_complex*>(input_items.back());
        room = std::min<std::size_t>(room, ninput_items.back());
    }
    d_num_outputs = output_items.size();
    d_output = static_cast<Output*>(output_items[0]);
    d_equalised = d_num_outputs > 1 ? static_cast<gr_complex*>(output_items[1]) : nullptr;

    const std::size_t count = cut_codewords(room, ninput_items, input_items);
    if (d_stopping)
        return 0; // A search was cancelled, so the buffers hold no decisions.
    account(count);

    if (d_csi_input)
        consume(d_num_rx, count);
    for (unsigned port = 0; port < d_num_outputs; port++)
        produce(port, count * d_items[port]);
    return WORK_CALLED_PRODUCE;
}

template <class Output>
void decoder_impl<Output>::account(std::size_t codewords)
{
    // A hard search gets a small batch, so that a new setting soon holds.
    constexpr std::uint64_t nodes_in_batch = 1U << 24;
    const detector_stats stats = d_detector->stats();
    if (codewords != 0)
        d_batch = std::clamp<std::uint64_t>(nodes_in_batch * codewords /
                                                (stats.nodes - d_nodes + 1),
                                            least_batch,
                                            most_batch);
    d_codewords += codewords;
    d_nodes = stats.nodes;
    d_budget_hits = stats.budget_hits;
}

//! The estimate for the next `count` codewords.
template <class Output>
auto decoder_impl<Output>::next_estimate(std::size_t count) -> estimate
{
    const std::lock_guard lock(d_mutex);
    estimate now = d_estimate;
    d_estimate.next_matrix += count;
    return now;
}

template <class Output>
void decoder_impl<Output>::follow_options()
{
    if (!d_options_changed)
        return;
    const std::lock_guard lock(d_mutex);
    d_options_changed = false;
    d_effort_in_use = d_effort;
    detector_options options = d_options;
    options.cancelled = [this] { return cancelled(); };
    d_detector->set_options(options);
    d_fit.follow(options);
}

//! A search ends early if the flowgraph stops, or if a setter has asked for a shorter
//! one.
template <class Output>
bool decoder_impl<Output>::cancelled()
{
    if (boost::this_thread::interruption_requested())
        d_stopping = true;
    if (d_effort < d_effort_in_use)
        d_outdated = true;
    return d_stopping || d_outdated;
}

template <class Output>
void decoder_impl<Output>::put_whole(const gr_complex* const* inputs, std::size_t count)
{
    const estimate known = next_estimate(count);
    if (!d_csi_input && !known.csi) {
        if (!std::exchange(d_warned_of_no_csi, true))
            d_logger->warn("no channel estimate yet, so the output is erasures. Behind a "
                           "MIMO Channel, set its \"Tag True Channel\" (tag_csi) to Yes. "
                           "Otherwise give one by a {} tag, the last input, or the "
                           "argument or port csi.",
                           tags::csi);
        return put_erasures(count);
    }

    side_outputs side;
    side.erased = d_erased.data();
    side.equalised = d_equalised ? d_equalised + done() * d_items[1] : nullptr;
    const auto samples = sample_view::streams(inputs, count);
    std::size_t size = 0;
    const gr_complex* const matrices = d_csi_input
                                           ? d_csi_input + done() * d_matrix_size
                                           : pmt::c32vector_elements(known.csi, size);
    const std::size_t period = size / d_matrix_size;
    const auto channel =
        d_csi_input
            ? channel_view::per_codeword(matrices)
            : channel_view::periodic(matrices, period, known.next_matrix % period);
    Output* const output = d_output + done() * d_items[0];
    do {
        d_outdated = false;
        follow_options();
        if (cancelled() && d_stopping)
            return;
        if constexpr (is_soft<Output>)
            d_detector->llrs(samples, channel, known.noise_var, output, side);
        else
            d_detector->decode(samples, channel, known.noise_var, output, side);
        if (d_stopping)
            return;
    } while (d_outdated);
    check_fit(samples, channel, known);

    for (std::size_t first = 0; first < count;) {
        const bool erased = d_erased[first] != 0;
        const auto* other = static_cast<const std::uint8_t*>(
            std::memchr(&d_erased[first], erased ? 0 : 1, count - first));
        const std::size_t end = other ? other - d_erased.data() : count;
        mark(done() + first, end - first, erased);
        first = end;
    }
}

template <class Output>
void decoder_impl<Output>::check_fit(const sample_view& samples,
                                     const channel_view& channel,
                                     const estimate& known)
{
    const unsigned misfits =
        d_fit.add(samples, channel, known.noise_var, known.knowledge);
    if (misfits == 0 || d_stopping || d_outdated || d_misfits.fetch_add(misfits) != 0)
        return;
    d_logger->warn(
        "the samples do not fit the code and the channel: what the best codewords leave "
        "unexplained is more than the noise, and only {:.0f} dB under the signal. Likely "
        "causes:\n"
        "  - the transmitter has another code or constellation than this decoder ({})\n"
        "  - the channel is not for {} x {} antennas: compare Receive Antennas\n"
        "  - the channel has echoes: Paths must be Flat, or use the OFDM blocks\n"
        "  - the codewords do not start on their {} tag: a filter delays them, or Block "
        "Length or Tag Interval is no multiple of {} slots\n"
        "  - the channel moves too far between estimates, or the noise variance is too "
        "low",
        d_fit.misfit_db(),
        d_code->name(),
        d_code->num_tx(),
        d_num_rx,
        tags::csi,
        d_code->num_slots());
}

template <class Output>
void decoder_impl<Output>::put_cut(gr_complex* const* /*inputs*/, unsigned items)
{
    if (tagged_here([this](const gr::tag_t& tag) { return tag.key == d_csi_key; }) &&
        !tagged_here([this](const gr::tag_t& tag) { return starts_packet(tag); }))
        d_cut_by_csi.raise(
            *d_logger,
            "erased a codeword that a {} tag cut after {} of its {} slots. "
            "The channel's Block Length and Tag Interval, or the pilots' "
            "Data Length, must be multiples of {}",
            tags::csi,
            items,
            d_code->num_slots(),
            d_code->num_slots());
    next_estimate(1);
    put_erasures(1);
}

template <class Output>
void decoder_impl<Output>::put_erasures(std::size_t count)
{
    std::fill_n(d_output + done() * d_items[0], count * d_items[0], 0);
    if (d_equalised)
        std::fill_n(d_equalised + done() * d_items[1], count * d_items[1], 0);
    mark(done(), count, true);
}

//! Tags the edges of runs of erasures.
template <class Output>
void decoder_impl<Output>::mark(std::size_t codeword, std::size_t count, bool erased)
{
    if (erased != (d_erased_run != 0)) {
        for (unsigned port = 0; port < d_num_outputs; port++) {
            const auto items = static_cast<long>(d_erased_run * d_items[port]);
            tag_output(port,
                       codeword * d_items[port],
                       erased ? own_tag(d_erasure_key, pmt::PMT_T)
                              : own_tag(d_erasure_end_key, pmt::from_long(items)));
        }
    }
    d_erased_run = erased ? d_erased_run + count : 0;
    if (erased)
        d_erasures += count;
}

template <class Output>
void decoder_impl<Output>::begin_stream()
{
    const std::lock_guard lock(d_mutex);
    codeword_block::begin_stream();
    d_estimate.next_matrix = 0;
    d_erased_run = 0;
    d_stopping = false;
}

template <class Output>
bool decoder_impl<Output>::starts_codeword(const gr::tag_t& tag) const
{
    return starts_packet(tag) ||
           (!d_csi_input && tag.key == d_csi_key && holds_matrices(tag.value));
}

template <class Output>
void decoder_impl<Output>::announce(std::uint64_t codewords)
{
    for (unsigned port = 0; port < d_num_outputs; port++)
        tag_output(
            port, output_item(d_items[port]), length_tag(codewords * d_items[port]));
}

template <class Output>
void decoder_impl<Output>::take_tag(const gr::tag_t& tag)
{
    if (tag.key == d_csi_key) {
        if (d_csi_input)
            return;
        if (holds_matrices(tag.value))
            return use_csi(tag.value);
        d_bad_tags.raise(*d_logger,
                         "dropped the {} tag on item {}: it must be a c32vector of 1 to "
                         "{} matrices of {} x {}",
                         tags::csi,
                         tag.offset,
                         this->max_period,
                         d_code->num_tx(),
                         d_num_rx);
    } else if (tag.key == d_noise_var_key) {
        if (const auto value = finite_number(tag.value); value && is_variance(*value))
            use_tagged_noise(static_cast<float>(*value));
        else
            d_bad_tags.raise(*d_logger,
                             "dropped the {} tag on item {}: it must be a finite real "
                             "number, not negative",
                             tags::noise_var,
                             tag.offset);
    } else {
        for (unsigned port = 0; port < d_num_outputs; port++)
            tag_output(port, output_item(d_items[port]), tag);
    }
}

template <class Output>
void decoder_impl<Output>::use_tagged_noise(float noise_var)
{
    // A simulated channel repeats its variance to the last bit, and an estimator never.
    const std::lock_guard lock(d_mutex);
    const bool repeated = d_estimate.knowledge != noise_knowledge::none &&
                          noise_var == d_estimate.noise_var;
    d_estimate.knowledge = repeated ? noise_knowledge::exact : noise_knowledge::estimated;
    d_estimate.noise_var = noise_var;
}

template <class Output>
void decoder_impl<Output>::take_message(const pmt::pmt_t& message)
{
    const pmt::pmt_t value =
        message && pmt::is_pair(message) ? pmt::cdr(message) : message;
    if (!holds_matrices(value))
        return d_bad_messages.raise(*d_logger,
                                    "dropped a csi message: it must be a c32vector, or a "
                                    "PDU of one, with 1 to {} matrices of {} x {}",
                                    this->max_period,
                                    d_code->num_tx(),
                                    d_num_rx);
    set_csi(pmt::c32vector_elements(value));
}

template <class Output>
bool decoder_impl<Output>::holds_matrices(std::size_t values) const
{
    return values != 0 && values % d_matrix_size == 0 &&
           values / d_matrix_size <= this->max_period;
}

template <class Output>
bool decoder_impl<Output>::holds_matrices(const pmt::pmt_t& value) const
{
    return value && pmt::is_c32vector(value) && holds_matrices(pmt::length(value));
}

template <class Output>
void decoder_impl<Output>::use_csi(const pmt::pmt_t& matrices)
{
    const std::lock_guard lock(d_mutex);
    d_estimate.csi = matrices;
    d_estimate.next_matrix = 0;
}

template <class Output>
void decoder_impl<Output>::set_csi(const std::vector<gr_complex>& csi)
{
    if (!csi.empty() && !holds_matrices(csi.size()))
        throw std::invalid_argument(
            fmt::format("csi has {} values; it must have 1 to {} matrices of {} x {}",
                        csi.size(),
                        this->max_period,
                        d_code->num_tx(),
                        d_num_rx));
    use_csi(csi.empty() ? nullptr : pmt::init_c32vector(csi.size(), csi));
}

template <class Output>
std::vector<gr_complex> decoder_impl<Output>::csi() const
{
    const std::lock_guard lock(d_mutex);
    return d_estimate.csi ? pmt::c32vector_elements(d_estimate.csi)
                          : std::vector<gr_complex>();
}

template <class Output>
void decoder_impl<Output>::set_noise_var(float noise_var)
{
    if (!is_variance(noise_var))
        throw std::invalid_argument(fmt::format(
            "noise_var is {}; it must be finite and not negative", noise_var));
    const std::lock_guard lock(d_mutex);
    d_estimate.noise_var = noise_var;
    // The default of 1 says nothing about the samples.
    d_estimate.knowledge =
        noise_var == 1 ? noise_knowledge::none : noise_knowledge::estimated;
}

template <class Output>
float decoder_impl<Output>::noise_var() const
{
    const std::lock_guard lock(d_mutex);
    return d_estimate.noise_var;
}

template <class Output>
template <class Value>
void decoder_impl<Output>::set_option(Value detector_options::*option, const Value& value)
{
    const std::lock_guard lock(d_mutex);
    detector_options options = d_options;
    options.*option = value;
    d_options = checked_options(options);
    d_options_changed = true;
    d_effort = effort_of(d_options);
}

template <class Output>
detector_options decoder_impl<Output>::options() const
{
    const std::lock_guard lock(d_mutex);
    return d_options;
}

template class decoder<std::uint8_t>;
template class decoder<float>;

} // namespace gr::stbc
