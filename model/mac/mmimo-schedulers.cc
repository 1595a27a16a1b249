// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/mmimo-schedulers.h"

#include "../internal/mmimo-attributes.h"

#include "ns3/log.h"

#include <cmath>
#include <typeinfo>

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
        m_declined = m_declined || GetDeclines(demand.candidate.user) > 0;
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
    // Among equal streams, it should leave out the one that has had the most.
    if (streams == 1 || !m_declined)
    {
        return 1;
    }
    constexpr double TIE_BREAK = 1e-3;
    const uint32_t user = demand.candidate.user;
    return (1 << std::min(GetDeclines(user), 16U)) *
           (1 - TIE_BREAK * std::log1p(m_had[user] - m_fewest));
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
        m_histories.try_emplace(demand.candidate.user);
    }
    constexpr double FLOOR_BITS = 1e-3;
    const double kept = 1 - 1.0 / m_averagingIntervals;
    for (auto& [user, history] : m_histories)
    {
        history = {std::max(FLOOR_BITS, history.bits * kept), history.wasted * kept};
    }
}

double
ProportionalFairScheduler::GetMeanBits(const Demand& demand)
{
    // The expected rate leaves failures out. Scaling it by the share of grants that succeed is the
    // same
    // as adding to the average what the failed ones would carry now.
    const History& history = m_histories[demand.candidate.user];
    return history.bits + history.wasted * demand.bitsPerSubcarrier;
}

double
ProportionalFairScheduler::GetPriority(const Demand& demand)
{
    NS_LOG_DEBUG("User " << demand.candidate.user << " expects " << demand.bitsPerSubcarrier
                         << " bits a subcarrier, and has had " << GetMeanBits(demand)
                         << " an interval");
    return demand.bitsPerSubcarrier / GetMeanBits(demand);
}

double
ProportionalFairScheduler::GetWeight(const Demand& demand, uint32_t /*streams*/)
{
    return 1 / GetMeanBits(demand);
}

bool
ProportionalFairScheduler::SharesByWeight() const
{
    // A subclass may have priorities of its own.
    return typeid(*this) == typeid(ProportionalFairScheduler);
}

void
ProportionalFairScheduler::OnGranted(const Candidate& candidate, double bits)
{
    History& history = m_histories[candidate.user];
    history.bits += bits / m_averagingIntervals;
    history.wasted += (bits > 0 ? 0.0 : candidate.subcarriers.count) / m_averagingIntervals;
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

bool
MaxRateScheduler::SharesByWeight() const
{
    return typeid(*this) == typeid(MaxRateScheduler);
}

} // namespace ns3::mmimo
