// SPDX-License-Identifier: GPL-3.0-or-later
//
// MMSE-PIC on one vector of codewords at a time.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/detection/soft_input/pic_kernel.cc"
#include <hwy/foreach_target.h>

#include "core/detection/kernels/products-inl.h"
#include "core/simd/rows-inl.h"
#include "demapper-inl.h"
#include "mmse_system-inl.h"

#include <hwy/cache_control.h>

HWY_BEFORE_NAMESPACE();
namespace gr::stbc::simd::HWY_NAMESPACE {

template <unsigned Outputs>
HWY_INLINE void apply_terms(const thinned_map::term* term,
                            unsigned size,
                            const vec* HWY_RESTRICT in,
                            vec* HWY_RESTRICT out)
{
    vec sums[Outputs];
    for (vec& sum : sums)
        sum = all(0);
    for (unsigned j = 0; j < size; j++, term += Outputs)
        for (unsigned i = 0; i < Outputs; i++)
            sums[i] = hn::MulAdd(in[term[i].input], all(term[i].factor), sums[i]);
    for (const vec sum : sums)
        *out++ = sum;
}

inline void
apply(const thinned_map& map, const vec* HWY_RESTRICT in, vec* HWY_RESTRICT out)
{
    if (map.sizes.empty())
        return apply(map.dense, in, out);
    const thinned_map::term* term = map.terms.data();
    for (unsigned first = 0; first < map.dense.outputs; first += 8) {
        const unsigned size = map.sizes[first / 8];
        if (first + 8 > map.dense.outputs)
            return apply_terms<4>(term, size, in, out + first);
        apply_terms<8>(term, size, in, out + first);
        term += 8 * size;
    }
}

class lane_pic final : public mmse_pic
{
public:
    explicit lane_pic(pic_program compiled)
        : d_program(std::move(compiled)), d_rows(d_program.layout.rows()),
          d_bits(d_program.num_symbols * d_program.symbol_bits),
          d_demappers{ demapper_for(d_program, 0), demapper_for(d_program, 1) },
          d_channel(2 * d_program.num_tx * d_program.num_rx),
          d_samples(2 * d_program.num_slots * d_program.num_rx),
          d_products(dense_map::padded(2 * d_program.num_tx *
                                       HWY_MAX(d_program.num_tx, d_program.num_slots))),
          d_forms(d_program.gram.forms.outputs),
          d_triangles(2 * d_program.layout.triangle_size),
          d_fields(num_fields * dense_map::padded(d_rows)),
          d_means(most_sharing * d_rows),
          d_posteriors(d_bits), d_prior{ field(prior_precisions),
                                         field(prior_informations) },
          d_seen{ field(precisions), field(informations), field(couplings) }
    {
        const row_layout& layout = d_program.layout;
        for (const row_part& part : layout.parts) {
            vec* gram = d_triangles.get() + part.triangle;
            const unsigned at = part.first;
            d_systems.push_back({ { part.size,
                                    d_program.sliced[d_systems.size()],
                                    field(diagonal) + at,
                                    gram,
                                    d_prior.precision + at,
                                    gram + layout.triangle_size,
                                    field(pivots) + at,
                                    field(inverses) + at,
                                    field(excesses) + at,
                                    field(shrinks) + at,
                                    d_seen.precision + at },
                                  { field(matched) + at,
                                    d_prior.information + at,
                                    field(estimates) + at,
                                    d_seen.information + at } });
        }
    }

    void detect(const pic_job& job) override
    {
        const pic_program& p = d_program;
        // Without priors, S depends on the channel alone.
        const bool plain = job.priors == nullptr && job.propagation_step == 0;
        const bool shared = !plain && job.share_inverse && job.blocks >= fewest_sharing;
        if (plain)
            set_priors({});
        for (unsigned lane = 0; lane < job.lanes; lane += num_lanes) {
            for (std::size_t block = 0; block < job.blocks; block++) {
                const bool same_channel =
                    block > 0 && job.precision[block] == job.precision[block - 1];
                if (!same_channel)
                    load_channel(job.channel, lane, job.precision[block]);
                if (block + 1 < job.blocks)
                    prefetch(job, block + 1, lane);
                const bool new_priors = shared ? block % most_sharing == 0 : !plain;
                if (new_priors && shared)
                    average_priors(job, block, lane);
                else if (new_priors)
                    load_priors(job, block, lane);
                if (!same_channel || new_priors)
                    factorise_all();
                if (shared)
                    take_means(block % most_sharing);
                match_samples(job.samples + block * p.num_slots * p.num_rx, lane);
                find_likelihoods();
                store_results(job, block, lane);
            }
        }
    }

    float capacity(const complex_row* channel, unsigned lanes, float precision) override
    {
        // Half of log2 det(I + G V). A float's bits, read as an integer, are 2^23 times
        // its logarithm plus 127, less 0.057 on average.
        vec sum = all(0);
        set_priors({});
        for (unsigned lane = 0; lane < lanes; lane += num_lanes) {
            load_channel(channel, lane, precision);
            factorise_all();
            for (unsigned row = 0; row < d_rows; row++) {
                const int_vec bits =
                    hn::BitCast(ints, field(pivots)[row] / d_prior.precision[row]);
                sum = sum + hn::MulAdd(hn::ConvertTo(floats, bits),
                                       all(0x1p-23F),
                                       all(-126.943F));
            }
        }
        return lane_sum(sum) / (2.0F * lanes);
    }

    soft_symbol_powers soft_codewords(const real_row* llrs,
                                      const real_row* priors,
                                      unsigned lanes,
                                      complex_row* codewords,
                                      unsigned slot_stride) override
    {
        const pic_program& p = d_program;
        vec known = all(0), unknown = known;
        vec* means = field(estimates);
        real_row* posteriors = d_posteriors.data();
        for (unsigned lane = 0; lane < lanes; lane += num_lanes) {
            for (unsigned bit = 0, bits = d_bits; bit < bits; bit++)
                store(load(llrs[bit], lane) + llr_lanes{ priors, lane }[bit],
                      posteriors[bit],
                      0);
            set_priors({ posteriors, 0, true });
            const gaussians symbols = d_prior;
            for (unsigned row = 0, rows = d_rows; row < rows; row++) {
                const vec variance = all(1) / symbols.precision[row];
                const vec mean = means[row] = symbols.information[row] * variance;
                known = hn::MulAdd(mean, mean, known);
                unknown = unknown + variance;
            }
            apply(p.encoder, means, d_products.get());
            const vec* entry = d_products.get();
            for (unsigned slot = 0; slot < p.num_slots; slot++)
                for (unsigned tx = 0; tx < p.num_tx; tx++, entry += 2)
                    store(
                        { entry[0], entry[1] }, codewords[slot * slot_stride + tx], lane);
        }
        const float share = p.rms * p.rms / (lanes * p.num_symbols);
        return { lane_sum(known) * share, lane_sum(unknown) * share };
    }

private:
    //! Of the blocks that share an inverse. The most is a training's worth of four slots.
    static constexpr std::size_t fewest_sharing = 3, most_sharing = 16;

    //! Each has a vector for every row.
    enum field_name : unsigned {
        diagonal,
        matched,
        prior_precisions,
        prior_informations,
        spare_precisions,
        spare_informations,
        pivots,
        inverses,
        excesses,
        shrinks,
        estimates,
        precisions,
        informations,
        couplings,
        num_fields
    };
    vec* field(field_name name) const
    {
        return d_fields.get() + name * dense_map::padded(d_rows);
    }

    //! Forms G, and leaves H in the scale that the matched filter needs.
    void load_channel(const complex_row* channel, unsigned lane, float precision)
    {
        const pic_program& p = d_program;
        vec* h = d_channel.get();
        const unsigned pairs = p.num_tx * p.num_rx;
        const float root = std::sqrt(2 * precision);
        for (unsigned i = 0; i < pairs; i++) {
            h[2 * i] = load(channel[i].re, lane) * all(root * p.rms);
            h[2 * i + 1] = load(channel[i].im, lane) * all(root * p.rms);
        }
        (p.num_rx == 2 ? channel_products<2>
                       : channel_products<0>)(h, p.num_tx, p.num_rx, d_products.get());
        apply(p.forms, d_products.get(), d_forms.get());
        // The ridge is of the order of G's rounding errors, as in the other detectors.
        for (const auto& entry : p.gram.diagonal)
            field(diagonal)[entry.place] = hn::MulAdd(d_forms.get()[entry.form],
                                                      all(entry.factor),
                                                      d_forms.get()[0] * all(0x1p-20F));
        for (const auto& entry : p.gram.triangle)
            d_triangles.get()[entry.place] =
                d_forms.get()[entry.form] * all(entry.factor);
        for (unsigned i = 0; i < 2 * pairs; i++)
            h[i] = h[i] * all(root);
    }

    void match_samples(const complex_row* samples, unsigned lane)
    {
        const pic_program& p = d_program;
        for (unsigned slot = 0; slot < p.num_slots; slot++) {
            for (unsigned rx = 0; rx < p.num_rx; rx++, samples++) {
                vec* y = d_samples.get() + 2 * (rx * p.num_slots + slot);
                y[0] = load(samples->re, lane);
                y[1] = load(samples->im, lane);
            }
        }
        (p.num_rx == 2 ? sample_products<2> : sample_products<0>)(d_samples.get(),
                                                                  d_channel.get(),
                                                                  p.num_slots,
                                                                  p.num_tx,
                                                                  p.num_rx,
                                                                  d_products.get());
        apply(p.matched_filter, d_products.get(), field(matched));
    }

    void set_priors(llr_lanes priors)
    {
        for (const unsigned axis : { 0, 1 })
            d_demappers[axis].moments(d_program, axis, priors, d_prior);
    }

    //! A frame's rows do not fit the first cache, and lie too far apart to be foreseen.
    HWY_INLINE void prefetch(const pic_job& job, std::size_t block, unsigned lane) const
    {
        const unsigned cells = d_program.num_slots * d_program.num_rx;
        for (unsigned i = 0; i < cells; i++) {
            hwy::Prefetch(job.samples[block * cells + i].re.lanes + lane);
            hwy::Prefetch(job.samples[block * cells + i].im.lanes + lane);
        }
        for (unsigned bit = 0; job.priors != nullptr && bit < d_bits; bit++)
            hwy::Prefetch(job.priors[block * d_bits + bit].lanes + lane);
    }

    //! Those of a vector of codewords lie together, in the rows of their block.
    gaussians kept_likelihoods(const pic_job& job, std::size_t block, unsigned lane) const
    {
        vec* first = reinterpret_cast<vec*>(job.likelihoods + block * 2 * d_rows) +
                     lane / num_lanes * 2 * d_rows;
        return { first, first + d_rows };
    }

    llr_lanes priors_of(const pic_job& job, std::size_t block, unsigned lane) const
    {
        return { job.priors != nullptr ? job.priors + block * d_bits : nullptr,
                 lane,
                 job.coarse_priors };
    }

    void load_priors(const pic_job& job, std::size_t block, unsigned lane)
    {
        const llr_lanes priors = priors_of(job, block, lane);
        set_priors(priors);
        if (job.propagation_step > 0)
            propagate_expectations(
                priors, kept_likelihoods(job, block, lane), all(job.propagation_step));
    }

    //! Keeps the means of the blocks from \p first on, and gives all their mean variance.
    void average_priors(const pic_job& job, std::size_t first, unsigned lane)
    {
        const std::size_t count = std::min(most_sharing, job.blocks - first);
        const gaussians prior = d_prior;
        const unsigned rows = d_rows;
        vec sums[max_rows];
        std::fill_n(sums, rows, all(0));
        vec* means = d_means.get();
        for (std::size_t i = 0; i < count; i++) {
            load_priors(job, first + i, lane);
            for (unsigned row = 0; row < rows; row++) {
                const vec variance = all(1) / prior.precision[row];
                *means++ = prior.information[row] * variance;
                sums[row] = sums[row] + variance;
            }
        }
        for (unsigned row = 0; row < rows; row++)
            prior.precision[row] = all(count) / sums[row];
    }

    void take_means(std::size_t place)
    {
        const gaussians prior = d_prior;
        const vec* means = d_means.get() + place * d_rows;
        for (unsigned row = 0, rows = d_rows; row < rows; row++)
            prior.information[row] = means[row] * prior.precision[row];
    }

    HWY_INLINE void store_results(const pic_job& job, std::size_t block, unsigned lane)
    {
        const gaussians seen = d_seen;
        if (job.likelihoods != nullptr) {
            const gaussians kept = kept_likelihoods(job, block, lane);
            for (std::size_t row = 0, rows = d_rows; row < rows; row++) {
                kept.precision[row] = seen.precision[row];
                kept.information[row] = seen.information[row];
            }
        }
        if (job.equalised != nullptr)
            store_estimates(job.equalised + block * d_program.num_symbols, lane);
        for (const unsigned axis : { 0, 1 })
            d_demappers[axis].llrs(d_program,
                                   axis,
                                   priors_of(job, block, lane),
                                   seen,
                                   job.llrs + block * d_bits);
    }

    void factorise_all()
    {
        for (const auto& [system, sides] : d_systems)
            factorise(system);
    }

    //! What the samples and all other symbols say of each symbol.
    void find_likelihoods()
    {
        for (const auto& [system, sides] : d_systems)
            solve(system, sides);
        if (!d_program.axes)
            couple_axes();
    }

    //! The same from the 2 x 2 block of S that belongs to a whole symbol.
    void couple_axes()
    {
        vec unit[max_rows], zeros[max_rows];
        vec* column = field(spare_precisions);
        const vec* x = field(estimates);
        for (unsigned k = 0; k < d_rows; k += 2) {
            const unsigned i = d_program.layout.row_of_symbol[k];
            const unsigned q = d_program.layout.row_of_symbol[k + 1];
            for (unsigned row = 0; row < d_rows; row++) {
                unit[row] = all(row == i ? 1 : 0);
                zeros[row] = all(0);
            }
            solve(d_systems[0].first, { unit, zeros, column, field(spare_informations) });
            const vec gain_i = field(pivots)[i] * field(shrinks)[i],
                      gain_q = field(pivots)[q] * field(shrinks)[q];
            const vec both = column[q] * gain_i * gain_q;
            const vec boost =
                all(1) / hn::Max(hn::NegMulAdd(column[q], both, all(1)), all(1e-6F));
            const vec ii = gain_i * boost, qq = gain_q * boost,
                      iq = hn::Neg(both * boost);
            d_seen.precision[i] = ii - d_prior.precision[i];
            d_seen.precision[q] = qq - d_prior.precision[q];
            d_seen.coupling[i] = iq;
            d_seen.information[i] = ii * x[i] + iq * x[q] - d_prior.information[i];
            d_seen.information[q] = qq * x[q] + iq * x[i] - d_prior.information[q];
        }
    }

    //! Moves each symbol's Gaussian toward the one that, times its last likelihood, has
    //! the mean and variance of the true posterior on the constellation.
    void propagate_expectations(llr_lanes priors, gaussians seen, vec step)
    {
        const gaussians prior = d_prior,
                        matched{ field(spare_precisions), field(spare_informations) };
        const unsigned rows = d_rows;
        for (const unsigned axis : { 0, 1 })
            d_demappers[axis].posteriors(d_program, axis, priors, seen, matched);
        for (unsigned row = 0; row < rows; row++) {
            const vec precision = matched.precision[row] - seen.precision[row];
            const vec information = matched.information[row] - seen.information[row];
            // A posterior as wide as the likelihood asks for a Gaussian that does not
            // exist.
            const vec own = hn::IfThenElseZero(precision > all(0.1F), step);
            prior.precision[row] =
                hn::MulAdd(own, precision - prior.precision[row], prior.precision[row]);
            prior.information[row] = hn::MulAdd(
                own, information - prior.information[row], prior.information[row]);
        }
    }

    void store_estimates(complex_row* symbols, unsigned lane) const
    {
        for (unsigned k = 0; k < d_rows; k++) {
            const unsigned row = d_program.layout.row_of_symbol[k];
            const vec estimate = d_seen.information[row] * all(d_program.rms) /
                                 hn::Max(d_seen.precision[row], all(1e-6F));
            store(estimate, k % 2 == 0 ? symbols[k / 2].re : symbols[k / 2].im, lane);
        }
    }

    const pic_program d_program;
    const unsigned d_rows;
    const unsigned d_bits;
    const demapper d_demappers[2];
    vectors d_channel;
    vectors d_samples;
    vectors d_products;
    vectors d_forms;
    vectors d_triangles; //!< those of G, then those of L
    vectors d_fields;
    vectors d_means; //!< [block][row]
    std::vector<real_row> d_posteriors;
    const gaussians d_prior;
    const gaussians d_seen; //!< the likelihoods
    std::vector<std::pair<mmse_system, mmse_solution>> d_systems;
};

std::unique_ptr<mmse_pic> make_pic(pic_program compiled)
{
    return std::make_unique<lane_pic>(std::move(compiled));
}

} // namespace gr::stbc::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::stbc::simd {

const variants<pic_factory>& pic_kernels()
{
    static const auto usable = STBC_VARIANTS(pic_factory, make_pic);
    return usable;
}

} // namespace gr::stbc::simd
#endif
