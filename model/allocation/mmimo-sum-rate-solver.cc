// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/mmimo-sum-rate-solver.h"

#include "internal/mmimo-plan-search.h"

#include "ns3/mmimo-dual-solver.h"

namespace ns3::mmimo
{

Allocation
SolveSumRate(const Request& request,
             uint32_t maxIterations,
             const std::function<void(const Allocation&)>& observer)
{
    CheckRequest(request);
    PlanSearch search(request, PlanSearch::Goal::WEIGHTED_QUEUES);
    if (!search.HasPlan())
    {
        const DualIterate paper = SolveDual({request.power, request.budgetW, request.bandwidthHz});
        return SpreadEvenly(request, paper.antennas, paper.txPowerW);
    }

    uint32_t iterations = 0;
    const auto result = [&] {
        Allocation allocation = search.GetAllocation();
        allocation.iterations = iterations;
        return allocation;
    };
    for (bool improved = true; improved && iterations < maxIterations;)
    {
        improved = search.Improve();
        ++iterations;
        if (observer)
        {
            observer(result());
        }
    }
    return result();
}

} // namespace ns3::mmimo
