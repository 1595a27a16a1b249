// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/mmimo-user-scheduler.h"

#include "../internal/mmimo-attributes.h"
#include "../internal/mmimo-check.h"

#include "ns3/log.h"

#include <cmath>

namespace ns3::mmimo
{

NS_LOG_COMPONENT_DEFINE("MmimoUserScheduler");
NS_OBJECT_ENSURE_REGISTERED(UserScheduler);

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
    Rank(demands, subcarriers);
    FormGroups(subcarriers, streams);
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

    Subcarriers subband;
    double heaviest = 0;
    for (const Group& group : m_groups)
    {
        subband = {subband.End(), group.share};
        for (size_t i = group.first; i < group.end; ++i)
        {
            Candidate& candidate = candidates.emplace_back(m_order[i].second->candidate);
            candidate.subcarriers = subband;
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
UserScheduler::Rank(const std::vector<Demand>& demands, uint32_t subcarriers)
{
    // A starved user has lost a whole interval's band, over long enough for weights to have helped.
    constexpr uint32_t PATIENCE = 8;
    const auto isStarved = [&](const Demand& demand) {
        const auto found = m_declines.find(demand.candidate.user);
        return found != m_declines.end() && found->second.count >= PATIENCE &&
               found->second.subcarriers >= subcarriers && !found->second.offeredAlone;
    };
    m_rescuing = PreventsStarvation() && !m_declines.empty() &&
                 std::any_of(demands.begin(), demands.end(), isStarved);

    m_order.clear();
    for (const Demand& demand : demands)
    {
        if (m_rescuing && !isStarved(demand))
        {
            continue;
        }
        if (m_rescuing)
        {
            m_declines[demand.candidate.user].offeredAlone = true;
        }
        m_order.emplace_back(GetPriority(demand), &demand);
        RequireRange("A scheduler's priority", m_order.back().first, -INFINITY, INFINITY);
    }
    std::sort(m_order.begin(), m_order.end(), [](const auto& a, const auto& b) {
        return std::pair(b.first, a.second->candidate.user) <
               std::pair(a.first, b.second->candidate.user);
    });
}

void
UserScheduler::FormGroups(uint32_t subcarriers, uint32_t streams)
{
    const auto isWide = [&](const auto& ranked) {
        return ranked.second->maxSubcarriers >= subcarriers;
    };
    m_groups.clear();
    uint32_t least = 0;
    uint32_t needed = 0;
    for (size_t first = 0; first < m_order.size(); first = m_groups.back().end)
    {
        Group group{first, first + 1};
        group.narrow = !isWide(m_order[first]);
        for (size_t i = group.end;
             i < m_order.size() && !group.narrow && group.end - first < streams;
             ++i)
        {
            if (isWide(m_order[i]))
            {
                std::rotate(&m_order[group.end++], &m_order[i], &m_order[i] + 1);
            }
        }
        for (size_t i = first; i < group.end; ++i)
        {
            const Demand& demand = *m_order[i].second;
            const uint32_t most = std::clamp(demand.maxSubcarriers, 1U, subcarriers);
            const double need = std::ceil(demand.candidate.queuedBits / demand.bitsPerSubcarrier);
            group.least = std::max(group.least, std::min(demand.minSubcarriers, most));
            group.need = std::max(
                {group.need, group.least, need < most ? static_cast<uint32_t>(need) : most});
        }

        // In a full band, a group with streams to spare waits for its turn in a full one.
        const bool full = group.narrow || group.end - first == streams;
        least += group.least;
        if (least > subcarriers || (needed >= subcarriers && !(SharesEvenly() && full)))
        {
            NS_LOG_INFO(m_order.size() - first
                        << " users wait, from user " << m_order[first].second->candidate.user
                        << " on: the band is taken by users of higher priority");
            break;
        }
        needed += group.need;
        m_groups.push_back(group);
    }
}

void
UserScheduler::ShareBand(uint32_t subcarriers)
{
    // Even shares rise together to the highest level that fits. Then the first go one higher.
    const auto fill = [&](uint32_t level) {
        uint32_t sum = 0;
        for (Group& group : m_groups)
        {
            group.share = std::clamp(level, group.least, group.need);
            sum += group.share;
        }
        return sum;
    };
    const bool evenly = SharesEvenly();
    uint32_t level = 0;
    for (uint32_t tooHigh = evenly ? subcarriers + 1 : 1; tooHigh - level > 1;)
    {
        const uint32_t middle = (level + tooHigh) / 2;
        (fill(middle) <= subcarriers ? level : tooHigh) = middle;
    }
    uint32_t left = subcarriers - fill(level);
    uint32_t wide = 0;
    for (Group& group : m_groups)
    {
        const uint32_t wanted =
            std::clamp(evenly ? level + 1 : subcarriers, group.least, group.need);
        const uint32_t extra = std::min(left, wanted - group.share);
        group.share += extra;
        left -= extra;
        wide += group.narrow ? 0 : group.share;
    }

    for (Group& group : m_groups)
    {
        if (!group.narrow)
        {
            const uint32_t extra = left * group.share / std::max(wide, 1U);
            wide -= group.share;
            left -= extra;
            group.share += extra;
        }
    }
}

void
UserScheduler::Notify(const Candidate& candidate, bool granted, double bits)
{
    if (granted)
    {
        m_declines.erase(candidate.user);
        return OnGranted(candidate, bits);
    }
    NS_LOG_INFO("User " << candidate.user << " is not served: the allocator gave it no power");
    // A starved user that loses its chance to another gets the next. If nobody was served in its
    // chance, its wait begins again.
    Declines& declines = m_declines[candidate.user];
    if (declines.offeredAlone && !m_rescuing)
    {
        declines = {};
    }
    declines = {declines.count + 1, declines.subcarriers + candidate.subcarriers.count, false};
}

uint32_t
UserScheduler::GetDeclines(uint32_t user) const
{
    const auto found = m_declines.find(user);
    return found == m_declines.end() ? 0 : found->second.count;
}

void
UserScheduler::OnGranted(const Candidate& /*candidate*/, double /*bits*/)
{
}

bool
UserScheduler::PreventsStarvation() const
{
    return true;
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

} // namespace ns3::mmimo
