// SPDX-License-Identifier: GPL-2.0-only

#include "mmimo-station-mac.h"

#include "../../allocation/internal/mmimo-planning.h"
#include "../../internal/mmimo-check.h"
#include "../../internal/mmimo-time.h"
#include "mmimo-nr-code.h"

#include "ns3/log.h"
#include "ns3/node.h"
#include "ns3/simulator.h"

namespace ns3::mmimo
{

NS_LOG_COMPONENT_DEFINE("MmimoStationMac");

namespace
{

Medium&
RequireMedium(const BaseStationNetDevice& station)
{
    if (!station.GetChannelModel())
    {
        Refuse("A base station has no spectrum channel: install it with NetworkHelper, or call "
               "SetSpectrumChannel");
    }
    return station.GetChannelModel()->GetMedium();
}

} // namespace

StationMac::StationMac(BaseStationNetDevice& station)
    : m_station(station),
      m_medium(RequireMedium(station)),
      m_downlink(station, Direction::DOWNLINK),
      m_uplink(station, Direction::UPLINK)
{
    const int64_t interval = station.m_interval.GetTimeStep();
    const int64_t late = (Simulator::Now() - m_medium.GetIntervalStart()).GetTimeStep() % interval;
    m_event = Simulator::Schedule(TimeStep(static_cast<uint64_t>((interval - late) % interval)),
                                  &StationMac::EndUplink,
                                  this);
}

StationMac::~StationMac()
{
    m_event.Cancel();
}

void
StationMac::StartInterval()
{
    BaseStationNetDevice& station = m_station;
    if (!station.m_powerModel || !station.m_supply || !station.m_allocator ||
        !station.m_scheduler || !station.m_uplinkScheduler)
    {
        Refuse("Station ",
               station.GetId(),
               " lacks its PowerModel, Supply, Allocator, Scheduler or UplinkScheduler");
    }
    if (station.m_interval != m_interval)
    {
        m_interval = station.m_interval;
        m_intervalS = m_interval.GetSeconds();
    }
    m_request.downlinkShare = station.m_downlinkShare;
    m_medium.BeginInterval(m_interval, m_request.downlinkShare);
    UpdateLinks();

    const PowerOffer& offer = m_power.Begin(*station.m_powerModel, *station.m_supply, m_interval);
    m_medium.RequireModel(station.m_precoder, station.m_streams, offer.profile.maxAntennas);
    Allocation& allocation = m_report.allocation;
    allocation = {};
    if (offer.open)
    {
        PrepareRequest(offer);
        allocation = Allocate(offer);
        if (!m_power.Negotiate(allocation.antennas, allocation.sleep))
        {
            allocation = offer.open ? Allocate(offer) : Allocation{};
        }
    }

    const Time downlink = TimeStep(
        static_cast<uint64_t>(std::llround(m_interval.GetDouble() * m_request.downlinkShare)));
    const double radiatedW =
        m_downlink.Send(m_context, allocation.grants, allocation.antennas, downlink);
    if (allocation.txPowerW > 0)
    {
        m_lastAntennas = allocation.antennas;
        m_lastTxW = allocation.txPowerW;
        if (!m_demands.empty())
        {
            m_downlink.Notify(*station.m_scheduler, m_request.candidates);
        }
    }

    m_report.start = Simulator::Now();
    m_report.cell = station.GetId();
    m_report.supplyW = offer.supplyW;
    m_report.draw = m_power.Commit(*station.m_supply,
                                   {allocation.antennas,
                                    allocation.txPowerW,
                                    radiatedW * m_request.downlinkShare,
                                    allocation.sleep});
    m_report.state = m_power.GetState();
    NS_LOG_INFO("cell " << m_report.cell << ": " << allocation.antennas << " antennas and "
                        << allocation.txPowerW << " W for " << allocation.grants.size()
                        << " users");

    const PowerDraw& draw = m_report.draw;
    station.m_allocationTrace(allocation);
    station.m_powerTrace(draw.TotalW(), draw.paW, draw.antennaW, draw.staticW);
    station.m_meanPowerTrace(draw.energyJ / m_intervalS);
    m_event = Simulator::Schedule(downlink, &StationMac::EndDownlink, this);
}

void
StationMac::EndDownlink()
{
    const Slot::Outcome outcome = m_downlink.Finish(m_context);
    m_report.capacityBps = outcome.capacityBps;
    m_report.servedBits = static_cast<double>(outcome.decodedBits);
    m_downlink.Sound(m_context);
    m_station.m_capacityTrace(m_report.capacityBps);
    m_station.m_intervalTrace(m_report);

    const Time uplink = m_report.start + m_interval - Simulator::Now();
    if (uplink.IsStrictlyPositive() && m_report.allocation.antennas > 0)
    {
        StartUplink(uplink);
    }
    m_event = Simulator::Schedule(uplink, &StationMac::EndUplink, this);
}

void
StationMac::StartUplink(const Time& duration)
{
    CollectDemands(Direction::UPLINK);
    if (m_demands.empty())
    {
        return;
    }
    m_context.symbols = m_intervalS * (1 - m_request.downlinkShare) * m_medium.GetSubcarrierHz() *
                        m_medium.GetDataShare();
    const uint32_t antennas = m_report.allocation.antennas;
    const Cell& cell = *m_station.m_cell;
    const uint32_t streams = GetStreams(antennas);
    const double band = m_medium.GetSubcarriers();
    for (Demand& demand : m_demands)
    {
        // NR's schemes get the most from a limited power at one SINR, and nothing far below it.
        const double txW = cell.GetMember(demand.candidate.user).phy->maxTxW;
        const double best = PredictSinr(demand.candidate, txW, antennas, 1) / nr::THRIFTIEST_SINR;
        const bool narrow = m_context.type == LinkType::NR && best < band;
        if (narrow)
        {
            demand.maxSubcarriers = std::max(1U, static_cast<uint32_t>(best));
        }
        demand.bitsPerSubcarrier =
            PredictBits(PredictSinr(demand.candidate,
                                    txW / (narrow ? demand.maxSubcarriers : band),
                                    antennas,
                                    narrow ? 1 : streams));
    }
    m_station.m_uplinkScheduler->Schedule(m_demands,
                                          m_medium.GetSubcarriers(),
                                          streams,
                                          m_uplinkCandidates);
    m_uplinkGrants.clear();
    for (const Candidate& candidate : m_uplinkCandidates)
    {
        m_uplinkGrants.push_back(
            {candidate.user, candidate.subcarriers, cell.GetMember(candidate.user).phy->maxTxW});
    }
    m_uplink.Send(m_context, m_uplinkGrants, antennas, duration);
    m_uplink.Notify(*m_station.m_uplinkScheduler, m_uplinkCandidates);
    m_uplinkBusy = true;
}

void
StationMac::EndUplink()
{
    if (m_uplinkBusy)
    {
        m_uplink.Finish(m_context);
        m_uplinkBusy = false;
    }
    // A new event, so that every cell ends this interval before any begins the next.
    m_event = Simulator::ScheduleNow(&StationMac::StartInterval, this);
}

void
StationMac::UpdateLinks()
{
    const BaseStationNetDevice& station = m_station;
    m_context = {m_context.tick + 1,
                 m_intervalS * m_request.downlinkShare * m_medium.GetSubcarrierHz() *
                     m_medium.GetDataShare(),
                 station.m_link,
                 station.m_targetErrorRate,
                 station.m_outerLoopStepDb,
                 station.m_feedbackIntervals,
                 station.m_maxTransmissions};
    m_members = station.m_cell->GetMembers().size();
    for (const auto& member : station.m_cell->GetMembers())
    {
        for (Link& link : member->links)
        {
            link.Update(m_context);
        }
    }
}

Candidate
StationMac::Describe(Member& member, Direction direction) const
{
    const uint32_t user = member.phy->id;
    const double noiseW =
        m_medium.GetNoiseW(direction == Direction::DOWNLINK ? *member.phy : *m_station.m_phy);
    Candidate candidate;
    candidate.user = user;
    candidate.subcarriers = {0, m_medium.GetSubcarriers()};
    candidate.gain = m_medium.GetMeanGain(m_station.GetId(), user) /
                     (noiseW * (1 + member.GetLink(direction).GetInterference()));
    candidate.estimateQuality = m_medium.GetStream(user).EstimateQuality(user);
    candidate.queuedBits = 0;
    return candidate;
}

StationMac::Backlog
StationMac::CollectDemands(Direction direction)
{
    const Slot& slot = direction == Direction::DOWNLINK ? m_downlink : m_uplink;
    Backlog backlog;
    m_demands.clear();
    const auto& members = m_station.m_cell->GetMembers();
    for (size_t m = 0; m < m_members; ++m)
    {
        Link& link = members[m]->GetLink(direction);
        const double bits = slot.HasFullBuffer(*members[m])
                                ? INFINITY
                                : static_cast<double>(link.GetWaitingBits(m_context.tick));
        if (bits == 0)
        {
            continue;
        }
        Candidate& candidate =
            m_demands.emplace_back(Demand{Describe(*members[m], direction)}).candidate;
        candidate.queuedBits = bits;
        if (link.GetFlow().GetPackets() > 0)
        {
            candidate.waitS = ToSeconds(Simulator::Now() - link.GetFlow().GetOldest());
        }
        backlog = {backlog.bits + bits, std::max(backlog.waitS, candidate.waitS)};
        if (direction == Direction::DOWNLINK)
        {
            m_nextInTurn = m + 1;
        }
    }
    return backlog;
}

uint32_t
StationMac::GetStreams(uint32_t antennas) const
{
    const uint32_t streams = std::min(m_station.m_streams, static_cast<uint32_t>(m_demands.size()));
    return m_station.m_precoder == Precoder::MRT ? streams : std::min(streams, antennas);
}

double
StationMac::PredictSinr(const Candidate& candidate,
                        double subcarrierW,
                        uint32_t antennas,
                        uint32_t streams) const
{
    const PlannedLink link(m_request, candidate);
    return subcarrierW * link.ArrayGain(Dimensions(m_request, antennas, streams)) /
           (link.noiseW + link.leak * subcarrierW * (streams - 1));
}

double
StationMac::PredictBits(double sinr) const
{
    return m_context.symbols *
           std::min(m_request.maxBitsPerSymbol, std::log1p(sinr / m_request.sinrGap) / M_LN2);
}

void
StationMac::ScheduleDownlink(const PowerOffer& offer)
{
    // As many streams are offered as the array could serve; the allocator may use fewer.
    const PowerProfile& profile = offer.profile;
    const uint32_t antennas = std::clamp(std::max(m_lastAntennas, m_station.m_streams),
                                         profile.minAntennas,
                                         profile.maxAntennas);
    const uint32_t streams = GetStreams(antennas);
    const double band = m_medium.GetSubcarriers();
    const double txW =
        m_lastTxW > 0 ? m_lastTxW : profile.MaxTxW(profile.minAntennas, offer.budgetW);
    for (Demand& demand : m_demands)
    {
        // Blocks hold whole bits, so a far user needs the room for a byte, if the band has any.
        const double bits =
            PredictBits(PredictSinr(demand.candidate, txW / band / streams, antennas, streams));
        demand.bitsPerSubcarrier = bits;
        demand.minSubcarriers =
            bits * band < 1 ? 1 : static_cast<uint32_t>(std::min(band, std::ceil(8 / bits)));
    }
    m_station.m_scheduler->Schedule(m_demands,
                                    m_medium.GetSubcarriers(),
                                    streams,
                                    m_request.candidates);
    if (m_demands.empty() && m_members > 0)
    {
        Member& next = *m_station.m_cell->GetMembers()[m_nextInTurn % m_members];
        m_request.candidates = {Describe(next, Direction::DOWNLINK)};
    }
}

void
StationMac::PrepareRequest(const PowerOffer& offer)
{
    const bool nr = m_context.type == LinkType::NR;
    Request& request = m_request;
    request.bandwidthHz = m_medium.GetBandwidthHz();
    request.subcarriers = m_medium.GetSubcarriers();
    request.precoder = m_station.m_precoder;
    request.maxStreams = m_station.m_streams;
    request.timeS = ToSeconds(Simulator::Now());
    request.intervalS = m_intervalS;
    request.dataShare = m_medium.GetDataShare();
    request.sinrGap = nr ? nr::TYPICAL_GAP : 1;
    request.maxBitsPerSymbol = nr ? nr::GetBitsPerSymbol(nr::TOP_MCS) : INFINITY;
    request.sleep = offer.sleep;
    request.channel = this;

    const Backlog uplink =
        request.downlinkShare < 1 ? CollectDemands(Direction::UPLINK) : Backlog{};
    request.uplinkBits = uplink.bits;
    request.uplinkWaitS = uplink.waitS;
    const Backlog downlink = CollectDemands(Direction::DOWNLINK);
    request.downlinkBits = downlink.bits;
    request.downlinkWaitS = downlink.waitS;
    ScheduleDownlink(offer);
}

Allocation
StationMac::Allocate(const PowerOffer& offer)
{
    m_request.power = offer.profile;
    m_request.budgetW = offer.budgetW;
    Allocation allocation = m_station.m_allocator->Allocate(m_request);
    CheckAllocation(m_request, allocation);
    return allocation;
}

void
StationMac::GetAntennaGains(const Candidate& candidate,
                            uint32_t antennas,
                            std::vector<double>& gains) const
{
    RequireRange("The antenna count of GetAntennaGains", antennas, 1, m_request.power.maxAntennas);
    const uint32_t user = m_station.m_cell->GetMember(candidate.user).phy->id;
    BeamGroup group{m_station.GetId(), antennas, Precoder::MRT, 0, 0, {m_medium.GetStream(user)}};
    m_medium.Stamp(group);
    m_medium.GetFading().GetAntennaGains(group, 0, candidate.subcarriers, gains);
    const double mean = m_medium.GetSource().GetMeanGain(group.station, user);
    for (double& gain : gains)
    {
        gain /= mean;
    }
}

} // namespace ns3::mmimo
