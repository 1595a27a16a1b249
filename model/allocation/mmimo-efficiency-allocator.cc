// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/mmimo-efficiency-allocator.h"

#include "../internal/mmimo-attributes.h"
#include "../internal/mmimo-note.h"
#include "internal/mmimo-granted-links.h"
#include "internal/mmimo-stream-selection.h"

#include "ns3/log.h"

namespace ns3::mmimo
{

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
    const double sendingShare = request.downlinkShare * request.dataShare;
    Allocation allocation;
    if (sendingShare > 0)
    {
        allocation = SelectStreams(request, {true, m_minRateBps / sendingShare}, UINT32_MAX);
    }
    NoteStarved(request, allocation);
    if (allocation.antennas == 0 && MostAntennas(request) > 0)
    {
        NS_LOG_INFO("No bits are worth their cost, so the least energy is best");
        return SpreadEvenly(request, request.power.minAntennas, 0);
    }
    NS_LOG_INFO(ExplainGrants(request, allocation));
    return allocation;
}

void
EfficiencyAllocator::NoteStarved(const Request& request, const Allocation& allocation)
{
    // Without prices, a scheduler gives such a user an interval of its own long before this.
    constexpr uint32_t MOST_DECLINES = 32;
    for (const Candidate& candidate : request.candidates)
    {
        if (candidate.queuedBits > 0 && ++m_declines[candidate.user] == MOST_DECLINES)
        {
            Note("EfficiencyAllocator gives some users next to nothing, as their bits cost more "
                 "joules than the others'. To serve all, set Coordination to none, or take "
                 "LoadAllocator, or DualAllocator with ProportionalFairScheduler");
        }
    }
    for (const Grant& grant : allocation.grants)
    {
        if (grant.powerW > 0)
        {
            m_declines.erase(grant.user);
        }
    }
}

Appraisal
EfficiencyAllocator::Appraise(const Request& request, const Allocation& allocation) const
{
    Appraisal appraisal = AppraiseOptimum(request, allocation, allocation.worthPerW, true);
    const PowerProfile& power = request.power;
    double perJoule = request.prices.bitsPerJoule / request.dataShare;
    if (perJoule == 0 && allocation.txPowerW > 0)
    {
        // Until it has heard of the network's bits per joule, the cell goes by its own.
        for (const GrantedLink& link : DescribeGrants(request, allocation))
        {
            perJoule += link.bps;
        }
        perJoule *=
            request.downlinkShare /
            power.ConsumedW(allocation.antennas, allocation.txPowerW * request.downlinkShare);
    }
    appraisal.powerCost = PowerCost{perJoule / power.paEfficiency,
                                    0,
                                    power.MaxTxW(allocation.antennas, request.budgetW)};
    if (m_minRateBps == 0 && request.downlinkShare > 0)
    {
        appraisal.powerCost->silenceSaves = perJoule / request.downlinkShare * power.antennaW *
                                            (allocation.antennas - power.minAntennas);
    }
    return appraisal;
}

} // namespace ns3::mmimo
