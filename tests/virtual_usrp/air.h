// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <sys/types.h>

#include <array>
#include <complex>
#include <cstddef>
#include <cstdint>
#include <mutex>
#include <string>
#include <utility>

namespace virtual_usrp {

using sample = std::complex<float>;

constexpr std::size_t max_antennas = 8;
constexpr std::size_t packet_samples = 2000;

//! A stretch of one burst, as it leaves the antennas.
struct air_packet {
    pid_t sender = 0;
    std::int64_t start = 0; //!< in samples, on the sender's clock
    double rate = 0;
    double freq = 0;
    bool starts_burst = false;
    bool ends_burst = false;
    std::size_t length = 0;
    std::size_t num_antennas = 0;
    std::array<std::array<sample, packet_samples>, max_antennas> samples;

    std::int64_t end() const { return start + static_cast<std::int64_t>(length); }
};

//! Owns a file descriptor.
class descriptor
{
public:
    explicit descriptor(int number = -1) : d_number(number) {}
    descriptor(descriptor&& other) noexcept { *this = std::move(other); }
    descriptor& operator=(descriptor&& other) noexcept
    {
        std::swap(d_number, other.d_number);
        return *this;
    }
    ~descriptor();

    int get() const { return d_number; }
    explicit operator bool() const { return d_number >= 0; }

private:
    int d_number = -1;
};

/*!
 * \brief The folder through which radios hear each other: VIRTUAL_USRP_AIR, or else a
 * temporary one that only this process knows.
 *
 * It holds a socket on which one process listens, and each radio's journal.
 */
class air
{
public:
    air();
    ~air();

    //! Opens a file here for this process alone; invalid if another has it.
    descriptor claim(const std::string& name) const;
    std::string socket_path() const;

private:
    std::string d_temporary;
    descriptor d_folder;
};

//! A radio's file SERIAL.log in that folder.
class journal
{
public:
    //! \throws uhd::runtime_error if another process has the radio of this serial
    journal(const air& medium, const std::string& serial);

    //! Appends a line.
    void note(const std::string& event) const;

private:
    descriptor d_file;
};

//! Carries packets to the receiver, which pushes back. With none, they are lost.
class air_sender
{
public:
    explicit air_sender(const air& medium) : d_air(medium) {}

    //! Whether send() can go ahead without blocking. Unlocks while it waits.
    bool wait_for_room(std::unique_lock<std::mutex>& lock, double timeout);
    void send(const air_packet& packet);
    void disconnect() { d_socket = descriptor(); }

private:
    const air& d_air;
    descriptor d_socket;
};

class air_listener
{
public:
    //! \throws uhd::runtime_error if there is a receiver already
    explicit air_listener(const air& medium);

    //! Waits only while a sender is connected.
    bool receive(air_packet& packet, double timeout);
    bool has_sender() const { return static_cast<bool>(d_sender); }

private:
    descriptor d_claim;
    descriptor d_socket;
    descriptor d_sender;
};

} // namespace virtual_usrp
