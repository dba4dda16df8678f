// SPDX-License-Identifier: GPL-3.0-or-later
#include "air.h"

#include <uhd/exception.hpp>

#include <fcntl.h>
#include <poll.h>
#include <sys/file.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <cstring>
#include <filesystem>

namespace virtual_usrp {
namespace {

int checked(int result, const std::string& action)
{
    if (result < 0)
        throw uhd::os_error("cannot " + action + ": " + std::strerror(errno));
    return result;
}

bool becomes_ready(const descriptor& socket, short event, double timeout)
{
    pollfd wanted{ socket.get(), event, 0 };
    return ::poll(&wanted, 1, static_cast<int>(timeout * 1000)) > 0;
}

//! A new socket after bind() or connect(); invalid if that failed.
descriptor socket_to(const air& medium, int (*attach)(int, const sockaddr*, socklen_t))
{
    sockaddr_un address{};
    address.sun_family = AF_UNIX;
    medium.socket_path().copy(address.sun_path, sizeof address.sun_path - 1);
    descriptor socket(
        ::socket(AF_UNIX, SOCK_SEQPACKET | SOCK_NONBLOCK | SOCK_CLOEXEC, 0));
    if (attach(socket.get(), reinterpret_cast<sockaddr*>(&address), sizeof address) < 0)
        return descriptor();
    return socket;
}

} // namespace

descriptor::~descriptor()
{
    if (d_number >= 0)
        ::close(d_number);
}

air::air()
{
    const char* shared = std::getenv("VIRTUAL_USRP_AIR");
    if (!shared) {
        d_temporary = std::filesystem::temp_directory_path() / "virtual-usrp-XXXXXX";
        checked(::mkdtemp(d_temporary.data()) ? 0 : -1, "make " + d_temporary);
    }
    const std::string folder = shared ? shared : d_temporary;
    d_folder = descriptor(checked(::open(folder.c_str(), O_DIRECTORY | O_CLOEXEC),
                                  "open the folder " + folder));
}

air::~air()
{
    std::error_code ignored;
    if (!d_temporary.empty())
        std::filesystem::remove_all(d_temporary, ignored);
}

journal::journal(const air& medium, const std::string& serial)
    : d_file(medium.claim(serial + ".log"))
{
    if (!d_file)
        throw uhd::runtime_error("device " + serial + " is in use by another process");
}

void journal::note(const std::string& event) const
{
    ::dprintf(d_file.get(), "%s\n", event.c_str());
}

descriptor air::claim(const std::string& name) const
{
    const int flags = O_WRONLY | O_APPEND | O_CREAT | O_CLOEXEC;
    descriptor file(
        checked(::openat(d_folder.get(), name.c_str(), flags, 0600), "open " + name));
    return ::flock(file.get(), LOCK_EX | LOCK_NB) == 0 ? std::move(file) : descriptor();
}

std::string air::socket_path() const
{
    // A socket's path has room for 107 bytes, and the folder's own may be longer.
    return "/proc/self/fd/" + std::to_string(d_folder.get()) + "/receiver.socket";
}

bool air_sender::wait_for_room(std::unique_lock<std::mutex>& lock, double timeout)
{
    if (!d_socket)
        return true;
    // Another radio's thread may close the socket meanwhile.
    const descriptor copy(::dup(d_socket.get()));
    lock.unlock();
    const bool has_room = becomes_ready(copy, POLLOUT, timeout);
    lock.lock();
    return has_room;
}

void air_sender::send(const air_packet& packet)
{
    const std::size_t size =
        offsetof(air_packet, samples) + packet.num_antennas * sizeof packet.samples[0];
    const auto sent = [&] {
        return ::send(d_socket.get(), &packet, size, MSG_NOSIGNAL) > 0;
    };
    if (d_socket && sent())
        return;
    d_socket = socket_to(d_air, ::connect);
    if (d_socket)
        sent();
}

air_listener::air_listener(const air& medium) : d_claim(medium.claim("receiver.lock"))
{
    if (!d_claim)
        throw uhd::runtime_error(
            "the virtual air has room for only one receiving process");
    ::unlink(medium.socket_path().c_str());
    d_socket = socket_to(medium, ::bind);
    checked(::listen(d_socket.get(), 4), "listen to the virtual air");
}

bool air_listener::receive(air_packet& packet, double timeout)
{
    for (;;) {
        if (!d_sender)
            d_sender =
                descriptor(::accept4(d_socket.get(), nullptr, nullptr, SOCK_CLOEXEC));
        if (!d_sender || !becomes_ready(d_sender, POLLIN, timeout))
            return false;
        if (::recv(d_sender.get(), &packet, sizeof packet, 0) > 0)
            return true;
        d_sender = descriptor();
    }
}

} // namespace virtual_usrp
