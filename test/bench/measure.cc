// SPDX-License-Identifier: GPL-2.0-only

#include "measure.h"

#include <array>
#include <cmath>
#include <ctime>
#include <iostream>
#include <stdexcept>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

namespace ns3::mmimo::bench
{

double
TimeCpu(const std::function<void()>& work)
{
    const std::clock_t start = std::clock();
    work();
    return static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
}

double
TimeRepeated(const std::function<void()>& work)
{
    for (unsigned calls = 1;; calls *= 2)
    {
        const double cpuS = TimeCpu([&] {
            for (unsigned i = 0; i < calls; ++i)
            {
                work();
            }
        });
        if (cpuS > 1.0 / 6)
        {
            return cpuS / calls;
        }
    }
}

Cost
Measure(unsigned runs, const std::function<Cost()>& work)
{
    Cost best{INFINITY};
    for (unsigned run = 0; run < runs; ++run)
    {
        std::array<int, 2> ends{};
        std::cout.flush();
        const pid_t child = pipe(ends.data()) == 0 ? fork() : -1;
        Cost cost;
        if (child == 0)
        {
            cost = work();
            _exit(write(ends[1], &cost, sizeof cost) == sizeof cost ? 0 : 1);
        }
        close(ends[1]);
        const bool answered = child > 0 && read(ends[0], &cost, sizeof cost) == sizeof cost;
        close(ends[0]);
        rusage usage{};
        if (!answered || wait4(child, nullptr, 0, &usage) != child)
        {
            throw std::runtime_error("a measurement failed");
        }
        cost.peakMb = static_cast<double>(usage.ru_maxrss) / 1024;
        best = cost.cpuS < best.cpuS ? cost : best;
    }
    return best;
}

} // namespace ns3::mmimo::bench
