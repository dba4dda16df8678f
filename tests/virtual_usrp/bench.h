// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "air.h"
#include "combiner.h"
#include "device_clock.h"
#include "splitter.h"

#include <memory>
#include <mutex>
#include <set>

namespace virtual_usrp {

//! What the radios of one process share: the passing of time, and the air.
struct bench {
    //! It lasts for as long as a radio is open.
    static std::shared_ptr<bench> of_process()
    {
        static std::mutex guard;
        static std::weak_ptr<bench> current;
        const std::lock_guard lock(guard);
        auto found = current.lock();
        if (!found)
            current = found = std::make_shared<bench>();
        return found;
    }

    const air medium;
    splitter receivers{ medium };

    std::mutex mutex; //!< for all that follows, and for every radio
    bench_clock clock;
    combiner transmitters{ medium };
    std::set<std::size_t> places; //!< that are taken; see radio::place
};

} // namespace virtual_usrp
