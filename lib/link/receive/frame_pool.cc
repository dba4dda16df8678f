// SPDX-License-Identifier: GPL-3.0-or-later
#include "frame_pool.h"

#include <utility>

namespace gr::stbc::ofdm {
namespace {

//! Runs an action. Gives what it threw, in words, or else nothing.
template <class Action>
std::string error_of(Action action)
{
    try {
        action();
        return {};
    } catch (const std::exception& error) {
        return std::string("an error: ") + error.what();
    } catch (...) {
        return "an unknown error";
    }
}

} // namespace

frame_pool::frame_pool(frame_layout layout,
                       unsigned num_rx,
                       std::function<void(const std::string&)> on_error,
                       std::function<void()> while_waiting)
    : d_layout(std::move(layout)), d_num_rx(num_rx), d_on_error(std::move(on_error)),
      d_while_waiting(std::move(while_waiting))
{
}

void frame_pool::end_workers()
{
    {
        const lock held(d_mutex);
        d_ending = true;
    }
    d_work_added.notify_all();
    for (std::thread& worker : d_workers)
        worker.join();
    d_workers.clear();
    d_ending = false;
}

void frame_pool::set_threads(unsigned threads)
{
    const std::size_t workers = threads > 1 ? threads : 0;
    if (workers == d_workers.size())
        return;
    finish();
    end_workers();
    d_spare.clear();
    while (d_workers.size() < workers)
        d_workers.emplace_back([this] { work(); });
}

//! If there are more jobs than that, it waits until half have gone, and so wakes seldom.
frame_pool::lock frame_pool::wait_for_room(std::size_t most_jobs)
{
    lock held(d_mutex);
    d_awaited_jobs = d_jobs.size() > most_jobs ? most_jobs / 2 : most_jobs;
    do
        d_while_waiting();
    while (!d_room_made.wait_for(held, std::chrono::milliseconds(20), [&] {
        return d_jobs.size() <= d_awaited_jobs;
    }));
    return held;
}

//! Takes the lock, once there is room.
frame_pool::job& frame_pool::add_job(lock& held, result_handler handle)
{
    // A frame may take ten times as long as those behind it, which the other workers get
    // on with.
    constexpr std::size_t jobs_per_worker = 16;
    held = wait_for_room(jobs_per_worker * d_workers.size());
    if (d_spare.empty())
        d_spare.push_back(std::make_unique<job>(d_num_rx));
    job& added = *d_jobs.emplace_back(std::move(d_spare.back()));
    d_spare.pop_back();
    added.handle = std::move(handle);
    return added;
}

void frame_pool::submit(found_frame& frame,
                        const receiver_settings& settings,
                        result_handler handle)
{
    lock held;
    job& added = add_job(held, std::move(handle));
    std::swap(added.frame, frame);
    added.settings = settings;
    if (d_workers.empty())
        return run(held, added, d_own_receiver);
    added.state = job::waiting;
    held.unlock();
    d_work_added.notify_one();
}

void frame_pool::in_turn(std::function<void()> action)
{
    lock held;
    add_job(held, [action = std::move(action)](const auto&...) { action(); });
    hand_over(held);
}

void frame_pool::run(lock& held, job& own, std::optional<payload_receiver>& receiver)
{
    own.state = job::in_work;
    held.unlock();
    own.result.abandoned = true;
    own.error = error_of([&] {
        if (own.settings.cancelled && own.settings.cancelled())
            return;
        if (!receiver)
            receiver.emplace(d_layout, d_num_rx);
        own.result.abandoned = false;
        receiver->receive(own.frame, own.settings, own.result);
    });
    // An exception may have left the receiver in any state.
    if (!own.error.empty())
        receiver.reset();
    if (own.result.abandoned || !own.error.empty()) {
        own.result = {};
        own.result.abandoned = true;
    }
    held.lock();
    own.state = job::done;
    hand_over(held);
}

//! Whichever thread finds the oldest job done hands it over, so none waits for more
//! input.
void frame_pool::hand_over(lock& held)
{
    if (std::exchange(d_handing_over, true))
        return;
    while (!d_jobs.empty() && d_jobs.front()->state == job::done) {
        job& oldest = *d_jobs.front();
        held.unlock();
        const std::string error = error_of([&] {
            std::exchange(oldest.handle,
                          nullptr)(oldest.frame, oldest.result, oldest.error);
        });
        if (!error.empty())
            d_on_error(error);
        held.lock();
        d_spare.push_back(std::move(d_jobs.front()));
        d_jobs.pop_front();
        if (d_jobs.size() == d_awaited_jobs)
            d_room_made.notify_one();
    }
    d_handing_over = false;
}

void frame_pool::work()
{
    std::optional<payload_receiver> receiver;
    lock held(d_mutex);
    while (!d_ending) {
        const auto next =
            std::find_if(d_jobs.begin(), d_jobs.end(), [](const auto& each) {
                return each->state == job::waiting;
            });
        if (next == d_jobs.end())
            d_work_added.wait(held);
        else
            run(held, **next, receiver);
    }
}

} // namespace gr::stbc::ofdm
