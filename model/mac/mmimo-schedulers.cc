// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/mmimo-schedulers.h"

#include "../internal/mmimo-attributes.h"

#include "ns3/log.h"

#include <cmath>

namespace ns3::mmimo
{

NS_LOG_COMPONENT_DEFINE("MmimoSchedulers");
NS_OBJECT_ENSURE_REGISTERED(RoundRobinScheduler);
NS_OBJECT_ENSURE_REGISTERED(ProportionalFairScheduler);
NS_OBJECT_ENSURE_REGISTERED(MaxRateScheduler);

TypeId
RoundRobinScheduler::GetTypeId()
{
    static const TypeId tid =
        TypeBuilder<RoundRobinScheduler, UserScheduler>("RoundRobinScheduler");
    return tid;
}

void
RoundRobinScheduler::Begin(const std::vector<Demand>& demands)
{
    double fewest = INFINITY;
    for (const Demand& demand : demands)
    {
        double& had = m_had[demand.candidate.user];
        had = std::max(had, m_fewest);
        fewest = std::min(fewest, had);
    }
    m_fewest = fewest;
}

double
RoundRobinScheduler::GetPriority(const Demand& demand)
{
    return -m_had[demand.candidate.user];
}

double
RoundRobinScheduler::GetWeight(const Demand& demand, uint32_t streams)
{
    // The best sum rate may leave out a weak stream, whose weight then grows until it is served.
    return streams > 1 ? 1 << std::min(GetDeclines(demand.candidate.user), 16U) : 1;
}

bool
RoundRobinScheduler::SharesEvenly() const
{
    return true;
}

void
RoundRobinScheduler::OnGranted(const Candidate& candidate, double /*bits*/)
{
    m_had[candidate.user] += candidate.subcarriers.count;
}

TypeId
ProportionalFairScheduler::GetTypeId()
{
    static const TypeId tid =
        TypeBuilder<ProportionalFairScheduler, UserScheduler>("ProportionalFairScheduler")
            .Count("AveragingIntervals",
                   "The time constant of each user's average rate, in intervals with demand",
                   &ProportionalFairScheduler::m_averagingIntervals,
                   100,
                   {1, 1000000});
    return tid;
}

void
ProportionalFairScheduler::Begin(const std::vector<Demand>& demands)
{
    for (const Demand& demand : demands)
    {
        m_meanBits.try_emplace(demand.candidate.user, 0);
    }
    constexpr double FLOOR_BITS = 1e-3;
    for (auto& [user, meanBits] : m_meanBits)
    {
        meanBits = std::max(FLOOR_BITS, meanBits * (1 - 1.0 / m_averagingIntervals));
    }
}

double
ProportionalFairScheduler::GetPriority(const Demand& demand)
{
    NS_LOG_DEBUG("User " << demand.candidate.user << " expects " << demand.bitsPerSubcarrier
                         << " bits a subcarrier, and has had " << m_meanBits[demand.candidate.user]
                         << " an interval");
    return demand.bitsPerSubcarrier / m_meanBits[demand.candidate.user];
}

double
ProportionalFairScheduler::GetWeight(const Demand& demand, uint32_t /*streams*/)
{
    return 1 / m_meanBits[demand.candidate.user];
}

void
ProportionalFairScheduler::OnGranted(const Candidate& candidate, double bits)
{
    m_meanBits[candidate.user] += bits / m_averagingIntervals;
}

TypeId
MaxRateScheduler::GetTypeId()
{
    static const TypeId tid = TypeBuilder<MaxRateScheduler, UserScheduler>("MaxRateScheduler");
    return tid;
}

double
MaxRateScheduler::GetPriority(const Demand& demand)
{
    return demand.bitsPerSubcarrier;
}

bool
MaxRateScheduler::PreventsStarvation() const
{
    return false;
}

} // namespace ns3::mmimo
