// SPDX-License-Identifier: GPL-3.0-or-later
//
// From the LLRs of a symbol's bits to its mean and variance, and from a Gaussian back.
#if defined(STBC_DEMAPPER_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef STBC_DEMAPPER_INL_H
#undef STBC_DEMAPPER_INL_H
#else
#define STBC_DEMAPPER_INL_H
#endif

#include "core/simd/lanes-inl.h"
#include "pic_program.h"

HWY_BEFORE_NAMESPACE();
namespace gr::stbc::simd::HWY_NAMESPACE {

//! The least variance of a real symbol, at a mean power of 1. It keeps 1 / v finite, and
//! is 1e-4 on the odd integers of 256-QAM.
constexpr float least_variance = 6e-7F;

//! e^x for x up to 0, to five digits, in a third of the steps of Highway's Exp().
HWY_INLINE vec quick_exp(vec x)
{
    // Below this the result no longer matters, and products of two stay normal numbers.
    const vec power = hn::Max(x, all(-30)) * all(1.44269504F);
    const int_vec whole = hn::NearestInt(power);
    const vec rest = power - hn::ConvertTo(floats, whole);
    vec sum = all(0.00967F); // a minimax fit to 2^rest
    for (const float term : { 0.0558755F, 0.2402212F, 0.6931273F, 1.0F })
        sum = hn::MulAdd(sum, rest, all(term));
    return hn::BitCast(floats, hn::BitCast(ints, sum) + hn::ShiftLeft<23>(whole));
}

//! The same to 3%, by writing a float's bits (Schraudolph, 1999).
HWY_INLINE vec rough_exp(vec x)
{
    return hn::BitCast(floats,
                       hn::NearestInt(hn::MulAdd(hn::Max(x, all(-30)),
                                                 all(0x1p23F * 1.44269504F),
                                                 all(0x1p23F * 126.957F))));
}

//! What is known of each row of the layout. A Gaussian likelihood is kept as its
//! precision, and its precision times its mean, which is the information form.
struct row_beliefs {
    vec* mean;
    vec* variance;
    vec* precision;
    vec* information;
    vec*
        coupling; //!< between a symbol's I and Q, at its row of I; for whole symbols only
};

//! One axis of every symbol. \tparam Bits that it carries
template <unsigned Bits>
struct axis_demapper {
    static constexpr unsigned size = 1U << Bits;

    //! The log-probability of each label. Either of the pointers may be null.
    static HWY_INLINE void metrics(const axis_labels& axis,
                                   const vec* priors,
                                   const row_beliefs* seen,
                                   unsigned row,
                                   vec* metric)
    {
        metric[0] = all(0);
        for (unsigned bit = 0; bit < Bits; bit++) {
            const vec prior = priors != nullptr ? priors[axis.places[bit]] : all(0);
            for (unsigned label = 0; label < 1U << bit; label++)
                metric[label | 1U << bit] = metric[label] + prior;
        }
        if (seen == nullptr)
            return;
        const vec information = seen->information[row];
        const vec half = seen->precision[row] * all(0.5F);
        for (unsigned label = 0; label < size; label++) {
            const vec level = all(axis.levels[label]);
            metric[label] =
                hn::MulAdd(level, hn::NegMulAdd(half, level, information), metric[label]);
        }
    }

    //! The chance of each label, in any scale.
    static HWY_INLINE void chances(const axis_labels& axis,
                                   const vec* priors,
                                   const row_beliefs* seen,
                                   unsigned row,
                                   vec* chance)
    {
        if (seen != nullptr) {
            // This only steers expectation propagation, so it need not be exact.
            metrics(axis, priors, seen, row, chance);
            vec best = chance[0];
            for (unsigned label = 1; label < size; label++)
                best = hn::Max(best, chance[label]);
            for (unsigned label = 0; label < size; label++)
                chance[label] = rough_exp(chance[label] - best);
            return;
        }
        chance[0] = all(1);
        for (unsigned bit = 0; bit < Bits; bit++) {
            const vec prior = priors != nullptr ? priors[axis.places[bit]] : all(0);
            // Held at e^-20, so that a product of four stays a normal number.
            const vec odds = quick_exp(hn::Max(hn::Neg(hn::Abs(prior)), all(-20)));
            const mask is_one = prior > all(0);
            for (unsigned label = 0; label < 1U << bit; label++) {
                chance[label | 1U << bit] =
                    hn::IfThenElse(is_one, chance[label], chance[label] * odds);
                chance[label] =
                    hn::IfThenElse(is_one, chance[label] * odds, chance[label]);
            }
        }
    }

    static void moments(const pic_program& p,
                        unsigned which,
                        const vec* priors,
                        const row_beliefs* seen,
                        vec* means,
                        vec* variances)
    {
        const axis_labels& axis = (*p.axes)[which];
        vec levels[size];
        for (unsigned label = 0; label < size; label++)
            levels[label] = all(axis.levels[label]);
        // Step by step over all symbols, since each step waits long for the one before.
        vec chance[code::max_symbols][size];
        const unsigned count = p.num_symbols;
        const unsigned* rows = p.layout.row_of_symbol.data() + which;
        for (unsigned k = 0; k < count; k++)
            chances(axis,
                    priors != nullptr ? priors + k * p.symbol_bits : nullptr,
                    seen,
                    rows[2 * k],
                    chance[k]);
        for (unsigned k = 0; k < count; k++) {
            vec total = chance[k][0], first = total * levels[0];
            for (unsigned label = 1; label < size; label++) {
                total = total + chance[k][label];
                first = hn::MulAdd(chance[k][label], levels[label], first);
            }
            const vec share = all(1) / total;
            const vec mean = first * share;
            vec second = all(0);
            for (unsigned label = 0; label < size; label++) {
                const vec miss = levels[label] - mean;
                second = hn::MulAdd(chance[k][label] * miss, miss, second);
            }
            means[rows[2 * k]] = mean;
            variances[rows[2 * k]] = hn::Max(second * share, all(least_variance));
        }
    }

    static void llrs(const pic_program& p,
                     unsigned which,
                     const vec* priors,
                     const row_beliefs& seen,
                     vec* out)
    {
        const axis_labels& axis = (*p.axes)[which];
        for (unsigned k = 0; k < p.num_symbols; k++, out += p.symbol_bits) {
            const vec* own = priors != nullptr ? priors + k * p.symbol_bits : nullptr;
            vec metric[size];
            metrics(axis, own, &seen, p.layout.row_of_symbol[2 * k + which], metric);
            // The top bit splits the labels in halves, which then merge for the next.
            for (unsigned bit = Bits; bit-- > 0;) {
                const unsigned half = 1U << bit;
                vec zero = metric[0], one = metric[half];
                for (unsigned label = 1; label < half; label++) {
                    zero = hn::Max(zero, metric[label]);
                    one = hn::Max(one, metric[half + label]);
                }
                for (unsigned label = 0; label < half; label++)
                    metric[label] = hn::Max(metric[label], metric[half + label]);
                const unsigned place = axis.places[bit];
                out[place] = own != nullptr ? one - zero - own[place] : one - zero;
            }
        }
    }
};

//! Any constellation, a whole symbol at a time. The LLRs all come with axis 0.
struct point_demapper {
    static HWY_INLINE vec metric(const pic_program& p,
                                 unsigned k,
                                 unsigned index,
                                 const vec* priors,
                                 const row_beliefs* seen)
    {
        vec sum = all(0);
        for (unsigned place = 0; priors != nullptr && place < p.symbol_bits; place++)
            if ((index >> (p.symbol_bits - 1 - place) & 1) != 0)
                sum = sum + priors[k * p.symbol_bits + place];
        if (seen == nullptr)
            return sum;
        const unsigned i = p.layout.row_of_symbol[2 * k];
        const unsigned q = p.layout.row_of_symbol[2 * k + 1];
        const float a = p.points[index].real();
        const float b = p.points[index].imag();
        return sum + seen->information[i] * all(a) + seen->information[q] * all(b) -
               seen->coupling[i] * all(a * b) - seen->precision[i] * all(a * a / 2) -
               seen->precision[q] * all(b * b / 2);
    }

    static void moments(const pic_program& p,
                        unsigned which,
                        const vec* priors,
                        const row_beliefs* seen,
                        vec* means,
                        vec* variances)
    {
        // The likelihood of a whole symbol is found by a subtraction of 1 / v.
        constexpr float least = 1e-4F;
        for (unsigned k = 0; k < p.num_symbols; k++) {
            vec best = all(-infinity);
            for (unsigned index = 0; index < p.points.size(); index++)
                best = hn::Max(best, metric(p, k, index, priors, seen));
            vec total = all(0), first = total, second = total;
            for (unsigned index = 0; index < p.points.size(); index++) {
                const vec chance = quick_exp(metric(p, k, index, priors, seen) - best);
                const vec level =
                    all(which == 0 ? p.points[index].real() : p.points[index].imag());
                total = total + chance;
                first = hn::MulAdd(chance, level, first);
                second = hn::MulAdd(chance * level, level, second);
            }
            const unsigned row = p.layout.row_of_symbol[2 * k + which];
            means[row] = first / total;
            variances[row] = hn::Max(
                hn::NegMulAdd(means[row], means[row], second / total), all(least));
        }
    }

    static void llrs(const pic_program& p,
                     unsigned which,
                     const vec* priors,
                     const row_beliefs& seen,
                     vec* out)
    {
        const unsigned bits = p.symbol_bits;
        for (unsigned k = 0; which == 0 && k < p.num_symbols; k++) {
            vec best[8][2];
            std::fill_n(&best[0][0], 2 * bits, all(-1e30F));
            for (unsigned index = 0; index < p.points.size(); index++) {
                const vec own = metric(p, k, index, priors, &seen);
                for (unsigned place = 0; place < bits; place++) {
                    vec& kept = best[place][index >> (bits - 1 - place) & 1];
                    kept = hn::Max(kept, own);
                }
            }
            for (unsigned place = 0; place < bits; place++)
                out[k * bits + place] =
                    best[place][1] - best[place][0] -
                    (priors != nullptr ? priors[k * bits + place] : all(0));
        }
    }
};

struct demapper {
    decltype(&point_demapper::moments) moments;
    decltype(&point_demapper::llrs) llrs;
};

template <class Kind>
constexpr demapper demapper_of = { Kind::moments, Kind::llrs };

inline demapper demapper_for(const pic_program& p, unsigned axis)
{
    constexpr demapper by_bits[] = { demapper_of<axis_demapper<0>>,
                                     demapper_of<axis_demapper<1>>,
                                     demapper_of<axis_demapper<2>>,
                                     demapper_of<axis_demapper<3>>,
                                     demapper_of<axis_demapper<4>> };
    return p.axes ? by_bits[(*p.axes)[axis].places.size()] : demapper_of<point_demapper>;
}

} // namespace gr::stbc::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
