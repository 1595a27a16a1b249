// SPDX-License-Identifier: GPL-2.0-only

#include "mmimo-station-mac.h"

#include "../../internal/mmimo-check.h"
#include "../../internal/mmimo-note.h"
#include "../../internal/mmimo-random.h"
#include "../../internal/mmimo-time.h"
#include "../../phy/internal/mmimo-nr-code.h"
#include "mmimo-rehearsal.h"

#include "ns3/log.h"
#include "ns3/simulator.h"

namespace ns3::mmimo
{

NS_LOG_COMPONENT_DEFINE("MmimoStationMac");

namespace
{

/// Puts the subbands in a random order, so that no user always meets the same user of another cell.
void
Hop(uint64_t key, std::vector<Candidate>& candidates)
{
    const auto draw = [&](const Candidate& candidate) {
        return DrawUniform(key, candidate.subcarriers.first);
    };
    std::stable_sort(candidates.begin(),
                     candidates.end(),
                     [&](const Candidate& a, const Candidate& b) { return draw(a) < draw(b); });
    Subcarriers before;
    Subcarriers after;
    for (Candidate& candidate : candidates)
    {
        if (!(std::exchange(before, candidate.subcarriers) == candidate.subcarriers))
        {
            after = {after.End(), candidate.subcarriers.count};
        }
        candidate.subcarriers = after;
    }
}

void
CheckIdleSleep(const StationSettings& settings, const PowerProfile& power)
{
    const Sleep deepest = settings.GetIdleSleep();
    if (deepest == Sleep::AWAKE)
    {
        if (!settings.sleepAfter.IsZero())
        {
            Refuse("SleepAfter is set, but Sleep is none");
        }
        return;
    }
    for (const Sleep state : {deepest, Sleep::MICRO})
    {
        if (!power.CostOf(state).available)
        {
            constexpr std::array<const char*, 3> NAMES{"MicroSleep", "LightSleep", "DeepSleep"};
            Refuse(settings.sleep == Sleep::AWAKE ? "MicroSleepWhenIdle is true" : "Sleep is set",
                   ", but the station's PowerModel has ",
                   NAMES.at(static_cast<size_t>(state) - 1),
                   " false");
        }
    }
}

void
NoteIdleSleep(const StationSettings& settings, const PowerProfile& power, double syncPeriodS)
{
    if (settings.sleep > Sleep::MICRO && syncPeriodS > 0 &&
        power.CostOf(settings.sleep).transitionS >= syncPeriodS)
    {
        Note("Sleep names a state that takes longer to leave than the SyncPeriod, so the station "
             "takes a lighter one");
    }
}

} // namespace

StationMac::StationMac(Phy& phy, const StationSettings& settings, StationCallbacks callbacks)
    : m_phy(phy),
      m_medium(phy.GetMedium()),
      m_wanted(settings),
      m_callbacks(std::move(callbacks))
{
}

void
StationMac::Attach(UserMac& user)
{
    m_roster.Add(user);
    for (const Direction direction : {Direction::DOWNLINK, Direction::UPLINK})
    {
        user.GetQueue(direction).SetListener([meter = m_deliveries](uint64_t bits, double delayS) {
            const double counted = meter->targetS > 0 ? static_cast<double>(bits) : 0;
            meter->bits += counted;
            meter->lateBits += delayS > meter->targetS ? counted : 0;
        });
    }
}

void
StationMac::Detach(uint32_t user)
{
    m_roster.Remove(user);
    m_ledger.Forget(user);
    m_tariff.factors.erase(user);
    for (const Ptr<UserScheduler>& scheduler : {m_wanted.scheduler, m_wanted.uplinkScheduler})
    {
        if (scheduler)
        {
            scheduler->Forget(user);
        }
    }
}

SteadyState
StationMac::GetSteadyState() const
{
    SteadyState state{m_request,
                      m_settings.GetIdleSleep() != Sleep::AWAKE,
                      m_lastAntennas,
                      m_lastTxW};
    Request& request = state.request;
    request.power = m_limits.Cap(m_wanted.powerModel->GetProfile());
    request.budgetW = m_report.supplyW;
    request.candidates.clear();
    request.uplinkCandidates.clear();
    request.downlinkBits = request.downlinkWaitS = request.uplinkBits = request.uplinkWaitS = 0;
    request.sleep = Sleep::AWAKE;
    request.channel = nullptr;
    request.prices = {};
    request.forecast = nullptr;
    state.powerModel = m_wanted.powerModel;
    request.powerModel = PeekPointer(state.powerModel);
    state.sleep = m_settings.sleep;
    state.sleepAfterS = ToSeconds(m_settings.sleepAfter);

    const RadioFrame& frame = m_medium.GetFrame();
    const Time& period = frame.GetSettings().syncPeriod;
    state.syncBandShare = frame.GetSyncBandShare();
    Split split = m_timing;
    split.downlinkShare = m_timing.cycle.downlinkShare;
    for (Time start; start < period && m_context.tick > 0; start += split.interval)
    {
        const Timing timing = frame.Place(split, start);
        const double spanS = ToSeconds(std::min(split.interval, period - start));
        state.syncAwakeS += timing.untilSyncS == 0 ? spanS : 0;
        state.syncShare += timing.syncShare * spanS / request.syncPeriodS;
    }
    return state;
}

void
StationMac::SendDownlink(const Timing& timing)
{
    BeginInterval(timing);
    BeginSlot(Direction::DOWNLINK);

    const PowerOffer& offer =
        m_power.Begin(*m_settings.powerModel, *m_settings.supply, timing.interval, m_limits);
    CheckIdleSleep(m_settings, offer.profile);
    if (m_context.tick == 1)
    {
        NoteIdleSleep(m_settings, offer.profile, m_request.syncPeriodS);
    }
    m_reach.SetPower(offer.profile, offer.budgetW);
    m_medium.RequireModel(m_phy.GetId(),
                          m_settings.GetBeamformer(),
                          m_settings.streams,
                          offer.profile.maxAntennas);
    Allocation& allocation = m_report.allocation;
    m_heldAntennas = std::exchange(allocation, {}).antennas;
    if (offer.open)
    {
        Schedule(offer);
        m_downlinkRanks.Begin(m_request.candidates);
        m_downlinkRanks.Restate(m_request.candidates);
        allocation = Decide(offer);
        if (!m_power.Negotiate(allocation.antennas, allocation.sleep))
        {
            allocation = offer.open ? Decide(offer) : Allocation{};
        }
    }
    if (m_context.tick == 1)
    {
        Rehearse(m_settings, m_roster, m_medium, m_request, allocation.antennas == 0);
    }

    if (allocation.txPowerW > 0)
    {
        m_lastAntennas = allocation.antennas;
        m_lastTxW = allocation.txPowerW;
    }
    // Sleep would pause the antennas that are waking, and the next data would find them off.
    if (allocation.antennas > 0 && GetIdleSleep() != Sleep::AWAKE && !m_power.IsWakingAntennas())
    {
        allocation = {};
        allocation.sleep = Sleep::MICRO;
    }
    AwaitPilots(offer, allocation);

    const std::vector<Grant>& layers =
        m_downlinkRanks.Split(allocation.grants, allocation.antennas, GetRankSymbols());
    m_downlink.Plan(m_context, layers, allocation.antennas, m_report.start);
    const double radiatedW = m_downlink.Send(timing.downlink);
    m_report.sendingShare = m_report.receivingShare = allocation.antennas > 0 ? 1 : 0;
    if (m_microDtx)
    {
        PlanUplink();
        m_report.sendingShare = radiatedW > 0 ? m_downlink.GetTimeShare() : 0;
        m_report.receivingShare = m_uplinkCandidates.empty() ? 0 : m_uplink.GetTimeShare();
    }

    if (m_tariff.prices.coordinated && timing.downlinkShare > 0)
    {
        m_ledger.Record(m_settings, m_request, allocation, radiatedW);
    }

    m_report.prices = m_tariff.prices;
    m_report.supplyW = offer.supplyW;
    m_report.draw = m_power.Commit(*m_settings.supply,
                                   {allocation.antennas,
                                    allocation.txPowerW,
                                    radiatedW * timing.downlinkShare,
                                    allocation.sleep,
                                    1 - timing.downlinkShare,
                                    timing.syncShare,
                                    m_medium.GetFrame().GetSyncBandShare(),
                                    m_report.sendingShare,
                                    m_report.receivingShare});
    m_report.state = m_power.GetState();
    NS_LOG_INFO("cell " << m_report.cell << ": " << allocation.antennas << " antennas and "
                        << allocation.txPowerW << " W for " << allocation.grants.size() << " users"
                        << (m_report.state == State::OUTAGE  ? ", as its supply is too weak"
                            : m_report.state == State::SLEEP ? ", as it sleeps"
                            : m_report.state == State::OFF   ? ", as it is off"
                                                             : ""));
    m_callbacks.allocated(m_report, m_report.draw.energyJ / timing.intervalS);
}

void
StationMac::ReceiveDownlink()
{
    const Slot::Outcome outcome = m_downlink.Finish();
    m_report.capacityBps = outcome.capacityBps;
    m_report.servedBits = static_cast<double>(outcome.decodedBits);
    if (m_timing.downlinkShare == 0)
    {
        return m_callbacks.downlinkEnded(m_report);
    }
    // Prices may silence a station that could send, which is to decline all its candidates. Bits
    // that are not worth the network's joules stay so, whatever their weight and company.
    const Allocation& allocation = m_report.allocation;
    const NetworkObjective objective = m_tariff.prices.coordinated
                                           ? m_settings.allocator->GetNetworkObjective()
                                           : NetworkObjective::NONE;
    const bool efficiency = objective == NetworkObjective::EFFICIENCY;
    const bool maySilence = efficiency || objective == NetworkObjective::WEIGHTED_RATE;
    if ((maySilence ? allocation.antennas > 0 : allocation.txPowerW > 0) &&
        !m_downlinkDemands.IsEmpty() && !m_withheld)
    {
        m_downlink.Notify(*m_settings.scheduler, m_request.candidates, efficiency);
    }
    m_downlink.Sound();
    m_callbacks.downlinkEnded(m_report);
}

void
StationMac::SendUplink(const Timing& timing)
{
    if (!m_microDtx)
    {
        PlanUplink();
    }
    if (!m_uplinkCandidates.empty())
    {
        m_uplink.Send(timing.interval - timing.downlink);
    }
}

void
StationMac::PlanUplink()
{
    const Time start = m_report.start + m_timing.downlink;
    const uint32_t antennas = m_report.allocation.antennas;
    if (m_timing.uplinkShare == 0 || antennas == 0 || m_uplinkDemands.Collect(m_context).bits == 0)
    {
        return;
    }
    BeginSlot(Direction::UPLINK);
    m_uplinkDemands.Schedule(Foresee(Direction::UPLINK),
                             m_request,
                             antennas,
                             0,
                             m_uplinkCandidates);
    if (m_medium.GetTerminals().stations.size() > 1)
    {
        Hop(DeriveKey(m_medium.GetKey(), Purpose::HOPPING, m_phy.GetId(), start.GetTimeStep()),
            m_uplinkCandidates);
    }
    m_uplinkGrants.clear();
    const UplinkBudgets& budgets = m_uplinkDemands.GetBudgets();
    for (const Candidate& candidate : m_uplinkCandidates)
    {
        double powerW = m_roster.Find(candidate.user).user.GetPhy().GetSettings().maxTxW;
        if (const auto found = budgets.find(candidate.user); found != budgets.end())
        {
            const uint32_t width = std::min(candidate.subcarriers.count, found->second.widest);
            powerW = std::min(powerW, width * found->second.power.targetW);
        }
        m_uplinkGrants.push_back({candidate.user, candidate.subcarriers, powerW});
    }
    m_uplinkRanks.Begin(m_uplinkCandidates);
    const std::vector<Grant>& layers =
        m_uplinkRanks.Split(m_uplinkGrants, antennas, GetRankSymbols(), budgets);
    m_uplink.Plan(m_context, layers, antennas, start, &budgets);
}

void
StationMac::ReceiveUplink()
{
    ChargeUsers();
    if (!m_uplinkCandidates.empty())
    {
        m_uplink.Finish();
        m_uplink.Notify(*m_settings.uplinkScheduler, m_uplinkCandidates);
        m_uplinkCandidates.clear();
    }
}

void
StationMac::ChargeUsers() const
{
    const Pilots& pilots = m_medium.GetPilots();
    for (size_t i = 0; i < m_roster.GetCount(); ++i)
    {
        const UserMac& user = m_roster[i].user;
        if (const Ptr<UserEnergyModel>& model = user.GetSettings().energyModel)
        {
            const uint32_t id = user.GetPhy().GetId();
            const auto sentW =
                m_uplinkCandidates.empty() ? std::nullopt : m_uplink.GetRadiatedW(id);
            model->Charge({m_timing.interval,
                           m_medium.GetChannelHz(),
                           m_timing.downlinkShare,
                           m_downlink.GetRadiatedW(id).has_value(),
                           sentW ? m_timing.uplinkShare * m_uplink.GetTimeShare() : 0,
                           sentW ? *sentW / m_uplink.GetTimeShare() : 0,
                           pilots.GetTimeShare(),
                           pilots.GetPilotW(id),
                           user.GetPhy().GetSettings().antennas,
                           user.GetPhy().GetSettings().antennas});
        }
    }
}

void
StationMac::BeginInterval(const Timing& timing)
{
    m_timing = timing;
    m_settings = m_wanted;
    m_settings.interval = timing.interval;
    if (!m_settings.powerModel || !m_settings.supply || !m_settings.allocator ||
        !m_settings.scheduler || !m_settings.uplinkScheduler)
    {
        Refuse("Station ",
               m_phy.GetId(),
               " lacks its PowerModel, Supply, Allocator, Scheduler or UplinkScheduler");
    }
    if (m_settings.beamformer && m_settings.precoder != Precoder::MRT)
    {
        Refuse("A Beamformer takes the place of the Precoder, so one of them must be left unset");
    }
    m_microDtx = m_settings.powerModel->HasMicroDtx();
    m_context = {m_settings, m_context.tick + 1};
    m_roster.BeginInterval(m_context);
    m_report.start = Simulator::Now();
    m_report.cell = m_phy.GetId();
    m_report.downlinkShare = timing.downlinkShare;
    m_report.uplinkShare = timing.uplinkShare;

    const bool nr = m_settings.link == LinkType::NR;
    m_request.bandwidthHz = m_medium.GetBand().bandwidthHz;
    m_request.subcarriers = m_medium.GetBand().subcarriers;
    m_request.precoder = m_settings.GetPlannedPrecoder();
    m_request.maxStreams = m_settings.streams;
    m_request.timeS = ToSeconds(m_report.start);
    // An allocator plans for the mean of a pattern's downlink slots, each with its part of the
    // rest.
    m_request.intervalS = timing.cycle.spacingS;
    m_request.downlinkShare = timing.cycle.downlinkShare;
    m_request.pauseS = timing.cycle.pauseS;
    const RadioFrame& frame = m_medium.GetFrame();
    if (m_context.tick == 1)
    {
        frame.NoteIdleSignals(m_settings.reports == Reports::CQI);
    }
    const uint32_t layers = m_downlink.GetCellLayers();
    m_request.dataShare =
        m_medium.GetPilots().GetDataShare() * frame.GetLayerFactor(Direction::DOWNLINK, layers);
    m_request.sinrGap = (nr ? nr::GetTypicalGap() : 1) /
                        frame.GetDemodulation(Direction::DOWNLINK, m_request.bandwidthHz, {layers})
                            .GetShare(INFINITY);
    m_request.maxBitsPerSymbol = nr ? nr::GetBitsPerSymbol(nr::TOP_MCS) : INFINITY;
    m_request.channel = this;
    m_request.antennaCap = m_limits.maxAntennas;
    m_request.forecast = m_medium.GetForecast();
    m_request.feedbackS =
        frame.CountRetryIntervals(m_settings.feedbackIntervals) * timing.intervalS;
    m_uplinkDataShare = m_medium.GetPilots().GetUplinkDataShare(timing.cycle);
    m_request.powerModel = PeekPointer(m_settings.powerModel);
    m_request.leastTimeShare =
        GetLeastTimeShare(timing.cycle.spacingS * timing.cycle.downlinkShare);
    m_deliveries->targetS = m_settings.allocator->GetDelayTargetS();
    // Over whole periods of the usual patterns, and anew now and then, as settings may change.
    constexpr uint32_t PHASES = 40;
    if (m_context.tick % (PHASES * PHASES) == 1)
    {
        m_request.wakeToDataS = 0;
        for (uint32_t phase = 1; phase <= PHASES; ++phase)
        {
            const double asleepS = phase * timing.intervalS;
            m_request.wakeToDataS +=
                (GetFirstSlotS(Direction::DOWNLINK, asleepS) - asleepS) / PHASES;
        }
    }
    m_request.errorRate = m_settings.targetErrorRate;

    m_request.syncPeriodS = ToSeconds(frame.GetSettings().syncPeriod);
    m_request.untilSyncS = m_request.syncPeriodS > 0 ? timing.untilSyncS : 0;
    m_request.uplinkShare = timing.cycle.uplinkShare;
    m_request.canReceive = timing.uplinkShare > 0;
    m_request.antennaWakeS = m_settings.powerModel->GetSwitchingCost().antennaWakeS;
}

double
StationMac::GetRankSymbols() const
{
    return std::max(m_context.symbols * m_context.leastTimeShare,
                    std::min(m_context.symbols, 1e-3));
}

double
StationMac::GetLeastTimeShare(double slotS) const
{
    return m_microDtx && slotS > 0 ? std::min(1.0, m_medium.GetFrame().GetSymbolS() / slotS) : 1;
}

void
StationMac::BeginSlot(Direction direction)
{
    const bool down = direction == Direction::DOWNLINK;
    const double slotS =
        m_timing.intervalS * (down ? m_timing.downlinkShare : m_timing.uplinkShare);
    m_context.leastTimeShare = GetLeastTimeShare(slotS);
    m_context.symbols = slotS * m_medium.GetBand().GetSubcarrierHz() *
                        (down ? m_medium.GetPilots().GetDataShare() : m_uplinkDataShare);
    m_context.feedbackIntervals =
        std::max(m_settings.feedbackIntervals, down ? m_timing.ackIntervals : 0);
    m_context.cqiIntervals = down && m_settings.reports == Reports::CQI
                                 ? m_medium.GetFrame().CountCsiIntervals(m_timing.interval)
                                 : 0;
}

LinkContext
StationMac::Foresee(Direction direction) const
{
    const Slot& slot = direction == Direction::DOWNLINK ? m_downlink : m_uplink;
    LinkContext context = m_context;
    context.symbols *= m_medium.GetFrame().GetLayerFactor(direction, slot.GetCellLayers());
    return context;
}

void
StationMac::Schedule(const PowerOffer& offer)
{
    const Demands::Backlog uplink =
        m_timing.cycle.uplinkShare > 0 ? m_uplinkDemands.Collect(m_context) : Demands::Backlog{};
    const Demands::Backlog downlink = m_downlinkDemands.Collect(m_context);
    m_request.uplinkBits = uplink.bits;
    m_request.uplinkWaitS = uplink.waitS;
    m_request.downlinkBits = downlink.bits;
    m_request.downlinkWaitS = downlink.waitS;
    m_request.sleep = offer.sleep;
    m_request.power = offer.profile;
    if (uplink.bits + downlink.bits > 0)
    {
        m_idleSince = m_report.start + m_timing.interval;
    }
    m_request.uplinkCandidates.clear();
    if (uplink.bits > 0 && m_settings.allocator->PlansUplink())
    {
        m_uplinkDemands.DescribeAlone(m_context, m_request, m_request.uplinkCandidates);
    }
    if (m_timing.downlinkShare == 0)
    {
        m_request.downlinkBits = 0;
        m_request.downlinkWaitS = 0;
        return m_downlinkDemands.DescribeNextInTurn(m_request.candidates);
    }

    // Rates are estimated for the last array. An allocator that chooses its streams may want more.
    const PowerProfile& profile = offer.profile;
    const bool grows = m_settings.allocator->ChoosesStreams() || m_lastAntennas == 0;
    const uint32_t antennas = std::clamp(std::max(m_lastAntennas, grows ? m_settings.streams : 0),
                                         profile.minAntennas,
                                         profile.maxAntennas);
    const double txW =
        m_lastTxW > 0 ? m_lastTxW : profile.MaxTxW(profile.minAntennas, offer.budgetW);
    m_downlinkDemands.Schedule(Foresee(Direction::DOWNLINK),
                               m_request,
                               antennas,
                               txW,
                               m_request.candidates);
    if (m_downlinkDemands.IsEmpty())
    {
        m_downlinkDemands.DescribeNextInTurn(m_request.candidates);
    }
    for (Candidate& candidate : m_request.candidates)
    {
        Link& link = m_roster.Find(candidate.user).GetLink(Direction::DOWNLINK);
        candidate.arrivedBits = static_cast<double>(link.TakeArrivedBits());
    }
}

Allocation
StationMac::Decide(const PowerOffer& offer)
{
    Allocation allocation = m_timing.downlinkShare > 0 ? Allocate(offer) : Listen(offer);
    const bool outage = allocation.antennas == 0 && allocation.sleep == Sleep::AWAKE;
    if (const Sleep own = GetIdleSleep();
        own > std::max(allocation.sleep, Sleep::MICRO) && !outage && !m_power.IsWakingAntennas())
    {
        m_power.KeepReady(allocation.antennas);
        allocation = {};
        allocation.sleep = own;
        m_napping = true;
    }
    else if (offer.sleep <= Sleep::MICRO)
    {
        m_napping = false;
    }
    if (allocation.sleep > Sleep::MICRO)
    {
        // Downlink data that waits out an uplink slot must not pay for waking.
        const bool paused = m_timing.downlinkShare == 0 && offer.sleep < allocation.sleep &&
                            !m_downlinkDemands.IsEmpty();
        allocation.sleep = m_power.LimitSleep(allocation.sleep, paused ? 0 : m_timing.untilSyncS);
        allocation.antennas = allocation.sleep == Sleep::AWAKE ? offer.profile.minAntennas : 0;
    }
    return allocation;
}

Allocation
StationMac::Listen(const PowerOffer& offer)
{
    Allocation allocation;
    const PowerProfile& profile = offer.profile;
    const uint32_t held = std::clamp(m_heldAntennas, profile.minAntennas, profile.maxAntennas);
    const bool canHold = m_heldAntennas > 0 && profile.MaxTxW(held, offer.budgetW) > 0;
    const bool plans = m_settings.allocator->PlansUplink();
    // An allocator's sleep goes on while downlink data gathers. The station's own ends for it.
    if (m_request.uplinkBits == 0 && offer.sleep != Sleep::AWAKE && !m_downlinkDemands.IsEmpty())
    {
        allocation.sleep = m_napping ? Sleep::MICRO : offer.sleep;
    }
    else if (m_request.uplinkBits > 0 && canHold && !plans)
    {
        allocation.antennas = held;
    }
    else
    {
        const Allocation idle = Allocate(offer);
        allocation.sleep = idle.sleep;
        allocation.antennas = idle.antennas > 0 && canHold && !plans ? held : idle.antennas;
    }
    return allocation;
}

Allocation
StationMac::Allocate(const PowerOffer& offer)
{
    m_request.power = offer.profile;
    m_request.budgetW = offer.budgetW;
    m_request.lastAntennas = m_lastAntennas;
    m_request.weightsFollowRates = m_settings.scheduler->GetWeightLag() > 0;
    m_request.hasNeighbours = m_medium.GetTerminals().stations.size() > 1;
    m_request.prices = ToCellUnits(m_settings, m_tariff.prices);
    for (Candidate& candidate : m_request.candidates)
    {
        const auto found = m_tariff.factors.find(candidate.user);
        candidate.priceFactor = found == m_tariff.factors.end() ? 1 : found->second;
    }
    Allocation allocation = m_settings.allocator->Allocate(m_request);
    CheckAllocation(m_request, allocation);
    return allocation;
}

Sleep
StationMac::GetIdleSleep() const
{
    const Sleep deepest = m_settings.GetIdleSleep();
    const bool receives = m_timing.uplinkShare > 0 && m_request.uplinkBits > 0;
    if (deepest == Sleep::AWAKE || m_request.downlinkBits > 0 || receives)
    {
        return Sleep::AWAKE;
    }
    // Data that waits for a slot of its direction allows only micro sleep, which is free to leave.
    const bool due = m_report.start >= m_idleSince + m_settings.sleepAfter;
    return due                                                        ? deepest
           : deepest > Sleep::MICRO || m_settings.sleepAfter.IsZero() ? Sleep::MICRO
                                                                      : Sleep::AWAKE;
}

void
StationMac::AwaitPilots(const PowerOffer& offer, Allocation& allocation)
{
    const bool listens =
        offer.open && (allocation.antennas > 0 || allocation.sleep == Sleep::MICRO);
    m_hasEstimates =
        m_medium.ArePilotsDue(m_report.start, m_timing.interval) ? listens : m_hasEstimates;
    if (!listens && m_medium.GetCsiDelay().IsStrictlyPositive())
    {
        m_reportsFrom = m_report.start + m_timing.interval + m_medium.GetCsiDelay();
    }
    m_withheld = !m_hasEstimates || m_report.start < m_reportsFrom;
    if (m_withheld)
    {
        allocation.grants.clear();
        allocation.txPowerW = 0;
    }
    // Once awake, it asks for pilots in the next uplink symbols.
    m_hasEstimates = m_hasEstimates || (listens && m_timing.ackIntervals == 1);
}

double
StationMac::GetFirstSlotS(Direction direction, double asleepS) const
{
    const RadioFrame& frame = m_medium.GetFrame();
    const auto getStart = [&](int64_t later) { return m_report.start + m_timing.interval * later; };
    auto later = static_cast<int64_t>(std::ceil(asleepS / m_timing.intervalS - 1e-4));
    if (direction == Direction::DOWNLINK && m_medium.NeedsPilots() && later > 0)
    {
        const int64_t heard = later + frame.CountAckIntervals(getStart(later));
        while (later < heard && !m_medium.ArePilotsDue(getStart(later), m_timing.interval))
        {
            ++later;
        }
        later = std::max(
            later,
            static_cast<int64_t>(std::ceil(
                (asleepS + ToSeconds(m_medium.GetCsiDelay())) / m_timing.intervalS - 1e-4)));
    }
    return static_cast<double>(later + frame.CountUntilSlot(getStart(later), direction)) *
           m_timing.intervalS;
}

void
StationMac::GetAntennaGains(const Candidate& candidate,
                            uint32_t antennas,
                            std::vector<double>& gains) const
{
    RequireRange("The antenna count of GetAntennaGains", antennas, 1, m_request.power.maxAntennas);
    const uint32_t user = m_roster.Find(candidate.user).user.GetPhy().GetId();
    if (m_medium.GetPilots().GetStream(user).ports > 1)
    {
        Refuse("The allocator asks for the gains of single antennas, as ExactAllocator does, which "
               "a user with several Antennas does not have");
    }
    BeamGroup group{m_phy.GetId(), antennas, m_settings.precoder, 0, 0, {}};
    m_medium.Stamp(group, Direction::DOWNLINK);
    m_medium.GetAntennaGains(group, user, candidate.subcarriers, gains);
}

} // namespace ns3::mmimo
