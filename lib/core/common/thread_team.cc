// SPDX-License-Identifier: GPL-3.0-or-later
#include "thread_team.h"

#include <boost/asio/post.hpp>
#include <boost/asio/thread_pool.hpp>

#include <condition_variable>
#include <mutex>

namespace gr::stbc {
namespace {

struct attendance {
    std::mutex mutex;
    std::condition_variable left;
    unsigned working = 0;
    bool over = false;
};

} // namespace

thread_team::thread_team(unsigned size)
    : d_pool(std::make_unique<boost::asio::thread_pool>(size - 1))
{
}

thread_team::~thread_team() = default;

void thread_team::share(unsigned size,
                        const std::function<void(unsigned)>& task,
                        const std::function<void()>& while_waiting)
{
    const auto shift = std::make_shared<attendance>();
    for (unsigned member = 1; member < size; member++) {
        boost::asio::post(*d_pool, [shift, member, &task] {
            std::unique_lock lock(shift->mutex);
            if (shift->over)
                return;
            shift->working++;
            lock.unlock();
            task(member);
            lock.lock();
            shift->working--;
            shift->left.notify_one();
        });
    }
    task(0);
    std::unique_lock lock(shift->mutex);
    shift->over = true;
    while (!shift->left.wait_for(
        lock, std::chrono::milliseconds(20), [&] { return shift->working == 0; }))
        while_waiting();
}

} // namespace gr::stbc
