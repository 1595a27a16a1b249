// SPDX-License-Identifier: GPL-2.0-only

#include "mmimo-beam-plan.h"

#include <numeric>

namespace ns3::mmimo
{

BeamPlan::BeamPlan(Phy& station, Direction direction)
    : m_station(station),
      m_medium(station.GetMedium()),
      m_direction(direction)
{
}

void
BeamPlan::Form(const Cell& cell,
               const std::vector<Grant>& grants,
               uint32_t antennas,
               Precoder precoder)
{
    services.clear();
    groups.clear();
    powerW.clear();
    for (const Grant& grant : grants)
    {
        if (grant.powerW == 0)
        {
            continue;
        }
        if (services.empty() || !(services.back().run == grant.subcarriers))
        {
            groups.push_back({services.size(), services.size()});
        }
        ++groups.back().end;
        Member& member = cell.GetMember(grant.user);
        services.push_back(
            {&member,
             grant.subcarriers,
             powerW.size(),
             grant.subcarrierPowerW.empty(),
             m_medium.GetLargeScale().GetGain(m_station.id, grant.user),
             m_medium.GetNoiseW(m_direction == Direction::DOWNLINK ? *member.phy : m_station)});
        powerW.insert(powerW.end(), grant.subcarrierPowerW.begin(), grant.subcarrierPowerW.end());
        powerW.resize(services.back().at + grant.subcarriers.count,
                      grant.powerW / grant.subcarriers.count);
    }

    beams.resize(groups.size());
    for (size_t g = 0; g < groups.size(); ++g)
    {
        BeamGroup& formed = beams[g];
        formed.station = m_station.id;
        formed.antennas = antennas;
        formed.precoder = precoder;
        m_medium.Stamp(formed);
        formed.streams.resize(groups[g].end - groups[g].first);
        for (size_t k = 0; k < formed.streams.size(); ++k)
        {
            formed.streams[k] = m_medium.GetStream(services[groups[g].first + k].member->phy->id);
        }
        if (precoder == Precoder::RZF && formed.streams.size() > 1)
        {
            Regularise(groups[g], formed);
        }
    }
}

void
BeamPlan::Regularise(const Group& group, BeamGroup& formed) const
{
    const Service& first = services[group.first];
    const size_t values = formed.streams.size() * first.run.count;
    const double* const begin = &powerW[first.at];
    const double meanW = std::accumulate(begin, begin + values, 0.0) / static_cast<double>(values);
    for (size_t k = 0; k < formed.streams.size(); ++k)
    {
        const Service& service = services[group.first + k];
        formed.streams[k].regularisation =
            std::min(1e30, service.noiseW / (meanW * service.pathGain));
    }
}

void
BeamPlan::Receive(const std::vector<double>& sentW, bool expected)
{
    signalW.resize(sentW.size());
    clutterW.resize(sentW.size());
    for (const Service& service : services)
    {
        std::fill_n(&clutterW[service.at], service.run.count, service.noiseW);
    }
    Fading& fading = m_medium.GetFading();
    for (size_t g = 0; g < groups.size(); ++g)
    {
        const size_t streams = beams[g].streams.size();
        for (size_t k = 0; k < streams; ++k)
        {
            const Service& own = services[groups[g].first + k];
            const size_t count = own.run.count;
            expected ? fading.GetExpectedGains(beams[g], k, own.run, m_gains)
                     : fading.GetGains(beams[g], beams[g].streams[k].user, own.run, m_gains);
            std::fill_n(&signalW[own.at], count, 0);
            for (size_t j = 0; j < streams; ++j)
            {
                // User k hears beam j in the downlink, and beam j hears user k in the uplink.
                const size_t other = services[groups[g].first + j].at;
                const bool down = m_direction == Direction::DOWNLINK;
                const double* from = &sentW[down ? other : own.at];
                double* to = j == k ? &signalW[own.at] : &clutterW[down ? own.at : other];
                const double* gains = &m_gains[j * count];
                const double pathGain = own.pathGain;
                for (size_t i = 0; i < count; ++i)
                {
                    to[i] += pathGain * from[i] * gains[i];
                }
            }
        }
    }
}

bool
BeamPlan::ListenAt(const Phy& user,
                   const Time& start,
                   Subcarriers run,
                   double* totalW,
                   bool& disturbed) const
{
    bool heard = false;
    disturbed = user.AddForeign(start, run, totalW);
    user.ForEachHeard(start, [&](const Transmission& sent) {
        if (sent.cell == m_station.id)
        {
            heard = true;
            return;
        }
        disturbed = true;
        m_medium.AddBeams(sent,
                          user.id,
                          run,
                          m_medium.GetLargeScale().GetGain(sent.sender, user.id),
                          totalW);
    });
    return heard;
}

void
BeamPlan::Listen(const Time& start)
{
    outsideW.assign(powerW.size(), 0);
    if (m_direction == Direction::DOWNLINK)
    {
        for (Service& service : services)
        {
            service.heard = ListenAt(*service.member->phy,
                                     start,
                                     service.run,
                                     &outsideW[service.at],
                                     service.disturbed);
        }
        return;
    }

    // A combiner of unit norm passes another radio's signal at its mean power.
    for (Service& service : services)
    {
        service.disturbed = m_station.AddForeign(start, service.run, &outsideW[service.at]);
    }
    m_station.ForEachHeard(start, [&](const Transmission& sent) {
        if (sent.cell != m_station.id)
        {
            return AddUplinkInterference(sent);
        }
        for (Service& service : services)
        {
            service.heard = service.heard || service.member->phy->id == sent.sender;
        }
    });
}

void
BeamPlan::AddUplinkInterference(const Transmission& other)
{
    for (const Transmission::Burst& burst : other.bursts)
    {
        for (size_t g = 0; g < groups.size(); ++g)
        {
            const Subcarriers both = burst.run.Overlap(services[groups[g].first].run);
            if (both.count == 0)
            {
                continue;
            }
            const double receivedW = other.powersW[burst.powerAt] *
                                     m_medium.GetLargeScale().GetGain(m_station.id, other.sender);
            m_medium.GetFading().GetGains(beams[g], other.sender, both, m_gains);
            for (size_t k = 0; k < beams[g].streams.size(); ++k)
            {
                Service& service = services[groups[g].first + k];
                service.disturbed = true;
                double* totalW = &outsideW[service.at + both.first - service.run.first];
                for (size_t i = 0; i < both.count; ++i)
                {
                    totalW[i] += receivedW * m_gains[k * both.count + i];
                }
            }
        }
    }
}

} // namespace ns3::mmimo
