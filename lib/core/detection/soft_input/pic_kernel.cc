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

HWY_BEFORE_NAMESPACE();
namespace gr::stbc::simd::HWY_NAMESPACE {

inline void
apply(const thinned_map& map, const vec* HWY_RESTRICT in, vec* HWY_RESTRICT out)
{
    if (map.sizes.empty())
        return apply(map.dense, in, out);
    const thinned_map::term* term = map.terms.data();
    for (const unsigned size : map.sizes) {
        vec sums[4] = { all(0), all(0), all(0), all(0) };
        for (unsigned j = 0; j < size; j++, term += 4)
            for (unsigned i = 0; i < 4; i++)
                sums[i] = hn::MulAdd(in[term[i].input], all(term[i].factor), sums[i]);
        for (const vec sum : sums)
            *out++ = sum;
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
          d_fields(num_fields * dense_map::padded(d_rows)), d_priors(d_bits),
          d_llrs(d_bits), d_beliefs{ field(means),
                                     field(variances),
                                     field(precisions),
                                     field(informations),
                                     field(couplings) }
    {
        const row_layout& layout = d_program.layout;
        for (const row_part& part : layout.parts) {
            vec* gram = d_triangles.get() + part.triangle;
            const unsigned at = part.first;
            d_systems.push_back({ part.size,
                                  field(diagonal) + at,
                                  gram,
                                  field(variances) + at,
                                  gram + layout.triangle_size,
                                  field(pivots) + at,
                                  field(inverses) + at,
                                  field(precisions) + at,
                                  field(gains) + at });
        }
        find_moments(nullptr, nullptr, field(plain_means), field(plain_variances));
        for (unsigned row = 0; row < d_rows; row++)
            d_centred &= std::abs(hn::GetLane(field(plain_means)[row])) < 1e-6F;
    }

    void detect(const pic_job& job) override
    {
        const pic_program& p = d_program;
        for (unsigned lane = 0; lane < job.lanes; lane += num_lanes) {
            for (std::size_t block = 0; block < job.blocks; block++) {
                const bool same_channel =
                    block > 0 && job.precision[block] == job.precision[block - 1];
                if (!same_channel)
                    load_channel(job.channel, lane, job.precision[block]);
                match_samples(job.samples + block * p.num_slots * p.num_rx, lane);

                const vec* priors = job.priors != nullptr
                                        ? load_priors(job.priors + block * d_bits, lane)
                                        : nullptr;
                set_moments(priors);
                // Without priors, S depends on the channel alone.
                if (!same_channel || priors != nullptr || job.ep_steps > 0)
                    factorise_all();
                find_likelihoods(priors == nullptr && d_centred);
                if (job.equalised != nullptr)
                    store_estimates(job.equalised + block * p.num_symbols, lane);
                for (unsigned step = 0; step < job.ep_steps; step++) {
                    propagate_expectations(priors);
                    factorise_all();
                    find_likelihoods();
                }
                store_llrs(priors, job.llrs + block * d_bits, lane);
            }
        }
    }

    float capacity(const complex_row* channel, unsigned lanes, float precision) override
    {
        // Half of log2 det(I + G V). A float's bits, read as an integer, are 2^23 times
        // its logarithm plus 127, less 0.057 on average.
        vec sum = all(0);
        for (unsigned lane = 0; lane < lanes; lane += num_lanes) {
            load_channel(channel, lane, precision);
            set_moments(nullptr);
            factorise_all();
            for (unsigned row = 0; row < d_rows; row++)
                sum = sum +
                      hn::MulAdd(hn::ConvertTo(floats,
                                               hn::BitCast(ints,
                                                           field(pivots)[row] *
                                                               field(variances)[row])),
                                 all(0x1p-23F),
                                 all(-126.943F));
        }
        return lane_sum(sum) / (2.0F * lanes);
    }

    soft_symbol_powers soft_codewords(const real_row* llrs,
                                      unsigned lanes,
                                      complex_row* codewords,
                                      unsigned slot_stride) override
    {
        const pic_program& p = d_program;
        vec known = all(0), unknown = known;
        for (unsigned lane = 0; lane < lanes; lane += num_lanes) {
            set_moments(load_priors(llrs, lane));
            for (unsigned row = 0; row < d_rows; row++) {
                known = hn::MulAdd(field(means)[row], field(means)[row], known);
                unknown = unknown + field(variances)[row];
            }
            apply(p.encoder, field(means), d_products.get());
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
    //! Each has a vector for every row.
    enum field_name : unsigned {
        diagonal,
        matched,
        plain_means,
        plain_variances,
        means,
        variances,
        new_means,
        new_variances,
        pivots,
        inverses,
        gains,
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

    const vec* load_priors(const real_row* priors, unsigned lane)
    {
        for (unsigned bit = 0; bit < d_bits; bit++)
            d_priors.get()[bit] = load(priors[bit], lane);
        return d_priors.get();
    }

    void
    find_moments(const vec* priors, const row_beliefs* seen, vec* mean, vec* variance)
    {
        for (const unsigned axis : { 0, 1 })
            d_demappers[axis].moments(d_program, axis, priors, seen, mean, variance);
    }

    void set_moments(const vec* priors)
    {
        if (priors != nullptr)
            return find_moments(priors, nullptr, field(means), field(variances));
        for (unsigned row = 0; row < d_rows; row++) {
            field(means)[row] = field(plain_means)[row];
            field(variances)[row] = field(plain_variances)[row];
        }
    }

    void factorise_all()
    {
        for (const mmse_system& system : d_systems)
            factorise(system);
    }

    //! What the samples and all other symbols say of each symbol.
    //! \param centred every mean is 0
    void find_likelihoods(bool centred = false)
    {
        vec* information = field(informations);
        const vec* mean = field(means);
        unsigned first = 0;
        for (const mmse_system& system : d_systems) {
            solve(system,
                  field(matched) + first,
                  centred ? nullptr : mean + first,
                  information + first);
            first += system.size;
        }
        if (!d_program.axes)
            return couple_axes();
        const vec* gain = field(gains);
        const vec* precision = field(precisions);
        for (unsigned row = 0; row < d_rows; row++)
            information[row] =
                hn::MulAdd(information[row], gain[row], precision[row] * mean[row]);
    }

    //! The same from the 2 x 2 block of S that belongs to a whole symbol.
    void couple_axes()
    {
        const row_beliefs& b = d_beliefs;
        vec* unit = field(new_means);
        vec* column = field(new_variances);
        for (unsigned k = 0; k < d_rows; k += 2) {
            const unsigned i = d_program.layout.row_of_symbol[k];
            const unsigned q = d_program.layout.row_of_symbol[k + 1];
            for (unsigned row = 0; row < d_rows; row++)
                unit[row] = all(row == i ? 1 : 0);
            solve(d_systems[0], unit, nullptr, column);
            const vec both = column[q] * field(gains)[i] * field(gains)[q];
            const vec boost =
                all(1) / hn::Max(hn::NegMulAdd(column[q], both, all(1)), all(1e-6F));
            const vec ii = field(gains)[i] * boost, qq = field(gains)[q] * boost;
            const vec iq = hn::Neg(both * boost);
            const vec shift_i = b.information[i], shift_q = b.information[q];
            b.precision[i] = ii - all(1) / b.variance[i];
            b.precision[q] = qq - all(1) / b.variance[q];
            b.coupling[i] = iq;
            b.information[i] =
                ii * shift_i + iq * (shift_q + b.mean[q]) + b.precision[i] * b.mean[i];
            b.information[q] =
                qq * shift_q + iq * (shift_i + b.mean[i]) + b.precision[q] * b.mean[q];
        }
    }

    //! Moves each symbol's Gaussian toward the one that, times its likelihood, has the
    //! mean and variance of the true posterior on the constellation.
    void propagate_expectations(const vec* priors)
    {
        const row_beliefs& b = d_beliefs;
        // Undamped steps overshoot. This one measured best for rate 2 with 16-QAM.
        const vec step = all(0.3F);
        find_moments(priors, &b, field(new_means), field(new_variances));
        for (unsigned row = 0; row < d_rows; row++) {
            const vec sharpness = all(1) / field(new_variances)[row];
            const vec precision = sharpness - b.precision[row];
            const vec information =
                hn::MulSub(field(new_means)[row], sharpness, b.information[row]);
            // A posterior as wide as the likelihood asks for a Gaussian that does not
            // exist.
            const mask usable = precision > all(0.1F);
            const vec old = (all(1) - step) / b.variance[row];
            const vec variance = all(1) / hn::MulAdd(step, precision, old);
            const vec mean = variance * hn::MulAdd(step, information, old * b.mean[row]);
            b.mean[row] = hn::IfThenElse(usable, mean, b.mean[row]);
            b.variance[row] = hn::IfThenElse(usable, variance, b.variance[row]);
        }
    }

    void store_estimates(complex_row* symbols, unsigned lane) const
    {
        for (unsigned k = 0; k < d_rows; k++) {
            const unsigned row = d_program.layout.row_of_symbol[k];
            const vec estimate = d_beliefs.information[row] * all(d_program.rms) /
                                 hn::Max(d_beliefs.precision[row], all(1e-6F));
            store(estimate, k % 2 == 0 ? symbols[k / 2].re : symbols[k / 2].im, lane);
        }
    }

    void store_llrs(const vec* priors, real_row* llrs, unsigned lane)
    {
        for (const unsigned axis : { 0, 1 })
            d_demappers[axis].llrs(d_program, axis, priors, d_beliefs, d_llrs.get());
        for (unsigned bit = 0; bit < d_bits; bit++)
            store(d_llrs.get()[bit], llrs[bit], lane);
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
    vectors d_priors;
    vectors d_llrs;
    const row_beliefs d_beliefs;
    std::vector<mmse_system> d_systems;
    bool d_centred = true; //!< the constellation's mean is 0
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
