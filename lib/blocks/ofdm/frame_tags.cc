// SPDX-License-Identifier: GPL-3.0-or-later
#include "frame_tags.h"

#include "link/receive/frame_finder.h"

#include <gnuradio/stbc/tags.h>

namespace gr::stbc::ofdm {
namespace {

struct frame_fields {
    pmt::pmt_t num_tx = pmt::intern("num_tx");
    pmt::pmt_t code = pmt::intern("code");
    pmt::pmt_t code_id = pmt::intern("code_id");
    pmt::pmt_t qam_order = pmt::intern("qam_order");
    pmt::pmt_t fec = pmt::intern("fec");
    pmt::pmt_t length = pmt::intern("length");
    pmt::pmt_t sequence = pmt::intern("sequence");
    pmt::pmt_t sample_offset = pmt::intern("sample_offset");
    pmt::pmt_t rx_time = pmt::intern("rx_time");
    pmt::pmt_t samp_rate = pmt::intern("samp_rate");
    pmt::pmt_t level = pmt::intern("level");
    pmt::pmt_t carrier_offset = pmt::intern("carrier_offset");
    pmt::pmt_t freq_offset = pmt::intern("freq_offset");
    pmt::pmt_t clock_offset_ppm = pmt::intern("clock_offset_ppm");
    pmt::pmt_t snr_db = pmt::intern("snr_db");
    pmt::pmt_t channel_power = pmt::intern("channel_power");
    pmt::pmt_t tx_delays = pmt::intern("tx_delays");
    pmt::pmt_t passes = pmt::intern("passes");
    pmt::pmt_t doppler = pmt::intern("doppler");
    pmt::pmt_t doppler_carriers = pmt::intern("doppler_carriers");
    pmt::pmt_t gain_change_db = pmt::intern("gain_change_db");
    pmt::pmt_t echo_db = pmt::intern("echo_db");
    pmt::pmt_t interference_db = pmt::intern("interference_db");
    pmt::pmt_t interference_offset = pmt::intern("interference_offset");
    pmt::pmt_t rx_level = pmt::intern("rx_level");
    pmt::pmt_t rx_snr_db = pmt::intern("rx_snr_db");
    pmt::pmt_t rx_freq_offset = pmt::intern("rx_freq_offset");
};

const frame_fields& field()
{
    static const frame_fields keys;
    return keys;
}

using dict_entries = std::initializer_list<std::pair<const pmt::pmt_t&, pmt::pmt_t>>;

//! For keys that it lacks; pmt::dict_add() would search the dictionary for each.
pmt::pmt_t with_new_entries(pmt::pmt_t dict, dict_entries entries)
{
    for (const auto& [key, value] : entries)
        dict = pmt::acons(key, value, dict);
    return dict;
}

//! A dictionary that is walked only once, since each step of a walk is a dynamic cast.
class listed_dict
{
public:
    explicit listed_dict(const pmt::pmt_t& dict)
    {
        for_each_entry(dict, [&](const pmt::pmt_t& key, const pmt::pmt_t& value) {
            d_entries.emplace_back(key, value);
        });
    }

    double number(const pmt::pmt_t& key, double otherwise) const
    {
        return finite_number(find(key)).value_or(otherwise);
    }

    //! One value for each antenna: those of a key, as far as they are usable, or else
    //! one.
    std::vector<float>
    per_antenna(const pmt::pmt_t& key, std::size_t num_rx, double otherwise) const
    {
        std::vector<float> values(num_rx, static_cast<float>(otherwise));
        const pmt::pmt_t given = find(key);
        if (pmt::is_f32vector(given) && pmt::length(given) == num_rx)
            for (std::size_t rx = 0; rx < num_rx; rx++)
                if (const float own = pmt::f32vector_ref(given, rx); std::isfinite(own))
                    values[rx] = own;
        return values;
    }

    //! For keys that it may have already.
    pmt::pmt_t with(dict_entries entries) const
    {
        pmt::pmt_t kept = pmt::make_dict();
        for (const auto& old : d_entries)
            if (std::none_of(entries.begin(), entries.end(), [&](const auto& entry) {
                    return entry.first == old.first;
                }))
                kept = pmt::acons(old.first, old.second, kept);
        return with_new_entries(kept, entries);
    }

private:
    pmt::pmt_t find(const pmt::pmt_t& key) const
    {
        for (const auto& [own, value] : d_entries)
            if (own == key)
                return value;
        return pmt::PMT_NIL;
    }

    std::vector<std::pair<pmt::pmt_t, pmt::pmt_t>> d_entries;
};

pmt::pmt_t as_vector(const std::vector<float>& values)
{
    return pmt::init_f32vector(values.size(), values);
}

//! \throws std::invalid_argument for a field that is missing or out of range
frame_header header_from(const pmt::pmt_t& dict)
{
    const auto number = [&](const pmt::pmt_t& key, unsigned least, unsigned most) {
        const auto value = whole_number(pmt::dict_ref(dict, key, pmt::PMT_NIL));
        if (!value || *value < least || *value > most)
            throw std::invalid_argument("bad field");
        return static_cast<unsigned>(*value);
    };
    const pmt::pmt_t fec = pmt::dict_ref(dict, field().fec, pmt::PMT_NIL);

    frame_header header;
    header.num_tx = number(field().num_tx, 1, frame_header::max_tx);
    header.code_id = number(field().code_id, 0, 0xFFFF);
    header.qam_order = 1U << bits_per_qam_symbol(number(field().qam_order, 4, 256));
    header.fec = fec_from_name(pmt::is_symbol(fec) ? pmt::symbol_to_string(fec) : "");
    header.length = number(field().length, 1, frame_header::max_length);
    header.sequence = number(field().sequence, 0, frame_header::num_sequences - 1);
    return header;
}

} // namespace

const pmt::pmt_t& frame_key()
{
    static const pmt::pmt_t key = pmt::intern(tags::frame);
    return key;
}

pmt::pmt_t describe_header(const frame_header& header, const code& code)
{
    return with_new_entries(pmt::make_dict(),
                            { { field().num_tx, pmt::from_long(header.num_tx) },
                              { field().code, pmt::intern(code.name()) },
                              { field().code_id, pmt::from_long(header.code_id) },
                              { field().qam_order, pmt::from_long(header.qam_order) },
                              { field().fec, pmt::intern(fec_name(header.fec)) },
                              { field().length, pmt::from_long(header.length) },
                              { field().sequence, pmt::from_long(header.sequence) } });
}

double share_in_db(double share) { return 10 * std::log10(std::max(share, 1e-10)); }

pmt::pmt_t describe_sighting(const sighted_frame& frame,
                             const pmt::pmt_t& rx_time,
                             double samp_rate,
                             unsigned fft_len,
                             unsigned num_rx)
{
    const frame_fields& f = field();
    const sync_estimate& alignment = frame.alignment;
    pmt::pmt_t dict = frame.payload_code
                          ? describe_header(frame.header, *frame.payload_code)
                          : pmt::make_dict();
    if (rx_time)
        dict = pmt::acons(f.rx_time, rx_time, dict);
    if (frame.snr_db)
        dict = pmt::acons(f.snr_db, pmt::from_double(*frame.snr_db), dict);
    if (std::vector<float> delays = frame.tx_delays; !delays.empty()) {
        for (float& delay : delays)
            delay /= samp_rate;
        dict = pmt::acons(f.tx_delays, pmt::init_f32vector(delays.size(), delays), dict);
    }
    std::vector<float> levels(num_rx), offsets(num_rx);
    for (unsigned rx = 0; rx < num_rx; rx++) {
        const antenna_trim& trim = alignment.trims[rx];
        levels[rx] = alignment.left_out[rx] ? 0 : alignment.level / trim.gain;
        offsets[rx] =
            (alignment.carrier_offset + (alignment.left_out[rx] ? 0 : trim.offset)) *
            samp_rate / fft_len;
    }
    return with_new_entries(
        dict,
        { { f.sample_offset, pmt::from_uint64(frame.sample_offset()) },
          { f.samp_rate, pmt::from_double(samp_rate) },
          { f.level, pmt::from_double(alignment.level) },
          { f.rx_level, as_vector(levels) },
          { f.rx_freq_offset, as_vector(offsets) },
          { f.carrier_offset, pmt::from_double(alignment.carrier_offset) },
          { f.freq_offset,
            pmt::from_double(alignment.carrier_offset * samp_rate / fft_len) },
          { f.echo_db, pmt::from_double(share_in_db(alignment.echo)) },
          { f.interference_db,
            pmt::from_double(share_in_db(alignment.notch.interference)) },
          { f.interference_offset,
            pmt::from_double(alignment.notch.frequency * samp_rate) } });
}

pmt::pmt_t add_measurements(const pmt::pmt_t& dict,
                            const frame_measurements& measured,
                            unsigned fft_len)
{
    const frame_fields& f = field();
    const listed_dict known(dict);
    double offset = known.number(f.carrier_offset, 0);
    std::pair interference(known.number(f.interference_db, share_in_db(0)),
                           known.number(f.interference_offset, 0));
    const double spacing = known.number(f.samp_rate, 0) / fft_len;
    const std::size_t num_rx = measured.rx_snr.size();
    const std::vector<float> levels =
        known.per_antenna(f.rx_level, num_rx, known.number(f.level, 1));
    std::vector<float> offsets =
        known.per_antenna(f.rx_freq_offset, num_rx, offset * spacing);
    std::vector<float> snrs(num_rx), power = measured.channel_power;
    for (std::size_t rx = 0; rx < num_rx; rx++) {
        offsets[rx] += (measured.carrier_offset + measured.rx_offset[rx]) * spacing;
        snrs[rx] = share_in_db(measured.rx_snr[rx]);
        const double scale = 1.0 * levels[rx] * levels[rx];
        for (std::size_t i = rx; i < power.size(); i += num_rx)
            power[i] =
                std::min<double>(power[i] * scale, std::numeric_limits<float>::max());
    }
    offset += measured.carrier_offset;

    // Of what the notch took out and what the carriers still showed, the stronger is
    // named.
    if (share_in_db(measured.interference) > interference.first)
        interference = { share_in_db(measured.interference),
                         (measured.interference_offset + offset) * spacing };

    return known.with(
        { { f.carrier_offset, pmt::from_double(offset) },
          { f.freq_offset, pmt::from_double(offset * spacing) },
          { f.clock_offset_ppm, pmt::from_double(measured.clock_offset_ppm) },
          { f.snr_db, pmt::from_double(measured.snr_db) },
          { f.doppler, pmt::from_double(measured.doppler * spacing) },
          { f.doppler_carriers, pmt::from_double(measured.doppler) },
          { f.gain_change_db, pmt::from_double(measured.gain_change_db) },
          { f.interference_db, pmt::from_double(interference.first) },
          { f.interference_offset, pmt::from_double(interference.second) },
          { f.rx_snr_db, as_vector(snrs) },
          { f.rx_freq_offset, as_vector(offsets) },
          { f.channel_power, as_vector(power) } });
}

pmt::pmt_t add_passes(const pmt::pmt_t& dict, unsigned passes)
{
    return pmt::dict_add(dict, field().passes, pmt::from_long(passes));
}

std::optional<frame_tag> find_frame_tag(const std::vector<gr::tag_t>& tags)
{
    const auto tag = std::find_if(tags.rbegin(), tags.rend(), [](const gr::tag_t& any) {
        return any.key == frame_key();
    });
    if (tag == tags.rend() || !tag->value || !pmt::is_dict(tag->value) ||
        !for_each_entry(tag->value, [](const pmt::pmt_t&, const pmt::pmt_t&) {}))
        return std::nullopt;
    try {
        return frame_tag{ header_from(tag->value), tag->value };
    } catch (const std::invalid_argument&) {
        return std::nullopt;
    }
}

} // namespace gr::stbc::ofdm
