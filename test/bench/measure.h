// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include <cmath>
#include <functional>

namespace ns3::mmimo::bench
{

/// What a piece of work cost.
struct Cost
{
    double cpuS{0};        ///< for one unit of the work
    double delivered{NAN}; ///< the share of the offered traffic, if there is any
    double peakMb{0};
};

/// The CPU time that a call takes.
double TimeCpu(const std::function<void()>& work);

/// The CPU time of one call, from as many as fill a third of a second.
double TimeRepeated(const std::function<void()>& work);

/// Does the work in fresh processes, for their own peak memory, and returns the fastest run.
Cost Measure(unsigned runs, const std::function<Cost()>& work);

} // namespace ns3::mmimo::bench
