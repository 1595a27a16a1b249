// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/mmimo-user-scheduler.h"

#include "../internal/mmimo-attributes.h"
#include "../internal/mmimo-check.h"

#include <cmath>

namespace ns3::mmimo
{

NS_OBJECT_ENSURE_REGISTERED(UserScheduler);
NS_OBJECT_ENSURE_REGISTERED(RoundRobinScheduler);
NS_OBJECT_ENSURE_REGISTERED(ProportionalFairScheduler);
NS_OBJECT_ENSURE_REGISTERED(MaxRateScheduler);

TypeId
UserScheduler::GetTypeId()
{
    static const TypeId tid = TypeBuilder<UserScheduler, Object>("UserScheduler");
    return tid;
}

void
UserScheduler::Schedule(const std::vector<Demand>& demands,
                        uint32_t subcarriers,
                        uint32_t streams,
                        std::vector<Candidate>& candidates)
{
    candidates.clear();
    if (demands.empty())
    {
        return;
    }
    RequireRange("Subcarriers", subcarriers, 1, MAX_SUBCARRIERS);
    RequireRange("Streams", streams, 1, MAX_STREAMS);
    Begin(demands);
    FormGroups(demands, subcarriers, streams);
    ShareBand(subcarriers);

    // Placed by user id, a user tends to keep its subcarriers, and its beams can be reused.
    const auto byUser = [](const auto& a, const auto& b) {
        return a.second->candidate.user < b.second->candidate.user;
    };
    for (const Group& group : m_groups)
    {
        std::sort(m_order.data() + group.first, m_order.data() + group.end, byUser);
    }
    std::sort(m_groups.begin(), m_groups.end(), [&](const Group& a, const Group& b) {
        return byUser(m_order[a.first], m_order[b.first]);
    });

    Subcarriers run;
    double heaviest = 0;
    for (const Group& group : m_groups)
    {
        run = {run.End(), group.share};
        for (size_t i = group.first; i < group.end; ++i)
        {
            Candidate& candidate = candidates.emplace_back(m_order[i].second->candidate);
            candidate.subcarriers = run;
            candidate.weight = GetWeight(*m_order[i].second, streams);
            RequireRange("A scheduler's weight", candidate.weight, 1e-100, 1e100);
            heaviest = std::max(heaviest, candidate.weight);
        }
    }
    for (Candidate& candidate : candidates)
    {
        candidate.weight /= heaviest;
    }
}

void
UserScheduler::FormGroups(const std::vector<Demand>& demands,
                          uint32_t subcarriers,
                          uint32_t streams)
{
    m_order.clear();
    for (const Demand& demand : demands)
    {
        m_order.emplace_back(GetPriority(demand), &demand);
        RequireRange("A scheduler's priority", m_order.back().first, -INFINITY, INFINITY);
    }
    std::sort(m_order.begin(), m_order.end(), [](const auto& a, const auto& b) {
        return std::pair(b.first, a.second->candidate.user) <
               std::pair(a.first, b.second->candidate.user);
    });

    m_groups.clear();
    uint32_t needed = 0;
    for (size_t first = 0; first < m_order.size() && m_groups.size() < subcarriers;
         first += streams)
    {
        Group group{first, std::min(first + streams, m_order.size()), 1};
        // In a full band, a group with streams to spare waits for its turn in a full one.
        if (needed >= subcarriers && !(SharesEvenly() && group.end - first == streams))
        {
            break;
        }
        for (size_t i = first; i < group.end; ++i)
        {
            const Demand& demand = *m_order[i].second;
            const double need = std::ceil(demand.candidate.queuedBits / demand.bitsPerSubcarrier);
            group.need = std::max(group.need,
                                  need < subcarriers ? static_cast<uint32_t>(need) : subcarriers);
        }
        needed += group.need;
        m_groups.push_back(group);
    }
}

void
UserScheduler::ShareBand(uint32_t subcarriers)
{
    const bool evenly = SharesEvenly();
    if (evenly)
    {
        // Small needs are met first. What does not divide goes to the last, so to high priorities.
        std::sort(m_groups.begin(), m_groups.end(), [](const Group& a, const Group& b) {
            return std::pair(a.need, b.first) < std::pair(b.need, a.first);
        });
    }
    uint32_t left = subcarriers;
    auto waiting = static_cast<uint32_t>(m_groups.size());
    for (Group& group : m_groups)
    {
        group.share = std::min(group.need, evenly ? left / waiting-- : left);
        left -= group.share;
    }
    uint32_t shared = subcarriers - left;
    for (Group& group : m_groups)
    {
        const uint32_t extra = left * group.share / std::max(shared, 1U);
        shared -= group.share;
        left -= extra;
        group.share += extra;
    }
}

void
UserScheduler::Notify(const Candidate& /*candidate*/, bool /*granted*/, double /*bits*/)
{
}

void
UserScheduler::Begin(const std::vector<Demand>& /*demands*/)
{
}

double
UserScheduler::GetWeight(const Demand& /*demand*/, uint32_t /*streams*/)
{
    return 1;
}

bool
UserScheduler::SharesEvenly() const
{
    return false;
}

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
        double& had = m_turns[demand.candidate.user].subcarriers;
        had = std::max(had, m_fewest);
        fewest = std::min(fewest, had);
    }
    m_fewest = fewest;
}

double
RoundRobinScheduler::GetPriority(const Demand& demand)
{
    return -m_turns[demand.candidate.user].subcarriers;
}

double
RoundRobinScheduler::GetWeight(const Demand& demand, uint32_t streams)
{
    return streams > 1 ? m_turns[demand.candidate.user].weight : 1;
}

bool
RoundRobinScheduler::SharesEvenly() const
{
    return true;
}

void
RoundRobinScheduler::Notify(const Candidate& candidate, bool granted, double /*bits*/)
{
    // The best sum rate may leave out a weak stream, whose weight then grows until it is served.
    // One that even the greatest weight does not help has lost its turn.
    constexpr double MAX_WEIGHT = 65536;
    Turn& turn = m_turns[candidate.user];
    const bool over = granted || turn.weight >= MAX_WEIGHT;
    turn.subcarriers += over ? candidate.subcarriers.count : 0;
    turn.weight = over ? 1 : 2 * turn.weight;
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
    return demand.bitsPerSubcarrier / m_meanBits[demand.candidate.user];
}

double
ProportionalFairScheduler::GetWeight(const Demand& demand, uint32_t /*streams*/)
{
    return 1 / m_meanBits[demand.candidate.user];
}

void
ProportionalFairScheduler::Notify(const Candidate& candidate, bool /*granted*/, double bits)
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

} // namespace ns3::mmimo
