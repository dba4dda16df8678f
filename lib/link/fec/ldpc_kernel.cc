// SPDX-License-Identifier: GPL-3.0-or-later
//
// Layered belief propagation in 8 bits, with one check of a row in each lane. The check
// rule is approximate-min* (Jones, Valles, Smith and Villasenor, MILCOM 2003): the least
// reliable bit gets its exact message, and the others share one.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "link/fec/ldpc_kernel.cc"
#include <hwy/foreach_target.h>

#include "ldpc_codec.h"
#include "link/frame/samples.h"

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::stbc::ofdm::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::CappedTag<soft_bit, widest_vector> llr_tag;
constexpr hn::RebindToUnsigned<decltype(llr_tag)> size_tag;
using llr_vec = hn::Vec<decltype(llr_tag)>;
using size_vec = hn::Vec<decltype(size_tag)>;
constexpr unsigned lanes = hn::MaxLanes(llr_tag);

//! A bit that has saturated at 127 then still gives every check more than it can pass on.
constexpr std::uint8_t largest_message = 56;

// The decoder gives up after `patience` iterations that have not taken a 32nd off the
// failing checks. At rate 1/2 and an Eb/N0 of 0.7 dB, 172 of 200 messages of 1004 bytes
// then arrive. With a patience of 2 it is 156, and with no limit 190. At 0.9 dB all do.
constexpr unsigned max_iterations = 50;
constexpr unsigned patience = 3;

//! ln(1 + exp(-x)), in steps.
HWY_INLINE size_vec correction(size_vec x)
{
    alignas(16) static constexpr std::uint8_t table[16] = { 4, 4, 3, 3, 2, 2, 2, 2,
                                                            1, 1, 1, 1, 1, 1, 1, 0 };
    const size_vec index = hn::Min(x, hn::Set(size_tag, 15));
#if HWY_TARGET == HWY_SCALAR
    return hn::Set(size_tag, table[hn::GetLane(index)]);
#else
    return hn::TableLookupBytes(hn::LoadDup128(size_tag, table), index);
#endif
}

//! The size of the LLR of the sum modulo 2 of two bits, from the sizes of theirs.
HWY_INLINE size_vec box_plus(size_vec a, size_vec b)
{
    const size_vec low = hn::Min(a, b);
    return low + correction(hn::SaturatedAdd(a, b)) - correction(hn::Max(a, b) - low);
}

HWY_INLINE size_vec size_of(llr_vec llr) { return hn::BitCast(size_tag, hn::Abs(llr)); }

//! Moves one term of a total as near to its new value as 8 bits allow. The total stays
//! the exact sum of its terms. If it did not, taking them out again could invert its
//! sign.
HWY_INLINE void replace_term(llr_vec wanted, llr_vec& term, llr_vec& total)
{
    const llr_vec others = total - term; // modulo 256
    total = hn::SaturatedAdd(total, wanted - term);
    term = total - others;
}

//! Negative means 0. So a check fails where the signs of its bits and of this sum to
//! minus.
HWY_INLINE llr_vec first_sign(const ldpc_row& row)
{
    return hn::Set(llr_tag, row.size() % 2 == 0 ? 0 : -1);
}

/*!
 * \brief The posterior LLRs of a code block.
 *
 * Each column is held twice over, so any rotation of it is a plain load. It is stored as
 * the last row has rotated it.
 */
class posteriors
{
public:
    HWY_INLINE explicit posteriors(unsigned lifting) : d_size(lifting) {}

    HWY_INLINE const soft_bit* read(const ldpc_edge& edge) const
    {
        const unsigned held = d_shifts[edge.column];
        return d_llrs[edge.column] + edge.shift + (edge.shift < held ? d_size : 0) - held;
    }
    HWY_INLINE soft_bit* rewrite(const ldpc_edge& edge)
    {
        d_shifts[edge.column] = edge.shift;
        return d_llrs[edge.column];
    }
    //! Store a column from its end, since its last vector may reach into the second copy.
    static HWY_INLINE void store(llr_vec llrs, soft_bit* to, unsigned size)
    {
        hn::Store(llrs, llr_tag, to);
        hn::StoreU(llrs, llr_tag, to + size);
    }

private:
    alignas(widest_vector)
        soft_bit d_llrs[ldpc_max_columns][2 * ldpc_max_lifting + widest_vector];
    unsigned d_shifts[ldpc_max_columns];
    unsigned d_size;
};

//! \param messages [vector of checks][edge]
HWY_INLINE void
update_row(const ldpc_row& row, unsigned size, posteriors& bits, soft_bit* messages)
{
    const std::size_t degree = row.size(), vectors = divide_up(size, lanes);
    const soft_bit* from[ldpc_max_degree];
    soft_bit* to[ldpc_max_degree];
    for (std::size_t e = 0; e < degree; e++) {
        from[e] = bits.read(row[e]);
        to[e] = bits.rewrite(row[e]);
    }

    llr_vec totals[ldpc_max_lifting / lanes][ldpc_max_degree];
    struct {
        llr_vec sign;
        size_vec least, rest;
    } checks[ldpc_max_lifting / lanes];
    for (std::size_t v = 0; v < vectors; v++) {
        soft_bit* own = messages + v * degree * lanes;
        llr_vec sign = first_sign(row);
        const auto take = [&](std::size_t e) HWY_ATTR {
            totals[v][e] = hn::LoadU(llr_tag, from[e] + v * lanes);
            const llr_vec llr =
                hn::SaturatedSub(totals[v][e], hn::Load(llr_tag, own + e * lanes));
            sign = hn::Xor(sign, llr);
            return size_of(llr);
        };
        const size_vec a = take(0), b = take(1);
        size_vec least = hn::Min(a, b), rest = hn::Max(a, b);
        for (std::size_t e = 2; e < degree; e++) {
            const size_vec next = take(e);
            rest = box_plus(rest, hn::Max(least, next));
            least = hn::Min(least, next);
        }
        checks[v] = { sign, least, rest };
    }

    const size_vec largest = hn::Set(size_tag, largest_message);
    for (std::size_t v = vectors; v-- > 0;) {
        soft_bit* own = messages + v * degree * lanes;
        const auto [sign, least, rest] = checks[v];
        const size_vec for_least = hn::Min(rest, largest);
        const size_vec for_others = hn::Min(box_plus(rest, least), largest);
        for (std::size_t e = 0; e < degree; e++) {
            llr_vec total = totals[v][e], held = hn::Load(llr_tag, own + e * lanes);
            const llr_vec llr = hn::SaturatedSub(total, held);
            const llr_vec amount = hn::BitCast(
                llr_tag, hn::IfThenElse(size_of(llr) == least, for_least, for_others));
            const auto negative = hn::Xor(sign, llr) < hn::Zero(llr_tag);
            replace_term(hn::IfThenElse(negative, hn::Neg(amount), amount), held, total);
            hn::Store(held, llr_tag, own + e * lanes);
            posteriors::store(total, to[e] + v * lanes, size);
        }
    }
}

//! The weight of the syndrome.
HWY_INLINE unsigned count_failures(const ldpc_block& block, const posteriors& bits)
{
    unsigned failures = 0;
    for (const ldpc_row& row : block.rows) {
        const soft_bit* from[ldpc_max_degree];
        for (std::size_t e = 0; e < row.size(); e++)
            from[e] = bits.read(row[e]);
        for (unsigned z = 0; z < block.lifting; z += lanes) {
            llr_vec sign = first_sign(row);
            for (std::size_t e = 0; e < row.size(); e++)
                sign = hn::Xor(sign, hn::LoadU(llr_tag, from[e] + z));
            const auto real = hn::FirstN(llr_tag, std::min(lanes, block.lifting - z));
            failures += hn::CountTrue(llr_tag, hn::And(real, sign < hn::Zero(llr_tag)));
        }
    }
    return failures;
}

void ldpc_lanes(const ldpc_block& block)
{
    const unsigned size = block.lifting, vectors = divide_up(size, lanes);
    for (unsigned i = 0; i < block.columns * size; i += lanes) {
        llr_vec held = hn::LoadU(llr_tag, block.held_inputs + i);
        llr_vec total = hn::LoadU(llr_tag, block.totals + i);
        replace_term(hn::LoadU(llr_tag, block.inputs + i), held, total);
        hn::StoreU(held, llr_tag, block.held_inputs + i);
        hn::StoreU(total, llr_tag, block.totals + i);
    }
    posteriors bits(size);
    for (unsigned column = 0; column < block.columns; column++) {
        soft_bit* to = bits.rewrite({ column, 0 });
        const soft_bit* from = block.totals + column * size;
        for (unsigned v = vectors; v-- > 0;)
            posteriors::store(hn::LoadU(llr_tag, from + v * lanes), to + v * lanes, size);
    }

    unsigned to_beat = std::numeric_limits<unsigned>::max();
    for (unsigned i = 0, idle = 0; i < max_iterations && idle < patience; i++) {
        auto* messages = reinterpret_cast<soft_bit*>(block.messages);
        for (const ldpc_row& row : block.rows) {
            update_row(row, size, bits, messages);
            messages += row.size() * vectors * lanes;
        }
        const unsigned failures = count_failures(block, bits);
        if (failures == 0)
            break;
        idle = failures < to_beat ? 0 : idle + 1;
        if (idle == 0)
            to_beat = failures - failures / 32;
    }

    for (unsigned column = 0; column < block.columns; column++)
        std::copy_n(bits.read({ column, 0 }), size, block.totals + column * size);
}

} // namespace
} // namespace gr::stbc::ofdm::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::stbc::ofdm {

const simd::variants<ldpc_kernel>& ldpc_kernels()
{
    static const auto usable = STBC_VARIANTS(ldpc_kernel, ldpc_lanes);
    return usable;
}

} // namespace gr::stbc::ofdm
#endif
