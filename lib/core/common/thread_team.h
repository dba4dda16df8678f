// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <functional>
#include <memory>

namespace boost::asio {
class thread_pool;
}

namespace gr::stbc {

//! The calling thread and some others, which sleep between tasks.
class thread_team
{
public:
    explicit thread_team(unsigned size);
    ~thread_team();

    /*!
     * \brief Runs task(0) here, and task(1), task(2), ... on up to size - 1 other
     * threads.
     *
     * A thread that is not yet awake when task(0) ends is left out, so the tasks must
     * take their work from a common pile. They must not throw. While this thread waits
     * for the others to end, it calls while_waiting() now and then.
     */
    void share(
        unsigned size,
        const std::function<void(unsigned)>& task,
        const std::function<void()>& while_waiting = [] {});

private:
    std::unique_ptr<boost::asio::thread_pool> d_pool;
};

} // namespace gr::stbc
