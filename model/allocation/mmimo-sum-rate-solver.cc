// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/mmimo-sum-rate-solver.h"

#include "internal/mmimo-stream-selection.h"

#include "ns3/mmimo-dual-solver.h"

namespace ns3::mmimo
{

Allocation
SolveSumRate(const Request& request,
             uint32_t maxIterations,
             const std::function<void(const Allocation&)>& observer)
{
    CheckRequest(request);
    Allocation allocation = SelectStreams(request, {}, maxIterations, observer);
    if (allocation.antennas > 0)
    {
        return allocation;
    }
    const DualIterate paper = SolveDual({request.power, request.budgetW, request.bandwidthHz});
    return SpreadEvenly(request, paper.antennas, paper.txPowerW);
}

} // namespace ns3::mmimo
