// SPDX-License-Identifier: GPL-2.0-only

#include "mmimo-sleep-policy.h"

namespace ns3::mmimo
{

SleepPolicy::SleepPolicy(const Request& request,
                         const LeastEnergy::Terms& terms,
                         double allLateW,
                         SleepMemory& memory)
    : m_request(request),
      m_terms(terms),
      m_allLateW(allLateW),
      m_memory(memory)
{
}

double
SleepPolicy::GetRestW(Sleep state) const
{
    return state == Sleep::AWAKE ? AwakeW(m_request, m_terms.fewest, 0, 0)
                                 : m_request.power.CostOf(state).powerW;
}

double
SleepPolicy::GetSavedW(Sleep state) const
{
    return GetIdleW(m_request, m_terms.fewest) - GetRestW(state);
}

double
SleepPolicy::GetReadyS(Direction direction, Sleep state, double fromS) const
{
    const double awakeS =
        fromS + (state > Sleep::MICRO ? m_request.power.CostOf(state).transitionS : 0);
    const double asleepS = std::max(fromS, std::min(awakeS, GetUntilSyncS(m_request)));
    return m_request.channel != nullptr ? m_request.channel->GetFirstSlotS(direction, asleepS)
                                        : asleepS;
}

Sleep
SleepPolicy::Choose() const
{
    // The ski-rental rule: the state that would have been best for the silence so far. A sleep also
    // lasts through its wake-up, and the transition of the present one is owed anyway.
    Sleep best = Sleep::AWAKE;
    double bestW = GetRestW(best);
    for (const Sleep state : {Sleep::MICRO, Sleep::LIGHT, Sleep::DEEP})
    {
        const SleepCost& cost = m_request.power.CostOf(state);
        if (!cost.available ||
            (m_request.syncPeriodS > 0 && cost.transitionS >= m_request.syncPeriodS))
        {
            continue;
        }
        const double lengthS =
            m_request.timeS - m_memory.busyS + m_request.intervalS + cost.transitionS;
        const double meanW =
            cost.powerW + (state == m_request.sleep ? 0 : cost.transitionJ / lengthS);
        const double wakeS =
            m_request.intervalS +
            std::min(cost.transitionS + m_request.wakeToDataS, GetUntilSyncS(m_request));
        if (meanW <= bestW &&
            (state == Sleep::MICRO ||
             m_allLateW * m_terms.traffic.GetHarm(m_terms.deadline, wakeS) < GetSavedW(state)))
        {
            best = state;
            bestW = meanW;
        }
    }
    return best;
}

Sleep
SleepPolicy::AwaitFeedback(Sleep state) const
{
    const double retryS = m_memory.retryS - m_request.timeS;
    if (retryS <= 0 || state <= std::max(m_request.sleep, Sleep::MICRO))
    {
        return state;
    }
    const auto getLateShare = [&](double startS) {
        return m_terms.deadline.GetLateShare(m_memory.lateS - m_request.timeS - startS, 0);
    };
    const double harm =
        getLateShare(GetReadyS(Direction::DOWNLINK, state, retryS)) - getLateShare(retryS);
    return harm * m_memory.worthJ > GetSavedW(state) * retryS ? GetLightest(m_request) : state;
}

bool
SleepPolicy::Gathers(const LeastEnergy& backlog, Direction direction, Sleep state) const
{
    const bool down = direction == Direction::DOWNLINK;
    if (backlog.IsEmpty() || backlog.IsHurried() || state == Sleep::AWAKE)
    {
        return backlog.IsEmpty() && (down ? m_request.downlinkBits : m_request.uplinkBits) == 0;
    }
    const double intervalS = m_request.intervalS;
    const double ageS = down ? m_request.downlinkWaitS : m_request.uplinkWaitS;
    if (state == Sleep::MICRO)
    {
        // Waiting fills time that is paid for anyway, and so spreads its cost over a longer cycle.
        return backlog.GetTimeS() < 1.5 * m_request.leastTimeShare * intervalS &&
               backlog.GetWaitingJ(GetReadyS(direction, state, 0) + intervalS) <
                   backlog.GetEnergyJ() * intervalS / (ageS + 2 * intervalS);
    }
    const double startS = GetReadyS(direction, state, intervalS);
    const double savedJ = GetSavedW(state) * (startS - GetReadyS(direction, m_request.sleep, 0));
    if (m_request.sleep > Sleep::MICRO)
    {
        return backlog.GetWaitingJ(startS) <= savedJ;
    }
    // Traffic that never pauses must be slept on: when all that waits came during the last service.
    const double sinceS = m_request.timeS - m_memory.servedS;
    const double gapS = down ? m_request.pauseS : m_request.feedbackS;
    return sinceS < gapS + 1.5 * intervalS && ageS <= sinceS * (1 + 1e-6) &&
           backlog.GetWaitingJ(startS) <= savedJ - m_request.power.CostOf(state).transitionJ;
}

void
SleepPolicy::NoteService(const LeastEnergy& backlog)
{
    const double nowS = m_memory.servedS = m_request.timeS;
    const double lateS =
        nowS + m_terms.deadline.targetS - std::max(m_request.downlinkWaitS, m_request.uplinkWaitS);
    const bool pending = m_memory.retryS > nowS && m_memory.retryS < m_memory.lateS;
    if (!pending || lateS <= m_memory.lateS + m_request.intervalS)
    {
        m_memory.worthJ = (pending ? m_memory.worthJ : 0) +
                          m_terms.deadline.errorRate * backlog.GetIntervalsWorthJ();
        m_memory.retryS = nowS + m_request.feedbackS;
        m_memory.lateS = lateS;
    }
}

} // namespace ns3::mmimo
