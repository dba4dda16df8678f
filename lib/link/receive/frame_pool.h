// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "payload_receiver.h"

#include <condition_variable>
#include <deque>
#include <mutex>
#include <optional>
#include <thread>

namespace gr::stbc::ofdm {

/*!
 * \brief Decodes whole frames side by side, and hands them over in the order they came.
 *
 * It holds a few frames for each thread and no more, so a slow receiver holds its source
 * back. One thread calls the methods. The handlers run one at a time, on any thread.
 */
class STBC_API frame_pool
{
public:
    //! \param error what decoding threw, or empty. Such a frame is also `abandoned`.
    using result_handler = std::function<void(
        const found_frame&, const received_payload&, const std::string& error)>;

    //! \param on_error hears what a handler or an action has thrown. The pool goes on.
    //! \param while_waiting is called now and then while a method waits for the workers
    frame_pool(
        frame_layout layout,
        unsigned num_rx,
        std::function<void(const std::string&)> on_error,
        std::function<void()> while_waiting = [] {});
    //! Frames that have not been handed over are dropped.
    ~frame_pool() { end_workers(); }

    //! With one, frames are decoded in submit(). A change waits for the frames in hand.
    void set_threads(unsigned threads);

    //! Takes the frame's contents, in exchange for memory that can be used again.
    void
    submit(found_frame& frame, const receiver_settings& settings, result_handler handle);
    //! Runs an action once all the frames before it have been handed over.
    void in_turn(std::function<void()> action);
    //! Waits until all have been.
    void finish() { wait_for_room(0); }

private:
    struct job {
        explicit job(unsigned num_rx) : frame(num_rx) {}

        found_frame frame;
        receiver_settings settings;
        received_payload result;
        std::string error;
        result_handler handle;
        enum { waiting, in_work, done } state = done;
    };
    using lock = std::unique_lock<std::mutex>;

    lock wait_for_room(std::size_t most_jobs);
    job& add_job(lock& held, result_handler handle);
    void work();
    void run(lock& held, job& own, std::optional<payload_receiver>& receiver);
    void hand_over(lock& held);
    void end_workers();

    const frame_layout d_layout;
    const unsigned d_num_rx;
    const std::function<void(const std::string&)> d_on_error;
    const std::function<void()> d_while_waiting;
    std::optional<payload_receiver> d_own_receiver; //!< for one thread
    std::vector<std::thread> d_workers;

    std::mutex d_mutex;
    std::condition_variable d_work_added;
    std::condition_variable d_room_made;
    std::deque<std::unique_ptr<job>> d_jobs;
    std::vector<std::unique_ptr<job>> d_spare;
    std::size_t d_awaited_jobs = 0; //!< what the caller last waited for
    bool d_handing_over = false;
    bool d_ending = false;
};

} // namespace gr::stbc::ofdm
