// SPDX-License-Identifier: GPL-2.0-only

#include "mmimo-traffic-history.h"

#include <cmath>

namespace ns3::mmimo
{

namespace
{

/// No margin is asked of a user's strongest cell. If that does not cover it, any in reach does.
TrafficHistory::Place
FindPlace(const NetworkView& view, uint32_t id, const std::vector<uint32_t>& ranking, bool sends)
{
    const UserView& user = view.users[id];
    const uint32_t best = ranking.front();
    const bool lost = view.GetLevelDbm(id, best) < user.coverageDbm;
    const std::set<uint32_t>& deaf = user.uplink.closedCells;
    TrafficHistory::Place place;
    for (const uint32_t cell : ranking)
    {
        const double marginDb =
            cell == best || lost ? HUGE_VAL : view.GetLevelDbm(id, cell) - user.coverageDbm;
        if (marginDb >= 0 && (!sends || deaf.count(cell) <= deaf.count(best)))
        {
            place.emplace_back(cell, marginDb);
        }
    }
    return place;
}

} // namespace

void
TrafficHistory::Add(const NetworkView& view,
                    const Rankings& rankings,
                    const Time& spacing,
                    const Time& span)
{
    if (!m_periods.empty() && Div(m_periods[0].start, spacing) == Div(m_periods[0].end, spacing))
    {
        m_periods[0].places.clear();
    }
    const auto users = static_cast<uint32_t>(view.users.size());
    Period& now =
        m_periods.emplace_front(Period{view.time - view.period, view.time, Rates(users, 3)});
    m_sends.resize(users);
    for (uint32_t id = 0; id < users; ++id)
    {
        const TrafficView& down = view.users[id].downlink;
        const TrafficView& up = view.users[id].uplink;
        now.offered.row(id) << down.offeredBps, up.offeredBps, down.burstsPerS + up.burstsPerS;
        // What no cell can carry waits whatever is switched on.
        const auto getWaitS = [&](const TrafficView& traffic) {
            return traffic.closedCells.size() < view.cells.size() ? traffic.waitS : 0;
        };
        now.waitS.push_back(std::max(getWaitS(down), getWaitS(up)));
        m_sends[id] = m_sends[id] || up.offeredBps > 0;
        if (!rankings[id].empty())
        {
            now.places.push_back(FindPlace(view, id, rankings[id], m_sends[id]));
        }
    }
    m_periods.resize(FindEnd(span));
    for (Period& period : m_periods)
    {
        period.offered.conservativeResizeLike(Rates::Zero(users, 3));
        period.waitS.resize(users);
    }
}

size_t
TrafficHistory::FindEnd(const Time& span, size_t first) const
{
    size_t end = first + 1;
    while (end < m_periods.size() && m_periods[first].end - m_periods[end - 1].start < span)
    {
        ++end;
    }
    return end;
}

Rates
TrafficHistory::GetMean(const Time& span, size_t skipped) const
{
    const size_t end = FindEnd(span, skipped);
    Rates sum = Rates::Zero(m_periods[0].offered.rows(), 3);
    for (size_t i = skipped; i < end; ++i)
    {
        sum += (m_periods[i].end - m_periods[i].start).GetSeconds() * m_periods[i].offered;
    }
    return sum / (m_periods[skipped].end - m_periods[end - 1].start).GetSeconds();
}

Rates
TrafficHistory::GetPeak(const Time& window, const Time& span) const
{
    Rates peak = GetMean(window);
    for (size_t skipped = 0; FindEnd(window, skipped) < FindEnd(span);)
    {
        peak = peak.max(GetMean(window, ++skipped));
    }
    return peak;
}

double
TrafficHistory::GetStandingWaitS(uint32_t user, const Time& span) const
{
    double waitS = GetSpan() >= span ? HUGE_VAL : 0;
    for (size_t i = FindEnd(span); i-- > 0;)
    {
        waitS = std::min(waitS, m_periods[i].waitS[user]);
    }
    return waitS;
}

double
TrafficHistory::GetUncoveredShare(const std::vector<bool>& on, double marginDb) const
{
    double uncovered = 0;
    double places = 0;
    const auto covers = [&](const auto& cell) { return on[cell.first] && cell.second >= marginDb; };
    for (const Period& period : m_periods)
    {
        for (const Place& place : period.places)
        {
            uncovered += std::none_of(place.begin(), place.end(), covers) ? 1 : 0;
            places += 1;
        }
    }
    return uncovered / std::max(1.0, places);
}

} // namespace ns3::mmimo
