// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/common/checks.h"
#include "soft_bit_kernels.h"

#include <gnuradio/stbc/fec_decoder.h>

namespace gr::stbc {
namespace ofdm {

class fec_decoder_impl final : public fec_decoder
{
public:
    fec_decoder_impl(unsigned bytes, fec_rate fec, const std::string& instruction_set)
        : d_bytes(bytes), d_fec(fec),
          d_codec(make_codec(scheme_of(fec).family, instruction_set)),
          d_soft(scheme_of(fec).coded_bits(bytes))
    {
    }

    unsigned message_bytes() const override { return d_bytes; }
    unsigned coded_bits() const override { return d_soft.size(); }

    void decode(const float* llrs, std::uint8_t* message, float* extrinsic) override
    {
        const float steps = d_codec->llrs.steps_per_nat;
        round_soft_bits(
            { llrs, d_soft.size() }, steps, d_codec->llrs.largest_input, d_soft.data());
        d_codec->begin_frame(d_fec, d_bytes);
        d_codec->decode(d_soft, { message, d_bytes });
        if (extrinsic == nullptr)
            return;
        d_codec->extrinsic(d_soft);
        for (const soft_bit llr : d_soft)
            *extrinsic++ = llr / steps;
    }

    void encode(const std::uint8_t* message, std::uint8_t* bits) override
    {
        d_codec->encode(d_fec, { message, d_bytes }, { bits, d_soft.size() });
    }

private:
    unsigned d_bytes;
    fec_rate d_fec;
    std::unique_ptr<fec_codec> d_codec;
    std::vector<soft_bit> d_soft;
};

} // namespace ofdm

fec_decoder::sptr fec_decoder::make(unsigned bytes,
                                    const std::string& fec,
                                    const std::string& instruction_set)
{
    const ofdm::fec_rate rate = ofdm::fec_from_name(fec);
    if (rate == ofdm::fec_rate::none)
        throw std::invalid_argument("fec is 'none', which leaves nothing to decode");
    return std::make_shared<ofdm::fec_decoder_impl>(
        in_range("bytes", bytes, 1, 1U << 20), rate, instruction_set);
}

} // namespace gr::stbc
