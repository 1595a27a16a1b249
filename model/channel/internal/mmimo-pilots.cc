// SPDX-License-Identifier: GPL-2.0-only

#include "mmimo-pilots.h"

#include "../../internal/mmimo-check.h"

#include "ns3/mobility-model.h"

#include <algorithm>
#include <cmath>

namespace ns3::mmimo
{

Pilots::Pilots(const Terminals& terminals, const ChannelSettings& settings)
    : m_terminals(terminals),
      m_band(settings)
{
    for (const Ptr<Terminal>& user : terminals.users)
    {
        m_streams.push_back({user->GetId()});
    }
    if (settings.estimation == ChannelModel::Estimation::MMSE)
    {
        Assign(settings.pilotReuse);
    }
    const auto length = static_cast<double>(m_senders.size());
    const double symbols = settings.coherenceSymbols > 0
                               ? settings.coherenceSymbols
                               : settings.coherenceTime.GetSeconds() * m_band.GetSubcarrierHz();
    if (length >= symbols)
    {
        Refuse("Pilots take ",
               length,
               " symbols (PilotReuse x the users of the fullest cell), which leaves none of the ",
               symbols,
               " that CoherenceTime or CoherenceSymbols gives");
    }
    m_dataShare = 1 - length / symbols;
}

void
Pilots::Assign(uint32_t reuse)
{
    std::vector<size_t> groups;
    for (const Ptr<Terminal>& station : m_terminals.stations)
    {
        std::vector<double> nearestM(reuse, INFINITY);
        for (size_t other = 0; other < groups.size(); ++other)
        {
            // Rounded, so that a regular layout has exact ties.
            const double distanceM = std::round(station->GetMobility()->GetDistanceFrom(
                m_terminals.stations[other]->GetMobility()));
            nearestM[groups[other]] = std::min(nearestM[groups[other]], distanceM);
        }
        groups.push_back(static_cast<size_t>(std::max_element(nearestM.begin(), nearestM.end()) -
                                             nearestM.begin()));
    }

    std::vector<size_t> users(groups.size());
    for (const Ptr<Terminal>& user : m_terminals.users)
    {
        const uint32_t station = m_terminals.serving[user->GetId()];
        if (station != Terminals::NO_STATION)
        {
            const size_t rank = users[station]++;
            m_senders.resize(std::max(m_senders.size(), (rank + 1) * reuse));
            m_senders[rank * reuse + groups[station]].push_back(user->GetId());
        }
    }
}

void
Pilots::Send(LargeScale& largeScale, ChannelSource& source)
{
    const auto length = static_cast<double>(m_senders.size());
    for (const std::vector<uint32_t>& senders : m_senders)
    {
        for (const uint32_t user : senders)
        {
            const uint32_t station = m_terminals.serving[user];
            const double perW =
                length / m_band.subcarriers / m_band.GetNoiseW(*m_terminals.stations[station]);
            std::vector<PilotSource>& pilot = m_streams[user].pilot;
            pilot.clear();
            for (const uint32_t sender : senders)
            {
                const double receivedW = m_terminals.users[sender]->GetSettings().maxTxW *
                                         largeScale.GetGain(station, sender);
                pilot.push_back({sender, receivedW * perW, source.GetMeanGain(station, sender)});
            }
        }
    }
}

} // namespace ns3::mmimo
