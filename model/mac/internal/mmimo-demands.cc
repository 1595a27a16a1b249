// SPDX-License-Identifier: GPL-2.0-only

#include "mmimo-demands.h"

#include "../../internal/mmimo-note.h"

namespace ns3::mmimo
{

Demands::Demands(Direction direction,
                 const Phy& station,
                 const Roster& roster,
                 const Reach& reach,
                 const StationSettings& settings)
    : m_direction(direction),
      m_station(station),
      m_medium(station.GetMedium()),
      m_roster(roster),
      m_reach(reach),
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
    candidate.interference = interference;
    candidate.margin = attachment.GetLink(m_direction).GetAdaptation().GetMargin();
    return candidate;
}

void
Demands::DescribeNextInTurn(std::vector<Candidate>& candidates) const
{
    candidates.clear();
    for (size_t i = 0; i < m_roster.GetCount() && candidates.empty(); ++i)
    {
        Attachment& attachment = m_roster[(m_nextInTurn + i) % m_roster.GetCount()];
        if (m_reach.Covers(attachment.user.GetPhy(), m_direction))
        {
            candidates.push_back(Describe(attachment));
        }
    }
}

Demands::Backlog
Demands::Collect(const LinkContext& context)
{
    Backlog backlog;
    m_demands.clear();
    for (size_t i = 0; i < m_roster.GetCount(); ++i)
    {
        Attachment& attachment = m_roster[i];
        Link& link = attachment.GetLink(m_direction);
        const double bits = attachment.HasFullBuffer(m_direction, m_settings)
                                ? INFINITY
                                : static_cast<double>(link.GetWaitingBits(context.tick));
        if (bits == 0)
        {
            continue;
        }
        if (!m_reach.Covers(attachment.user.GetPhy(), m_direction))
        {
            link.NoteFailure(context.tick + 1); // so its data is discarded in time
            continue;
        }
        Demand& demand = m_demands.emplace_back(Demand{Describe(attachment)});
        demand.candidate.queuedBits = bits;
        demand.candidate.waitS = link.GetQueue().GetWaitS();
        demand.classes = link.GetQueue().DescribeClasses();
        if (m_direction == Direction::UPLINK)
        {
            demand.maxTxW = attachment.user.GetPhy().GetSettings().maxTxW;

            // As in the link itself, the margin has no say in how wide an NR block is.
            const double margin = attachment.GetLink(m_direction).GetAdaptation().GetMargin();
            demand.candidate.gain *= context.link == LinkType::NR ? 1 : margin;
        }
        backlog = {backlog.bits + bits, std::max(backlog.waitS, demand.candidate.waitS)};
        m_nextInTurn = i + 1;
    }
    return backlog;
}

void
Demands::DrawUpBudgets(const RateModel& rates)
{
    const Pilots& pilots = m_medium.GetPilots();
    const uint32_t band = m_medium.GetBand().subcarriers;
    m_budgets.clear();
    for (size_t i = 0; i < m_demands.size() && (pilots.CanNarrow() || pilots.HasPowerControl());
         ++i)
    {
        const uint32_t user = m_demands[i].candidate.user;
        UplinkBudget& budget = m_budgets[user];
        budget = {pilots.GetPower(user, m_medium.GetMeanGain(m_station.GetId(), user)),
                  band,
                  0,
                  band};
        if (pilots.CanNarrow())
        {
            budget.fixedShare = pilots.GetFixedShare(user);
            budget.widest = rates.FindWidest(m_demands[i], budget);
        }
    }
}

void
Demands::DescribeAlone(const LinkContext& context,
                       const Request& request,
                       std::vector<Candidate>& candidates)
{
    const RateModel rates(
        request,
        {m_direction, context.link, request.power.maxAntennas, 0, context.symbols, &m_budgets});
    DrawUpBudgets(rates);
    candidates.clear();
    for (const Demand& demand : m_demands)
    {
        Candidate& user = candidates.emplace_back(demand.candidate);
        if (const auto found = m_budgets.find(user.user); found != m_budgets.end())
        {
            user.subcarriers.count = found->second.widest;
            user.estimateQuality =
                found->second.GetQuality(user.estimateQuality, user.subcarriers.count);
        }
        user.arrivedBits =
            static_cast<double>(m_roster.Find(user.user).GetLink(m_direction).TakeArrivedBits());
        user.gain = rates.GetReceived(demand, 1, user.subcarriers.count);
        user.margin = context.link == LinkType::NR ? user.margin : 1; // as the gain holds it
    }
}

void
Demands::Schedule(const LinkContext& context,
                  const Request& request,
                  uint32_t antennas,
                  double txW,
                  std::vector<Candidate>& candidates)
{
    const uint32_t streams = m_settings.GetBeamformer().CountSeparable(
        antennas,
        std::min(m_settings.streams, static_cast<uint32_t>(m_demands.size())));
    const RateModel rates(
        request,
        {m_direction, context.link, antennas, txW, context.symbols, &m_budgets, &m_directions});
    const bool down = m_direction == Direction::DOWNLINK;
    UserScheduler& scheduler = *(down ? m_settings.scheduler : m_settings.uplinkScheduler);
    const bool byChannel = scheduler.GetGrouping() == UserScheduler::Grouping::CHANNEL;
    if (byChannel)
    {
        m_directions.Update(m_medium,
                            m_station.GetId(),
                            antennas,
                            m_settings.GetBeamformer(),
                            m_direction);
    }
    if (byChannel && m_settings.streams == 1)
    {
        Note("Grouping has no effect, as Streams is 1");
    }
    if (!down)
    {
        DrawUpBudgets(rates);
    }
    const uint32_t band = request.subcarriers;
    for (Demand& demand : m_demands)
    {
        if (down && request.forecast != nullptr)
        {
            const BeamForecast::Array array{antennas, request.power.maxAntennas, false};
            demand.candidate.estimateQuality =
                std::min(1.0, request.forecast->Expect(array, demand.candidate.user, {}).quality);
        }
        const uint32_t width = down ? 1 : band;
        demand.bitsPerSubcarrier =
            rates.GetBits(rates.DescribeAmongEquals(demand, streams), width) / width;
        demand.minSubcarriers = rates.FindNarrowest(demand);
        demand.priced =
            down && request.prices.coordinated &&
            m_settings.allocator->GetNetworkObjective() == NetworkObjective::WEIGHTED_RATE;
        if (down && streams > 1)
        {
            demand.soleBitsPerSubcarrier =
                rates.GetBits(rates.DescribeAmongEquals(demand, 1), 1) / streams;
        }
    }
    const bool choosesSize = !down || byChannel || !m_settings.allocator->ChoosesStreams();
    scheduler.Schedule(m_demands, band, streams, choosesSize ? &rates : nullptr, candidates);
}

} // namespace ns3::mmimo
