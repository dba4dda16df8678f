// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codeword_block.h"
#include "link/pilots/fit_check.h"

#include <gnuradio/stbc/decoder.h>

#include <mutex>

namespace gr::stbc {

template <class Output>
class decoder_impl : public decoder<Output>, public codeword_block
{
public:
    decoder_impl(const detector::sptr& detector,
                 const std::vector<gr_complex>& points,
                 const std::vector<gr_complex>& csi,
                 float noise_var,
                 const std::string& length_key);

    code::sptr get_code() const override { return d_code; }
    unsigned num_rx() const override { return d_num_rx; }

    void set_csi(const std::vector<gr_complex>& csi) final;
    std::vector<gr_complex> csi() const override;
    void set_noise_var(float noise_var) final;
    float noise_var() const override;

    void set_method(const std::string& method) override
    {
        set_option(&detector_options::method, method);
    }
    void set_max_nodes(std::uint64_t max_nodes) override
    {
        set_option(&detector_options::max_nodes, max_nodes);
    }
    void set_llr_clip(float llr_clip) override
    {
        set_option(&detector_options::llr_clip, llr_clip);
    }
    void set_threads(unsigned threads) override
    {
        set_option(&detector_options::threads, threads);
    }
    detector_options options() const override;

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
                     gr_vector_void_star& output_items) override;

private:
    // Codewords for one call of the detector: enough to fill its vector lanes, and few
    // enough to bound the memory and the time until a setting holds.
    static constexpr std::size_t least_batch = 64;
    static constexpr std::size_t most_batch = 16384;

    template <class Value>
    void set_option(Value detector_options::*option, const Value& value);
    void take_message(const pmt::pmt_t& message);
    bool holds_matrices(std::size_t values) const;
    bool holds_matrices(const pmt::pmt_t& value) const;
    void use_csi(const pmt::pmt_t& matrices);

    void begin_stream() override;
    bool starts_codeword(const gr::tag_t& tag) const override;
    void announce(std::uint64_t codewords) override;
    void take_tag(const gr::tag_t& tag) override;
    void put_whole(const gr_complex* const* inputs, std::size_t count) override;
    void put_cut(gr_complex* const* inputs, unsigned items) override;

    //! What the setters and tags have given.
    struct estimate {
        pmt::pmt_t csi; //!< a c32vector that is never written to; null for none
        std::size_t next_matrix = 0;
        float noise_var = 1;
        noise_knowledge knowledge = noise_knowledge::none;
    };

    estimate next_estimate(std::size_t count);
    void follow_options();
    bool cancelled();
    void warn_of_power(const std::vector<gr_complex>& points);
    void check_fit(const sample_view& samples,
                   const channel_view& channel,
                   const estimate& known);
    void use_tagged_noise(float noise_var);
    void put_erasures(std::size_t count);
    void mark(std::size_t codeword, std::size_t count, bool erased);
    void account(std::size_t codewords);

    const detector::sptr d_detector;
    const code::sptr d_code;
    const unsigned d_num_rx;
    const std::size_t d_matrix_size;
    const unsigned d_items[2]; // of each output in one codeword

    // The setters only leave their values here, so they never wait for a search.
    mutable std::mutex d_mutex;
    estimate d_estimate;
    detector_options d_options;
    std::atomic<bool> d_options_changed = true;
    std::atomic<std::uint64_t> d_effort{}; // that d_options allow

    std::uint64_t d_effort_in_use = 0;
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

    const pmt::pmt_t d_csi_key = pmt::intern(tags::csi);
    const pmt::pmt_t d_noise_var_key = pmt::intern(tags::noise_var);
    const pmt::pmt_t d_erasure_key = pmt::intern(tags::erasure);
    const pmt::pmt_t d_erasure_end_key = pmt::intern(tags::erasure_end);
};

} // namespace gr::stbc
