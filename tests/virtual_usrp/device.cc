// SPDX-License-Identifier: GPL-3.0-or-later
#include "properties.h"
#include "radio.h"

#include <uhd/device.hpp>
#include <uhd/utils/static.hpp>

namespace virtual_usrp {
namespace {

class virtual_device : public uhd::device
{
public:
    explicit virtual_device(const uhd::device_addr_t& args)
        : d_radio(std::make_shared<radio>(args))
    {
        _type = USRP;
        _tree = make_properties(d_radio);
    }

    uhd::rx_streamer::sptr get_rx_stream(const uhd::stream_args_t& args) override
    {
        return make_rx_streamer(d_radio, args);
    }

    uhd::tx_streamer::sptr get_tx_stream(const uhd::stream_args_t& args) override
    {
        return make_tx_streamer(d_radio, args);
    }

    bool recv_async_msg(uhd::async_metadata_t& event, double timeout) override
    {
        return d_radio->next_report(event, timeout);
    }

private:
    const std::shared_ptr<radio> d_radio;
};

uhd::device_addrs_t find_virtual(const uhd::device_addr_t& hint)
{
    if (hint.size() != 0 && hint.get("type", "") != "virtual")
        return {};
    uhd::device_addr_t found("type=virtual");
    found["serial"] = hint.get("serial", "V1");
    return { found };
}

uhd::device::sptr make_virtual(const uhd::device_addr_t& args)
{
    return std::make_shared<virtual_device>(args);
}

} // namespace

UHD_STATIC_BLOCK(register_virtual_usrp)
{
    uhd::device::register_device(find_virtual, make_virtual, uhd::device::USRP);
}

} // namespace virtual_usrp
