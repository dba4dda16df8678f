// SPDX-License-Identifier: GPL-3.0-or-later
//
// From the LLRs of a symbol's bits to a Gaussian of its mean and variance, and from a
// Gaussian back.
#if defined(STBC_DEMAPPER_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef STBC_DEMAPPER_INL_H
#undef STBC_DEMAPPER_INL_H
#else
#define STBC_DEMAPPER_INL_H
#endif

#include "core/simd/rows-inl.h"
#include "pic_program.h"

HWY_BEFORE_NAMESPACE();
namespace gr::stbc::simd::HWY_NAMESPACE {

//! The least variance of a real symbol, at a mean power of 1. It keeps 1 / v finite, and
//! is 1e-4 on the odd integers of 256-QAM.
constexpr float least_variance = 6e-7F;

//! Below this a chance no longer matters, and products of four stay normal numbers.
HWY_INLINE vec floored(vec log_chance) { return hn::Max(log_chance, all(-20)); }

//! e^x for x up to 0, to five digits, in a third of the steps of Highway's Exp().
HWY_INLINE vec quick_exp(vec x)
{
    const vec power = floored(x) * all(1.44269504F);
    // The sum is rounded to a whole number, which its low bits then hold.
    const vec whole = power + all(0x1.8p23F);
    const vec rest = power - (whole - all(0x1.8p23F));
    vec sum = all(0.00967F); // a minimax fit to 2^rest
    for (const float term : { 0.0558755F, 0.2402212F, 0.6931273F, 1.0F })
        sum = hn::MulAdd(sum, rest, all(term));
    return hn::BitCast(
        floats, hn::BitCast(ints, sum) + hn::ShiftLeft<23>(hn::BitCast(ints, whole)));
}

//! e^x to 3%, by writing a float's bits (Schraudolph, 1999). x is within +-80.
HWY_INLINE vec rough_exp(vec x)
{
    // Beside 512, the exponent wanted lies 9 bits under its place.
    const vec power = hn::MulAdd(x, all(1.44269504F), all(512 + 126.957F));
    return hn::BitCast(floats, hn::ShiftLeft<9>(hn::BitCast(ints, power)));
}

//! A coarse LLR, held to where its symbol's variance is about least_variance.
HWY_INLINE vec limited(vec llr) { return clamped(llr, -14, 14); }

//! A Gaussian for each row of the layout: 1 / its variance, and its mean times that.
struct gaussians {
    vec* precision;
    vec* information;
    vec* coupling =
        nullptr; //!< of a symbol's I and Q, at its row of I; for whole symbols only
};

//! The LLRs of a vector of codewords, where they lie.
struct llr_lanes {
    const real_row* rows;
    unsigned lane;
    bool coarse = false; //!< they are known only to about a tenth
    HWY_INLINE vec operator[](unsigned bit) const
    {
        return rows != nullptr ? load(rows[bit], lane) : all(0);
    }
};

//! One axis of every symbol. \tparam Bits that it carries
template <unsigned Bits>
class axis_demapper
{
public:
    //! The Gaussians that the priors give.
    static void
    moments(const pic_program& p, unsigned which, llr_lanes priors, gaussians out)
    {
        if constexpr (Bits == 1)
            if (priors.coarse)
                return binary_moments(p, which, priors, out);
        if constexpr (Bits == 2)
            if (priors.coarse)
                return quaternary_moments(p, which, priors, out);
        vec chances[code::max_symbols][size];
        vec(*next)[size] = chances;
        for_each_symbol(
            p, which, priors, [&](const axis& a, unsigned, unsigned) STBC_INLINE_LAMBDA {
                vec chance[size] = { all(1) };
                for (unsigned bit = 0; bit < Bits; bit++) {
                    const vec doubt = hn::Or(a.priors[bit], all(-0.0F));
                    const vec odds =
                        priors.coarse ? rough_exp(floored(doubt)) : quick_exp(doubt);
                    const mask is_one = a.priors[bit] > all(0);
                    for (unsigned label = 0; label < 1U << bit; label++) {
                        chance[label | 1U << bit] =
                            chance[label] * hn::IfThenElse(is_one, all(1), odds);
                        chance[label] =
                            chance[label] * hn::IfThenElse(is_one, odds, all(1));
                    }
                }
                for (unsigned label = 0; label < size; label++)
                    (*next)[label] = chance[label];
                next++;
            });
        fit(p, which, chances, out);
    }

    //! The same for the priors times a likelihood. It only steers expectation
    //! propagation, so it need not be exact.
    static void posteriors(const pic_program& p,
                           unsigned which,
                           llr_lanes priors,
                           gaussians seen,
                           gaussians out)
    {
        vec chances[code::max_symbols][size];
        vec(*next)[size] = chances;
        for_each_symbol(p,
                        which,
                        priors,
                        [&](const axis& a, unsigned row, unsigned) STBC_INLINE_LAMBDA {
                            vec metric[size];
                            a.metrics(seen.precision[row], seen.information[row], metric);
                            vec best = metric[0];
                            for (unsigned label = 1; label < size; label++)
                                best = hn::Max(best, metric[label]);
                            for (unsigned label = 0; label < size; label++)
                                (*next)[label] = rough_exp(floored(metric[label] - best));
                            next++;
                        });
        fit(p, which, chances, out);
    }

    static void llrs(const pic_program& p,
                     unsigned which,
                     llr_lanes priors,
                     gaussians seen,
                     real_row* out)
    {
        for_each_symbol(
            p,
            which,
            priors,
            [&](const axis& a, unsigned row, unsigned first) STBC_INLINE_LAMBDA {
                vec metric[size];
                a.metrics(seen.precision[row], seen.information[row], metric);
            // The top bit splits the labels in halves, which then merge for the next.
#pragma GCC unroll 4
                for (unsigned done = 0; done < Bits; done++) {
                    const unsigned bit = Bits - 1 - done, half = 1U << bit;
                    vec zero = metric[0], one = metric[half];
                    for (unsigned label = 1; label < half; label++) {
                        zero = hn::Max(zero, metric[label]);
                        one = hn::Max(one, metric[half + label]);
                    }
                    for (unsigned label = 0; label < half; label++)
                        metric[label] = hn::Max(metric[label], metric[half + label]);
                    store(one - zero - a.priors[bit],
                          out[first + a.places[bit]],
                          priors.lane);
                }
            });
    }

private:
    static constexpr unsigned size = 1U << Bits;

    //! What one symbol needs, where the compiler can keep it in registers.
    struct axis {
        vec levels[size];
        vec priors[Bits + 1];
        unsigned places[Bits + 1];

        //! The log-probability of each label.
        HWY_INLINE void metrics(vec precision, vec information, vec* metric) const
        {
            metric[0] = all(0);
            for (unsigned bit = 0; bit < Bits; bit++)
                for (unsigned label = 0; label < 1U << bit; label++)
                    metric[label | 1U << bit] =
                        label == 0 ? priors[bit] : metric[label] + priors[bit];
            const vec half = precision * all(0.5F);
            for (unsigned label = 0; label < size; label++)
                metric[label] =
                    hn::MulAdd(levels[label],
                               hn::NegMulAdd(half, levels[label], information),
                               metric[label]);
        }
    };

    //! Two levels c - d and c + d need no division: 1 / v is (1 + cosh L) / 2 d^2, and
    //! the mean c + d tanh(L / 2).
    static HWY_INLINE void
    binary_moments(const pic_program& p, unsigned which, llr_lanes priors, gaussians out)
    {
        const std::vector<float>& levels = (*p.axes)[which].levels;
        const float step = levels[1] - levels[0];
        const vec centre = all(levels[0] + step / 2), scale = all(1 / (step * step));
        const vec half = all(0.5F / step);
        for_each_symbol(p,
                        which,
                        priors,
                        [&](const axis& a, unsigned row, unsigned) STBC_INLINE_LAMBDA {
                            const vec llr = limited(a.priors[0]);
                            const vec up = rough_exp(llr), down = rough_exp(hn::Neg(llr));
                            const vec precision = (up + down + all(2)) * scale;
                            out.precision[row] = precision;
                            out.information[row] =
                                hn::MulAdd(up - down, half, centre * precision);
                        });
    }

    //! Four levels have the chances 1, a, b and a b. Their variance is a sum over the six
    //! pairs, in which nothing cancels.
    static HWY_INLINE void quaternary_moments(const pic_program& p,
                                              unsigned which,
                                              llr_lanes priors,
                                              gaussians out)
    {
        const float* levels = (*p.axes)[which].levels.data();
        const auto pair = [levels](unsigned i, unsigned j) STBC_INLINE_LAMBDA {
            return all((levels[i] - levels[j]) * (levels[i] - levels[j]));
        };
        const vec by_a = pair(0, 1), by_b = pair(0, 2), by_ab = pair(0, 3) + pair(1, 2),
                  by_aab = pair(1, 3), by_abb = pair(2, 3);
        for_each_symbol(
            p,
            which,
            priors,
            [&](const axis& x, unsigned row, unsigned) STBC_INLINE_LAMBDA {
                const vec a = rough_exp(limited(x.priors[0])),
                          b = rough_exp(limited(x.priors[1]));
                const vec total = hn::MulAdd(a + all(1), b, a + all(1));
                const vec first = hn::MulAdd(hn::MulAdd(a, x.levels[3], x.levels[2]),
                                             b,
                                             hn::MulAdd(a, x.levels[1], x.levels[0]));
                const vec both = hn::MulAdd(a, by_aab, hn::MulAdd(b, by_abb, by_ab));
                const vec share =
                    total / hn::MulAdd(a * b, both, hn::MulAdd(a, by_a, b * by_b));
                out.precision[row] = share * total;
                out.information[row] = share * first;
            });
    }

    //! From chances of which the greatest is about 1, with one division. Each step waits
    //! long for the one before, so it is taken for all symbols before the next.
    static HWY_INLINE void
    fit(const pic_program& p, unsigned which, vec (*chances)[size], gaussians out)
    {
        vec levels[size], totals[code::max_symbols], firsts[code::max_symbols];
        for (unsigned label = 0; label < size; label++)
            levels[label] = all((*p.axes)[which].levels[label]);
        const unsigned count = p.num_symbols;
        const unsigned* rows = p.layout.row_of_symbol.data() + which;
        for (unsigned k = 0; k < count; k++) {
            vec* chance = chances[k];
            vec total = chance[0], first = total * levels[0], spread = all(0);
            for (unsigned label = 1; label < size; label++) {
                total = total + chance[label];
                first = hn::MulAdd(chance[label], levels[label], first);
            }
            for (unsigned label = 0; label < size; label++) {
                const vec miss = hn::MulSub(levels[label], total, first);
                spread = hn::MulAdd(chance[label] * miss, miss, spread);
            }
            totals[k] = total;
            firsts[k] = first;
            chance[0] = spread; // the variance times the cube of the total
        }
        for (unsigned k = 0; k < count; k++) {
            const vec square = totals[k] * totals[k];
            const vec share =
                square / hn::Max(chances[k][0], square * totals[k] * all(least_variance));
            const unsigned row = rows[2 * k];
            out.precision[row] = share * totals[k];
            out.information[row] = share * firsts[k];
        }
    }

    //! Calls visit(its axis, its row, the place of its first LLR).
    template <class Visit>
    static HWY_INLINE void
    for_each_symbol(const pic_program& p, unsigned which, llr_lanes priors, Visit visit)
    {
        axis own;
        for (unsigned label = 0; label < size; label++)
            own.levels[label] = all((*p.axes)[which].levels[label]);
        for (unsigned bit = 0; bit < Bits; bit++)
            own.places[bit] = (*p.axes)[which].places[bit];
        const unsigned* rows = p.layout.row_of_symbol.data() + which;
        for (unsigned k = 0, count = p.num_symbols, bits = p.symbol_bits; k < count;
             k++) {
            for (unsigned bit = 0; bit < Bits; bit++)
                own.priors[bit] = priors[k * bits + own.places[bit]];
            visit(own, rows[2 * k], k * bits);
        }
    }
};

//! Any constellation, a whole symbol at a time. The LLRs all come with axis 0.
struct point_demapper {
    static HWY_INLINE vec metric(const pic_program& p,
                                 unsigned k,
                                 unsigned index,
                                 llr_lanes priors,
                                 gaussians seen)
    {
        vec sum = all(0);
        for (unsigned place = 0; place < p.symbol_bits; place++)
            if ((index >> (p.symbol_bits - 1 - place) & 1) != 0)
                sum = sum + priors[k * p.symbol_bits + place];
        if (seen.precision == nullptr)
            return sum;
        const unsigned i = p.layout.row_of_symbol[2 * k];
        const unsigned q = p.layout.row_of_symbol[2 * k + 1];
        const float a = p.points[index].real();
        const float b = p.points[index].imag();
        return sum + seen.information[i] * all(a) + seen.information[q] * all(b) -
               seen.coupling[i] * all(a * b) - seen.precision[i] * all(a * a / 2) -
               seen.precision[q] * all(b * b / 2);
    }

    static void
    moments(const pic_program& p, unsigned which, llr_lanes priors, gaussians out)
    {
        // The likelihood of a whole symbol is found by a subtraction of 1 / v.
        constexpr float least = 1e-4F;
        for (unsigned k = 0; k < p.num_symbols; k++) {
            vec best = all(-infinity);
            for (unsigned index = 0; index < p.points.size(); index++)
                best = hn::Max(best, metric(p, k, index, priors, {}));
            vec total = all(0), first = total, second = total;
            for (unsigned index = 0; index < p.points.size(); index++) {
                const vec chance = quick_exp(metric(p, k, index, priors, {}) - best);
                const vec level =
                    all(which == 0 ? p.points[index].real() : p.points[index].imag());
                total = total + chance;
                first = hn::MulAdd(chance, level, first);
                second = hn::MulAdd(chance * level, level, second);
            }
            const unsigned row = p.layout.row_of_symbol[2 * k + which];
            const vec mean = first / total;
            out.precision[row] =
                all(1) / hn::Max(hn::NegMulAdd(mean, mean, second / total), all(least));
            out.information[row] = mean * out.precision[row];
        }
    }

    static constexpr decltype(&axis_demapper<0>::posteriors) posteriors = nullptr;

    static void llrs(const pic_program& p,
                     unsigned which,
                     llr_lanes priors,
                     gaussians seen,
                     real_row* out)
    {
        const unsigned bits = p.symbol_bits;
        for (unsigned k = 0; which == 0 && k < p.num_symbols; k++) {
            vec best[8][2];
            std::fill_n(&best[0][0], 2 * bits, all(-1e30F));
            for (unsigned index = 0; index < p.points.size(); index++) {
                const vec own = metric(p, k, index, priors, seen);
                for (unsigned place = 0; place < bits; place++) {
                    vec& kept = best[place][index >> (bits - 1 - place) & 1];
                    kept = hn::Max(kept, own);
                }
            }
            for (unsigned place = 0; place < bits; place++)
                store(best[place][1] - best[place][0] - priors[k * bits + place],
                      out[k * bits + place],
                      priors.lane);
        }
    }
};

struct demapper {
    decltype(&axis_demapper<0>::moments) moments;
    decltype(&axis_demapper<0>::posteriors) posteriors;
    decltype(&axis_demapper<0>::llrs) llrs;
};

template <class Kind>
constexpr demapper demapper_of = { Kind::moments, Kind::posteriors, Kind::llrs };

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
