// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/mmimo-efficiency-allocator.h"

#include "../internal/mmimo-attributes.h"
#include "internal/mmimo-plan-search.h"

#include "ns3/log.h"

#include <cmath>

namespace ns3::mmimo
{

namespace
{

constexpr uint32_t MAX_ITERATIONS = 100;
/// The relative rise in bits per joule at which the iteration ends.
constexpr double SETTLED = 1e-5;

} // namespace

NS_LOG_COMPONENT_DEFINE("MmimoEfficiencyAllocator");
NS_OBJECT_ENSURE_REGISTERED(EfficiencyAllocator);

TypeId
EfficiencyAllocator::GetTypeId()
{
    static const TypeId tid =
        TypeBuilder<EfficiencyAllocator, Allocator>("EfficiencyAllocator")
            .Real("MinRateBps",
                  "The least downlink rate of the cell, after TDD and pilot overhead.",
                  &EfficiencyAllocator::m_minRateBps,
                  0,
                  {0, 1e15});
    return tid;
}

Allocation
EfficiencyAllocator::Allocate(const Request& request)
{
    CheckRequest(request);
    PlanSearch search(request, PlanSearch::Goal::FULL_BUFFER);
    const double sendingShare = request.downlinkShare * request.dataShare;
    if (!search.HasPlan() || sendingShare == 0)
    {
        NS_LOG_INFO((MostAntennas(request) > 0 ? "No bits can be had, so the least energy is best"
                                               : ExplainGrants(request, {})));
        return SpreadEvenly(request, MostAntennas(request) > 0 ? request.power.minAntennas : 0, 0);
    }

    // Each pass maximises rate - ratio x power, which raises the ratio until that maximum is 0.
    const double minRateBps = m_minRateBps / sendingShare;
    uint32_t iterations = 0;
    for (bool improved = true; improved && iterations < MAX_ITERATIONS; ++iterations)
    {
        const double ratio = search.RateBps() / search.MeanPowerW();
        search.SetCharge(ratio, minRateBps);
        improved = search.Improve() ||
                   std::abs(search.RateBps() / search.MeanPowerW() - ratio) > SETTLED * ratio;
    }
    Allocation allocation = search.GetAllocation();
    allocation.iterations = iterations;
    NS_LOG_INFO(ExplainGrants(request, allocation));
    return allocation;
}

} // namespace ns3::mmimo
