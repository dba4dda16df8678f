// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/common/tag_numbers.h"
#include "codeword_block.h"
#include "core/common/checks.h"
#include "decoder_settings.h"

#include <gnuradio/stbc/decoder.h>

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

template <class Output>
class decoder_impl : public decoder<Output>, public codeword_block
{
public:
    decoder_impl(const detector::sptr& detector,
                 const std::vector<gr_complex>& points,
                 const std::vector<gr_complex>& csi,
                 float noise_var,
                 const std::string& length_key)
        : gr::block(
              is_soft<Output> ? "stbc_decoder_cf" : "stbc_decoder_cb",
              decoder_inputs(*detector),
              gr::io_signature::makev(1, 2, { sizeof(Output), sizeof(gr_complex) })),
          codeword_block(
              detector->num_rx(), detector->get_code()->num_slots(), length_key),
          d_detector(detector), d_code(detector->get_code()),
          d_num_rx(detector->num_rx()), d_matrix_size(d_code->num_tx() * d_num_rx),
          d_items{ d_code->num_symbols() *
                       (is_soft<Output> ? detector->bits_per_symbol() : 1),
                   d_code->num_symbols() },
          d_settings(detector->options()), d_fit(d_code, points, d_num_rx),
          d_erased(most_batch)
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

    code::sptr get_code() const override { return d_code; }
    unsigned num_rx() const override { return d_num_rx; }

    void set_csi(const std::vector<gr_complex>& csi) final
    {
        if (!csi.empty() && !holds_matrices(csi.size()))
            throw std::invalid_argument(
                fmt::format("csi has {} values; it must have 1 to {} matrices of {} x {}",
                            csi.size(),
                            this->max_period,
                            d_code->num_tx(),
                            d_num_rx));
        d_settings.set_csi(csi.empty() ? nullptr : pmt::init_c32vector(csi.size(), csi));
    }

    std::vector<gr_complex> csi() const override
    {
        const pmt::pmt_t csi = d_settings.estimate().csi;
        return csi ? pmt::c32vector_elements(csi) : std::vector<gr_complex>();
    }

    void set_noise_var(float noise_var) final
    {
        if (!is_variance(noise_var))
            throw std::invalid_argument(fmt::format(
                "noise_var is {}; it must be finite and not negative", noise_var));
        d_settings.set_noise_var(noise_var, false);
    }
    float noise_var() const override { return d_settings.estimate().noise_var; }

    void set_method(const std::string& method) override
    {
        d_settings.set(&detector_options::method, method);
    }
    void set_max_nodes(std::uint64_t max_nodes) override
    {
        d_settings.set(&detector_options::max_nodes, max_nodes);
    }
    void set_llr_clip(float llr_clip) override
    {
        d_settings.set(&detector_options::llr_clip, llr_clip);
    }
    void set_threads(unsigned threads) override
    {
        d_settings.set(&detector_options::threads, threads);
    }
    detector_options options() const override { return d_settings.options(); }

    std::uint64_t codewords() const override { return d_codewords; }
    std::uint64_t erasures() const override { return d_erasures; }
    std::uint64_t nodes() const override { return d_nodes; }
    std::uint64_t budget_hits() const override { return d_budget_hits; }
    std::uint64_t bad_tags() const override { return d_bad_tags.count(); }
    std::uint64_t bad_messages() const override { return d_bad_messages.count(); }
    std::uint64_t misfits() const override { return d_misfits; }

    int general_work(int noutput_items,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override
    {
        std::size_t room = std::min<std::size_t>(noutput_items / d_items[0], d_batch);
        d_csi_input = nullptr;
        if (input_items.size() > d_num_rx) {
            d_csi_input = static_cast<const gr_complex*>(input_items.back());
            room = std::min<std::size_t>(room, ninput_items.back());
        }
        d_num_outputs = output_items.size();
        d_output = static_cast<Output*>(output_items[0]);
        d_equalised =
            d_num_outputs > 1 ? static_cast<gr_complex*>(output_items[1]) : nullptr;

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

private:
    // Codewords for one call of the detector: enough to fill its vector lanes, and few
    // enough to bound the memory and the time until a setting holds.
    static constexpr std::size_t least_batch = 64;
    static constexpr std::size_t most_batch = 16384;

    void warn_of_power(const std::vector<gr_complex>& points)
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

    void account(std::size_t codewords)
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

    //! A search ends early if the flowgraph stops, or if a setter has asked for a shorter
    //! one.
    bool cancelled()
    {
        if (boost::this_thread::interruption_requested())
            d_stopping = true;
        if (d_settings.effort_lowered())
            d_outdated = true;
        return d_stopping || d_outdated;
    }

    void put_whole(const gr_complex* const* inputs, std::size_t count) override
    {
        const channel_estimate known = d_settings.estimate(count);
        if (!d_csi_input && !known.csi) {
            if (!std::exchange(d_warned_of_no_csi, true))
                d_logger->warn(
                    "no channel estimate yet, so the output is erasures. Behind a "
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
            if (auto options = d_settings.take_new_options()) {
                options->cancelled = [this] { return cancelled(); };
                d_detector->set_options(*options);
                d_fit.follow(*options);
            }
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

    void check_fit(const sample_view& samples,
                   const channel_view& channel,
                   const channel_estimate& known)
    {
        const unsigned misfits =
            d_fit.add(samples, channel, known.noise_var, known.knowledge);
        if (misfits == 0 || d_stopping || d_outdated || d_misfits.fetch_add(misfits) != 0)
            return;
        d_logger->warn(
            "the samples do not fit the code and the channel: what the best codewords "
            "leave "
            "unexplained is more than the noise, and only {:.0f} dB under the signal. "
            "Likely "
            "causes:\n"
            "  - the transmitter has another code or constellation than this decoder "
            "({})\n"
            "  - the channel is not for {} x {} antennas: compare Receive Antennas\n"
            "  - the channel has echoes: Paths must be Flat, or use the OFDM blocks\n"
            "  - the codewords do not start on their {} tag: a filter delays them, or "
            "Block "
            "Length or Tag Interval is no multiple of {} slots\n"
            "  - a small carrier offset turns the samples: use an STBC Pilot "
            "Synchroniser\n"
            "  - the channel moves too far between estimates, or the noise variance is "
            "too "
            "low",
            d_fit.misfit_db(),
            d_code->name(),
            d_code->num_tx(),
            d_num_rx,
            tags::csi,
            d_code->num_slots());
    }

    void put_cut(gr_complex* const* /*inputs*/, unsigned items) override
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
        d_settings.estimate(1);
        put_erasures(1);
    }

    void put_erasures(std::size_t count)
    {
        std::fill_n(d_output + done() * d_items[0], count * d_items[0], 0);
        if (d_equalised)
            std::fill_n(d_equalised + done() * d_items[1], count * d_items[1], 0);
        mark(done(), count, true);
    }

    //! Tags the edges of runs of erasures.
    void mark(std::size_t codeword, std::size_t count, bool erased)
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

    void begin_stream() override
    {
        codeword_block::begin_stream();
        d_settings.rewind();
        d_erased_run = 0;
        d_stopping = false;
    }

    bool starts_codeword(const gr::tag_t& tag) const override
    {
        return starts_packet(tag) ||
               (!d_csi_input && tag.key == d_csi_key && holds_matrices(tag.value));
    }

    void announce(std::uint64_t codewords) override
    {
        for (unsigned port = 0; port < d_num_outputs; port++)
            tag_output(
                port, output_item(d_items[port]), length_tag(codewords * d_items[port]));
    }

    void take_tag(const gr::tag_t& tag) override
    {
        if (tag.key == d_csi_key) {
            if (d_csi_input)
                return;
            if (holds_matrices(tag.value))
                return d_settings.set_csi(tag.value);
            d_bad_tags.raise(
                *d_logger,
                "dropped the {} tag on item {}: it must be a c32vector of 1 to "
                "{} matrices of {} x {}",
                tags::csi,
                tag.offset,
                this->max_period,
                d_code->num_tx(),
                d_num_rx);
        } else if (tag.key == d_noise_var_key) {
            if (const auto value = finite_number(tag.value); value && is_variance(*value))
                d_settings.set_noise_var(static_cast<float>(*value), true);
            else
                d_bad_tags.raise(
                    *d_logger,
                    "dropped the {} tag on item {}: it must be a finite real "
                    "number, not negative",
                    tags::noise_var,
                    tag.offset);
        } else {
            for (unsigned port = 0; port < d_num_outputs; port++)
                tag_output(port, output_item(d_items[port]), tag);
        }
    }

    void take_message(const pmt::pmt_t& message)
    {
        const pmt::pmt_t value =
            message && pmt::is_pair(message) ? pmt::cdr(message) : message;
        if (!holds_matrices(value))
            return d_bad_messages.raise(
                *d_logger,
                "dropped a csi message: it must be a c32vector, or a "
                "PDU of one, with 1 to {} matrices of {} x {}",
                this->max_period,
                d_code->num_tx(),
                d_num_rx);
        set_csi(pmt::c32vector_elements(value));
    }

    bool holds_matrices(std::size_t values) const
    {
        return values != 0 && values % d_matrix_size == 0 &&
               values / d_matrix_size <= this->max_period;
    }

    bool holds_matrices(const pmt::pmt_t& value) const
    {
        return value && pmt::is_c32vector(value) && holds_matrices(pmt::length(value));
    }

    const detector::sptr d_detector;
    const code::sptr d_code;
    const unsigned d_num_rx;
    const std::size_t d_matrix_size;
    const unsigned d_items[2]; // of each output in one codeword

    mutable decoder_settings d_settings;
    std::atomic<bool> d_stopping = false;
    std::atomic<bool> d_outdated = false; // the search in hand must be done again
    fit_check d_fit;
    std::uint64_t d_erased_run = 0;
    bool d_warned_of_no_csi = false;
    std::size_t d_batch = least_batch;
    std::vector<std::uint8_t> d_erased;

    // The optional ports are null when they are not connected.
    const gr_complex* d_csi_input = nullptr;
    Output* d_output = nullptr;
    gr_complex* d_equalised = nullptr;
    unsigned d_num_outputs = 1;

    atomic_count d_codewords{}, d_erasures{}, d_nodes{}, d_budget_hits{}, d_misfits{};
    counted_warning d_bad_messages;
    counted_warning d_cut_by_csi;

    const pmt::pmt_t d_erasure_key = pmt::intern(tags::erasure);
    const pmt::pmt_t d_erasure_end_key = pmt::intern(tags::erasure_end);
};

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

template class decoder<std::uint8_t>;
template class decoder<float>;

} // namespace gr::stbc
