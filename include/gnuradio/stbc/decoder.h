// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/digital/constellation.h>
#include <gnuradio/stbc/api.h>
#include <gnuradio/stbc/detector.h>
#include <gnuradio/stbc/tags.h>

namespace gr::stbc {

/*!
 * \brief Detects codewords in Nr streams: decoder_cb gives indices, decoder_cf LLRs.
 *
 * The channel, as matrices indexed [tx][rx], comes in any of three ways:
 *  1. A tags::csi tag on input 0, with P matrices. It starts a codeword and holds until
 *     the next; codeword i after it uses matrix i mod P.
 *  2. An optional last input, with one item of Nt x Nr values for each codeword. With it,
 *     the other two are ignored.
 *  3. The argument \p csi, set_csi() or the message port "csi". Between these and tags,
 *     the latest holds.
 *
 * A codeword comes out as erasures (index 0, LLR 0) when there is no estimate yet, when
 * a channel tag or the edge of a packet cuts it short, or when the detector erases it.
 * tags::erasure and tags::erasure_end mark each run. Other tags on input 0 go to every
 * output, at the same fraction of their codeword, and the length tag is rescaled.
 *
 * Once it has a noise variance, it tests whether a small share of the codewords fit its
 * code, constellation and channel. If not, it warns once, and counts in misfits().
 *
 * An optional second output has the K equalised symbols of each codeword.
 * Every method is safe to call while the flowgraph runs, and none waits for a search. A
 * lower max_nodes or a linear method holds at once, for the codewords in hand too. A stop
 * drops those. The block does not ask detector_options::cancelled.
 */
template <class Output>
class STBC_API decoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<decoder>;

    //! The most matrices in one estimate.
    static constexpr std::size_t max_period = 65536;

    /*!
     * \param csi P matrices, or none to wait for an estimate
     * \param noise_var per complex sample, until a tags::noise_var tag gives another
     * \param length_tag the key of the length tag; empty for none
     * \throws std::invalid_argument as detector::make() and the setters do
     */
    static sptr make(const code::sptr& code,
                     const gr::digital::constellation_sptr& constellation,
                     unsigned num_rx,
                     const std::vector<gr_complex>& csi = {},
                     float noise_var = 1,
                     const detector_options& options = {},
                     const std::string& length_tag = tags::packet_len);

    virtual code::sptr get_code() const = 0;
    virtual unsigned num_rx() const = 0;

    //! Holds from the next codeword, which uses the first matrix. Empty for no estimate.
    //! \throws std::invalid_argument unless there are at most max_period whole matrices
    virtual void set_csi(const std::vector<gr_complex>& csi) = 0;
    virtual std::vector<gr_complex> csi() const = 0;
    //! \throws std::invalid_argument if negative or not finite
    virtual void set_noise_var(float noise_var) = 0;
    virtual float noise_var() const = 0;

    // See detector_options. A refused value throws and changes nothing.
    virtual void set_method(const std::string& method) = 0;
    virtual void set_max_nodes(std::uint64_t max_nodes) = 0;
    virtual void set_llr_clip(float llr_clip) = 0;
    virtual void set_threads(unsigned threads) = 0;
    virtual detector_options options() const = 0;

    //! Codewords put out, erased ones included.
    virtual std::uint64_t codewords() const = 0;
    //! Codewords that came out as erasures.
    virtual std::uint64_t erasures() const = 0;
    //! Nodes that the search visited.
    virtual std::uint64_t nodes() const = 0;
    //! Codewords whose search max_nodes cut short.
    virtual std::uint64_t budget_hits() const = 0;
    //! Tags that were unusable, or that cut the packet before them short.
    virtual std::uint64_t bad_tags() const = 0;
    //! Messages that were dropped for their type or size.
    virtual std::uint64_t bad_messages() const = 0;
    //! Tests of 64 codewords in which the decisions left far more than noise unexplained.
    virtual std::uint64_t misfits() const = 0;
};

//! K indices into the constellation's points for each codeword, one to a byte.
using decoder_cb = decoder<std::uint8_t>;
//! K log2 M LLRs for each codeword: positive means 1, most significant bit first.
using decoder_cf = decoder<float>;

} // namespace gr::stbc
