// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <benchmark/benchmark.h>

#include <cmath>
#include <functional>
#include <map>
#include <string>

namespace gr::stbc::support {

//! Prints each run as usual, and keeps each benchmark's best time for the summary.
class timings : public benchmark::ConsoleReporter
{
public:
    timings() : ConsoleReporter(OO_Tabular) {}

    //! Registers a benchmark. `prepare` is not timed; it returns the work that is.
    static benchmark::internal::Benchmark*
    add(const std::string& name,
        std::size_t codewords,
        const std::function<std::function<void()>()>& prepare)
    {
        return benchmark::RegisterBenchmark(
                   name.c_str(),
                   [=](benchmark::State& state) {
                       const auto work = prepare();
                       for ([[maybe_unused]] const auto iteration : state)
                           work();
                       state.counters["codewords"] = benchmark::Counter(
                           codewords, benchmark::Counter::kIsIterationInvariantRate);
                   })
            ->Unit(benchmark::kMillisecond);
    }

    void ReportRuns(const std::vector<Run>& runs) override
    {
        for (const Run& run : runs) {
            if (run.run_type != Run::RT_Iteration)
                continue;
            double& best = d_rates[run.run_name.function_name];
            best = std::max(best, run.counters.at("codewords").value);
            ConsoleReporter::ReportRuns({ run });
        }
    }

    //! Nanoseconds per codeword of the fastest benchmark whose name starts so; or NaN.
    double operator[](const std::string& start) const
    {
        double best = NAN;
        for (const auto& [name, rate] : d_rates)
            if (name.compare(0, start.size(), start) == 0)
                best = std::fmin(best, 1e9 / rate);
        return best;
    }

private:
    std::map<std::string, double> d_rates;
};

} // namespace gr::stbc::support
