// SPDX-License-Identifier: GPL-3.0-or-later
#include "convolutional_codec.h"
#include "core/common/checks.h"
#include "soft_bit_kernels.h"

#include <gnuradio/stbc/fec_decoder.h>

namespace gr::stbc {
namespace ofdm {

class fec_decoder_impl final : public fec_decoder
{
public:
    fec_decoder_impl(unsigned bytes, fec_rate fec, const std::string& instruction_set)
        : d_bytes(bytes), d_codec(instruction_set),
          d_soft(scheme_of(fec).coded_bits(bytes))
    {
        d_codec.begin_frame(fec, bytes);
    }

    unsigned message_bytes() const override { return d_bytes; }
    unsigned coded_bits() const override { return d_soft.size(); }

    void decode(const float* llrs, std::uint8_t* message, float* extrinsic) override
    {
        const float steps = d_codec.llrs.steps_per_nat;
        round_soft_bits(
            llrs, steps, d_codec.llrs.largest_input, d_soft.size(), d_soft.data());
        d_codec.decode(d_soft, { message, d_bytes });
        if (extrinsic == nullptr)
            return;
        d_codec.extrinsic(d_soft);
        for (const soft_bit llr : d_soft)
            *extrinsic++ = llr / steps;
    }

private:
    unsigned d_bytes;
    convolutional_codec d_codec;
    std::vector<soft_bit> d_soft;
};

} // namespace ofdm

fec_decoder::sptr fec_decoder::make(unsigned bytes,
                                    const std::string& fec,
                                    const std::string& instruction_set)
{
    if (fec != "1/2" && fec != "3/4")
        throw std::invalid_argument("fec is '" + fec + "'; it must be '1/2' or '3/4'");
    return std::make_shared<ofdm::fec_decoder_impl>(
        in_range("bytes", bytes, 1, 1U << 20), ofdm::fec_from_name(fec), instruction_set);
}

} // namespace gr::stbc
