// SPDX-License-Identifier: GPL-3.0-or-later
// A 2x2 SoapySDR device whose antennas are a file of interleaved cf32 samples:
//     driver=file_radio,path=FILE[,overflow=SAMPLE]
// Like a radio, it keeps to its sample rate, moves one packet at a time, and loses what
// it has not yet sent when it is closed. It claims a clock but gives no times, as
// gr-soapy allows.
#include <SoapySDR/Device.hpp>
#include <SoapySDR/Errors.h>
#include <SoapySDR/Registry.hpp>

#include <algorithm>
#include <array>
#include <chrono>
#include <complex>
#include <deque>
#include <fstream>
#include <thread>

namespace {

using sample = std::complex<float>;

class file_radio : public SoapySDR::Device
{
public:
    explicit file_radio(const SoapySDR::Kwargs& args)
        : d_path(args.at("path")),
          d_overflow_at(args.count("overflow") != 0 ? std::stoul(args.at("overflow"))
                                                    : never)
    {
    }

    size_t getNumChannels(int) const override { return 2; }
    bool hasHardwareTime(const std::string&) const override { return true; }
    std::vector<std::string> listAntennas(int direction, size_t) const override
    {
        return { direction == SOAPY_SDR_TX ? "TX" : "RX" };
    }
    SoapySDR::Range getGainRange(int, size_t) const override { return { 0, 60 }; }
    SoapySDR::RangeList getSampleRateRange(int, size_t) const override
    {
        return { { 1e5, 3e7 } };
    }
    void setGain(int, size_t channel, double gain) override
    {
        d_gains.at(channel) = gain;
    }
    double getGain(int, size_t channel) const override { return d_gains.at(channel); }
    void setSampleRate(int, size_t, double rate) override { d_rate = rate; }
    double getSampleRate(int, size_t) const override { return d_rate; }
    size_t getStreamMTU(SoapySDR::Stream*) const override { return packet_samples; }

    SoapySDR::Stream* setupStream(int direction,
                                  const std::string&,
                                  const std::vector<size_t>& channels,
                                  const SoapySDR::Kwargs&) override
    {
        d_channels = channels.size();
        d_file.open(d_path, direction == SOAPY_SDR_TX ? std::ios::out : std::ios::in);
        d_start = std::chrono::steady_clock::now();
        return reinterpret_cast<SoapySDR::Stream*>(this);
    }

    void closeStream(SoapySDR::Stream*) override { d_file.close(); }

    int writeStream(SoapySDR::Stream*,
                    const void* const* buffers,
                    size_t offered,
                    int&,
                    long long,
                    long) override
    {
        const size_t count = std::min(offered, packet_samples);
        std::vector<sample>& packet = d_unsent.emplace_back(count * d_channels);
        for (size_t i = 0; i < packet.size(); i++)
            packet[i] =
                static_cast<const sample*>(buffers[i % d_channels])[i / d_channels];
        if (d_unsent.size() > buffered_packets) {
            d_file.write(bytes_of(d_unsent.front()), size_of(d_unsent.front()));
            d_unsent.pop_front();
        }
        return take_time(count);
    }

    //! Plays the file again and again.
    int readStream(SoapySDR::Stream*,
                   void* const* buffers,
                   size_t room,
                   int&,
                   long long&,
                   long) override
    {
        const size_t count = std::min(room, packet_samples);
        std::vector<sample> packet(count * d_channels);
        d_file.read(bytes_of(packet), size_of(packet));
        if (d_file.eof()) {
            d_file.clear();
            d_file.seekg(0);
        }
        if (d_samples >= d_overflow_at) {
            d_overflow_at = never;
            return SOAPY_SDR_OVERFLOW;
        }
        for (size_t i = 0; i < packet.size(); i++)
            static_cast<sample*>(buffers[i % d_channels])[i / d_channels] = packet[i];
        return take_time(count);
    }

private:
    static constexpr size_t packet_samples = 2040, buffered_packets = 64;
    static constexpr size_t never = SIZE_MAX;

    static char* bytes_of(std::vector<sample>& packet)
    {
        return reinterpret_cast<char*>(packet.data());
    }
    static std::streamsize size_of(const std::vector<sample>& packet)
    {
        return static_cast<std::streamsize>(packet.size() * sizeof(sample));
    }

    int take_time(size_t count)
    {
        d_samples += count;
        const double seconds = static_cast<double>(d_samples) / d_rate;
        std::this_thread::sleep_until(d_start + std::chrono::duration<double>(seconds));
        return static_cast<int>(count);
    }

    std::string d_path;
    size_t d_overflow_at;
    double d_rate = 1e6;
    std::array<double, 2> d_gains{};
    size_t d_channels = 1;
    size_t d_samples = 0;
    std::fstream d_file;
    std::deque<std::vector<sample>> d_unsent;
    std::chrono::steady_clock::time_point d_start;
};

const SoapySDR::Registry registration(
    "file_radio",
    [](const SoapySDR::Kwargs& args) {
        return SoapySDR::KwargsList(args.count("path"), args);
    },
    [](const SoapySDR::Kwargs& args) -> SoapySDR::Device* {
        return new file_radio(args);
    },
    SOAPY_SDR_ABI_VERSION);

} // namespace
