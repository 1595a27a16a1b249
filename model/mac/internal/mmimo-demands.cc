// SPDX-License-Identifier: GPL-2.0-only

#include "mmimo-demands.h"

#include "../../allocation/internal/mmimo-planning.h"
#include "../../internal/mmimo-time.h"
#include "../../phy/internal/mmimo-nr-code.h"

#include "ns3/simulator.h"

namespace ns3::mmimo
{

Demands::Demands(Direction direction,
                 const Phy& station,
                 const Roster& roster,
                 const StationSettings& settings)
    : m_direction(direction),
      m_station(station),
      m_medium(station.GetMedium()),
      m_roster(roster),
      m_settings(settings)
{
}

Candidate
Demands::Describe(Attachment& attachment) const
{
    const Phy& phy = attachment.user.GetPhy();
    const double noiseW =
        m_medium.GetBand().GetNoiseW(m_direction == Direction::DOWNLINK ? phy : m_station);
    const double interference = attachment.GetLink(m_direction).GetAdaptation().GetInterference();
    Candidate candidate;
    candidate.user = phy.GetId();
    candidate.subcarriers = {0, m_medium.GetBand().subcarriers};
    candidate.gain =
        m_medium.GetMeanGain(m_station.GetId(), candidate.user) / (noiseW * (1 + interference));
    candidate.estimateQuality = m_medium.GetEstimateQuality(candidate.user, m_direction);
    candidate.queuedBits = 0;
    return candidate;
}

Candidate
Demands::DescribeNextInTurn() const
{
    return Describe(m_roster[m_nextInTurn % m_roster.GetCount()]);
}

Demands::Backlog
Demands::Collect(const LinkContext& context)
{
    Backlog backlog;
    m_demands.clear();
    for (size_t i = 0; i < m_roster.GetCount(); ++i)
    {
        Attachment& attachment = m_roster[i];
        const Link& link = attachment.GetLink(m_direction);
        const double bits = attachment.HasFullBuffer(m_direction, m_settings)
                                ? INFINITY
                                : static_cast<double>(link.GetWaitingBits(context.tick));
        if (bits == 0)
        {
            continue;
        }
        Candidate& candidate = m_demands.emplace_back(Demand{Describe(attachment)}).candidate;
        candidate.queuedBits = bits;
        if (link.GetQueue().GetPackets() > 0)
        {
            candidate.waitS = ToSeconds(Simulator::Now() - link.GetQueue().GetOldest());
        }
        backlog = {backlog.bits + bits, std::max(backlog.waitS, candidate.waitS)};
        m_nextInTurn = i + 1;
    }
    return backlog;
}

void
Demands::Schedule(const LinkContext& context,
                  const Request& request,
                  uint32_t antennas,
                  double txW,
                  std::vector<Candidate>& candidates)
{
    const uint32_t streams =
        Beamformer::Get(m_settings.precoder)
            .CountSeparable(antennas,
                            std::min(m_settings.streams, static_cast<uint32_t>(m_demands.size())));
    // From the mean gain, if all streams have the same power.
    const auto predictSinr = [&](const Demand& demand, double subcarrierW, uint32_t sharing) {
        const PlannedLink link(request, demand.candidate);
        return subcarrierW * link.ArrayGain(Dimensions(request, antennas, sharing)) /
               (link.noiseW + link.leak * subcarrierW * (sharing - 1));
    };
    const auto predictBits = [&](double sinr) {
        return context.symbols *
               std::min(request.maxBitsPerSymbol, std::log1p(sinr / request.sinrGap) / M_LN2);
    };
    const double band = request.subcarriers;
    const bool down = m_direction == Direction::DOWNLINK;
    for (Demand& demand : m_demands)
    {
        if (down)
        {
            // Blocks hold whole bits, so a far user needs the room for a byte, if the band has any.
            const double bits = predictBits(predictSinr(demand, txW / band / streams, streams));
            demand.bitsPerSubcarrier = bits;
            demand.minSubcarriers =
                bits * band < 1 ? 1 : static_cast<uint32_t>(std::min(band, std::ceil(8 / bits)));
            continue;
        }
        // NR's schemes get the most from a limited power at one SINR, and nothing far below it.
        const double userW =
            m_roster.Find(demand.candidate.user).user.GetPhy().GetSettings().maxTxW;
        const double best = predictSinr(demand, userW, 1) / nr::THRIFTIEST_SINR;
        const bool narrow = context.link == LinkType::NR && best < band;
        if (narrow)
        {
            demand.maxSubcarriers = std::max(1U, static_cast<uint32_t>(best));
        }
        demand.bitsPerSubcarrier =
            predictBits(predictSinr(demand,
                                    userW / (narrow ? demand.maxSubcarriers : band),
                                    narrow ? 1 : streams));
    }
    (down ? m_settings.scheduler : m_settings.uplinkScheduler)
        ->Schedule(m_demands, request.subcarriers, streams, candidates);
}

} // namespace ns3::mmimo
