// SPDX-License-Identifier: GPL-2.0-only

#include "mmimo-transmitter.h"

#include <algorithm>

namespace ns3::mmimo
{

Transmitter::Transmitter(Phy& station, const SlotPlan& plan)
    : m_station(station),
      m_plan(plan)
{
}

std::shared_ptr<Transmission>
Transmitter::Begin(const Phy& sender) const
{
    auto transmission = std::make_shared<Transmission>();
    transmission->direction = m_plan.direction;
    transmission->sender = sender.GetId();
    transmission->cell = m_station.GetId();
    transmission->start = m_plan.start;
    return transmission;
}

void
Transmitter::Transmit(const Time& duration)
{
    if (m_plan.direction == Direction::DOWNLINK)
    {
        const auto transmission = Begin(m_station);
        transmission->groups = m_plan.beams;
        for (size_t g = 0; g < m_plan.groups.size(); ++g)
        {
            AddBursts(*transmission, g, m_plan.groups[g].first, m_plan.groups[g].end);
        }
        return m_station.Transmit(transmission, duration);
    }
    for (size_t g = 0; g < m_plan.groups.size(); ++g)
    {
        for (size_t s = m_plan.groups[g].first; s < m_plan.groups[g].end; ++s)
        {
            if (m_plan.streams[s].used == 0)
            {
                continue;
            }
            Phy& user = *m_plan.streams[s].user;
            const auto transmission = Begin(user);
            const BeamGroup& home = m_plan.beams[g];
            if (const Stream& layer = home.streams[s - m_plan.groups[g].first]; layer.ports > 1)
            {
                transmission->groups = {
                    {home.station, home.antennas, home.precoder, home.block, home.ageS, {layer}}};
            }
            AddBursts(*transmission, 0, s, s + 1);
            user.Transmit(transmission, duration);
        }
    }
}

void
Transmitter::AddBursts(Transmission& transmission, size_t group, size_t first, size_t end)
{
    const Subcarriers subband = m_plan.streams[first].subband;
    const double* sentW = &m_plan.sentW[m_plan.streams[first].at];
    const size_t beams = end - first;
    std::vector<double>& powersW = transmission.powersW;

    // Flat powers change only where a stream's data begins or ends.
    m_edges = {0, subband.count};
    for (size_t s = first; s < end; ++s)
    {
        const SlotStream& stream = m_plan.streams[s];
        if (!stream.flat)
        {
            const size_t at = powersW.size();
            powersW.insert(powersW.end(), sentW, sentW + beams * subband.count);
            return transmission.AddBurst({subband, group, beams, at, subband.count});
        }
        if (stream.used % subband.count != 0)
        {
            m_edges.insert(m_edges.end(),
                           {stream.offset, (stream.offset + stream.used) % subband.count});
        }
    }
    std::sort(m_edges.begin(), m_edges.end());
    m_edges.erase(std::unique(m_edges.begin(), m_edges.end()), m_edges.end());
    if (powersW.empty())
    {
        powersW.reserve(beams * (m_edges.size() - 1));
        transmission.bursts.reserve(m_edges.size() - 1);
    }
    for (size_t e = 0; e + 1 < m_edges.size(); ++e)
    {
        const size_t at = powersW.size();
        bool silent = true;
        for (size_t k = 0; k < beams; ++k)
        {
            powersW.push_back(sentW[k * subband.count + m_edges[e]]);
            silent = silent && powersW.back() == 0;
        }
        if (!silent)
        {
            transmission.AddBurst(
                {{subband.first + m_edges[e], m_edges[e + 1] - m_edges[e]}, group, beams, at, 0});
        }
    }
}

} // namespace ns3::mmimo
