// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/stbc/api.h>
#include <gnuradio/stbc/code.h>

#include <complex>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <stdexcept>
#include <string>
#include <vector>

namespace gr::stbc {

//! Received codewords. A view: it owns nothing, and no buffer needs alignment.
struct sample_view {
    //! One buffer of shape (count, T, Nr).
    static sample_view packed(const std::complex<float>* samples, std::size_t count)
    {
        return { samples, nullptr, count };
    }
    //! Nr buffers, one for each antenna, of count * T samples.
    static sample_view streams(const std::complex<float>* const* antennas,
                               std::size_t count)
    {
        return { nullptr, antennas, count };
    }

    const std::complex<float>* samples;
    const std::complex<float>* const* antennas;
    std::size_t count; //!< codewords
};

/*!
 * \brief The channel of each codeword: a view of matrices indexed [tx][rx], row-major.
 *
 * A detector remembers the last fixed or periodic channel, and works on it again only
 * when its values change.
 */
struct channel_view {
    static channel_view fixed(const std::complex<float>* matrix)
    {
        return { matrix, 1, 0 };
    }
    //! Codeword i uses matrix (first + i) mod period.
    //! \throws std::invalid_argument for a period of 0
    static channel_view periodic(const std::complex<float>* matrices,
                                 std::size_t period,
                                 std::size_t first = 0)
    {
        if (period == 0)
            throw std::invalid_argument(
                "period is 0; a channel needs at least one matrix");
        return { matrices, period, first };
    }
    static channel_view per_codeword(const std::complex<float>* matrices)
    {
        return { matrices, 0, 0 };
    }

    const std::complex<float>* matrices;
    std::size_t period; //!< 0 when every codeword has a matrix of its own
    std::size_t first;
};

//! What a detector can tell beside its decisions. Leave null what is not wanted.
struct side_outputs {
    std::uint8_t* erased = nullptr; //!< (count): 1 for an erasure, else 0
    std::uint32_t* nodes = nullptr; //!< (count): visited nodes
    //! (count, K): each symbol before slicing, in the constellation's scale. With ML,
    //! the other symbols' decisions are cancelled first.
    std::complex<float>* equalised = nullptr;
};

struct detector_options {
    //! "ml", "mmse" or "zf".
    std::string method = "ml";
    //! Nodes a codeword may visit before its best answer so far stands; 0 for no limit.
    //! A larger budget than detector::largest_budget is lowered to that.
    std::uint64_t max_nodes = std::uint64_t{ 1 } << 20;
    //! LLRs are held inside +-llr_clip, which also shortens the search; 0 for exact.
    float llr_clip = 0;
    //! Threads that share a call; 0 for one on each core. The output is the same for any.
    unsigned threads = 1;
    //! One of instruction_sets(); empty for the best.
    std::string instruction_set;
    //! Walk the tree exactly as the paper does, so that node counts compare with its
    //! figures. The decisions are ML either way; this is slower.
    bool paper_search = false;
    //! If set, a long search asks it now and then, from any of the threads. Once it has
    //! said true, the call soon returns, and its results are of no use.
    std::function<bool()> cancelled{};
};

//! Totals since a detector was made or reset.
struct detector_stats {
    std::uint64_t codewords = 0;
    std::uint64_t nodes = 0;
    std::uint64_t budget_hits = 0; //!< codewords whose search max_nodes cut short
    std::uint64_t erasures = 0;
};

/*!
 * \brief Detects the codewords of one code in Y = X H + W.
 *
 * Data never makes a detector throw. A codeword is an erasure, with indices 0 or LLRs 0,
 * when its samples or channel are not finite, its channel is zero, or the noise variance
 * is needed and is negative or not finite. No codeword's result depends on the others in
 * the call. Calls from several threads are safe, and run one after another.
 */
class STBC_API detector
{
public:
    using sptr = std::shared_ptr<detector>;

    static constexpr unsigned max_rx = 8;
    static constexpr unsigned max_threads = 256;
    //! Nodes are counted in 32-bit lanes.
    static constexpr std::uint64_t largest_budget = (1U << 31) - 1;

    /*!
     * \param points any constellation of 2 to 256 points. BPSK, PAM and square or
     *        rectangular QAM are the fastest, in any scale, rotation and order
     * \throws std::invalid_argument for points that coincide or are not finite, too few
     *         or too many receive antennas, or a bad option
     */
    static sptr make(const code::sptr& code,
                     const std::vector<std::complex<float>>& points,
                     unsigned num_rx,
                     const detector_options& options = {});

    virtual ~detector() = default;

    /*!
     * \brief Hard decisions: indices into the points, of shape (count, K).
     *
     * \param noise_var per complex sample; only MMSE uses it
     */
    virtual void decode(const sample_view& samples,
                        const channel_view& channel,
                        float noise_var,
                        std::uint8_t* indices,
                        const side_outputs& side = {}) = 0;

    /*!
     * \brief Max-log LLRs, of shape (count, K log2 M), always finite.
     *
     * Positive means 1, and the most significant bit of an index comes first. Where M is
     * no power of two, log2 M is rounded up.
     */
    virtual void llrs(const sample_view& samples,
                      const channel_view& channel,
                      float noise_var,
                      float* llrs,
                      const side_outputs& side = {}) = 0;

    virtual code::sptr get_code() const = 0;
    virtual unsigned num_rx() const = 0;
    virtual unsigned bits_per_symbol() const = 0;
    //! The options in force, with the budget, threads and instruction set as used.
    virtual detector_options options() const = 0;
    //! \throws std::invalid_argument as make() does, and then changes nothing
    virtual void set_options(const detector_options& options) = 0;

    virtual detector_stats stats() const = 0;
    virtual void reset_stats() = 0;

    /*!
     * \brief Extrinsic LLRs by MMSE-PIC, given what is known of each bit beforehand.
     *
     * \param priors LLRs of the shape and sign of the result. NaN counts as 0.
     * \throws std::invalid_argument unless the method is "mmse"
     */
    virtual void extrinsic_llrs(const sample_view& samples,
                                const channel_view& channel,
                                float noise_var,
                                const float* priors,
                                float* llrs) = 0;
};

//! The instruction sets that the kernels can use on this machine, best first.
STBC_API std::vector<std::string> instruction_sets();

} // namespace gr::stbc
