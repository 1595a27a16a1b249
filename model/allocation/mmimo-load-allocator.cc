// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/mmimo-load-allocator.h"

#include "../internal/mmimo-attributes.h"
#include "internal/mmimo-interference-price.h"
#include "internal/mmimo-sleep-policy.h"

#include "ns3/log.h"
#include "ns3/mmimo-dual-solver.h"
#include "ns3/mmimo-sum-rate-solver.h"
#include "ns3/mmimo-units.h"

namespace ns3::mmimo
{

NS_LOG_COMPONENT_DEFINE("MmimoLoadAllocator");
NS_OBJECT_ENSURE_REGISTERED(LoadAllocator);

namespace
{

Allocation
Rest(Sleep state, uint32_t antennasIfAwake)
{
    Allocation allocation;
    allocation.sleep = state;
    allocation.antennas = state == Sleep::AWAKE ? antennasIfAwake : 0;
    return allocation;
}

void
RecordArrivals(const Request& request, const LeastEnergy::Terms& terms, TrafficRecord& traffic)
{
    traffic.Advance(request);
    for (const Direction direction : {Direction::DOWNLINK, Direction::UPLINK})
    {
        const bool down = direction == Direction::DOWNLINK;
        for (const Candidate& user : down ? request.candidates : request.uplinkCandidates)
        {
            const double bps =
                user.arrivedBits > 0 ? GetSoleBps(request, direction, user, terms) : 0;
            if (bps > 0)
            {
                traffic.Add(terms.deadline,
                            user.arrivedBits,
                            std::min(user.arrivedBits / bps, 1e30),
                            std::max(0.0, user.queuedBits - user.arrivedBits) / bps);
            }
        }
    }
}

/**
 * The multiplier of the constraint: what it is worth not to have all of the traffic late. It also
 * scales the terms' lateShare to match.
 *
 * A policy that could save W watts at most makes no more than a share W / price late for that. So
 * the price starts where sending alone may use the late share. As the network's late share rises
 * from three quarters of that to all, it grows until sending and sleep together may use half.
 */
double
PriceLateness(const Request& request, LeastEnergy::Terms& terms)
{
    const double idleW = GetIdleW(request, terms.fewest);
    const SleepCost& light = request.power.CostOf(Sleep::LIGHT);
    const SleepCost& sleep = light.available ? light : request.power.CostOf(Sleep::DEEP);
    const double lowestW = sleep.available ? std::min(idleW, sleep.powerW) : idleW;
    const double fullW =
        AwakeW(request, terms.most, request.power.MaxTxW(terms.most, request.budgetW));
    const double sendingW = std::max(1e-12, terms.traffic.GetLoad() * (fullW - lowestW));
    const double step = std::clamp(4 * terms.traffic.GetLateRatio(terms.lateShare) - 3, 0.0, 1.0);
    const double rise = std::pow(2 * (sendingW + idleW - lowestW) / sendingW, step);
    const double priceW = sendingW * rise / terms.lateShare;
    terms.lateShare /= terms.traffic.GetLoad() > 0 ? rise : 2;
    return priceW;
}

} // namespace

/// What one interval leaves to the next.
struct LoadAllocator::Memory
{
    TrafficRecord traffic;
    InterferencePrice price;
    SleepMemory sleep;
    Prices paid;                                    ///< by the last allocation
    std::array<LeastEnergy::Setting, 2> settings{}; ///< by direction; the next search starts there
    double askedS{NAN};                             ///< when it was last asked
};

TypeId
LoadAllocator::GetTypeId()
{
    static const TypeId tid =
        TypeBuilder<LoadAllocator, Allocator>("LoadAllocator")
            .Duration("DelayTarget",
                      "The longest that data should wait for the radio.",
                      &LoadAllocator::m_delayTarget,
                      MilliSeconds(20),
                      {1e-6, 3600})
            .Real("LateShare",
                  "The share of the bits on the channel that may miss the DelayTarget. If more do "
                  "whatever the stations try, they add at most half as many.",
                  &LoadAllocator::m_lateShare,
                  0.01,
                  {1e-6, 1})
            .Flag("AllowSleep",
                  "Whether the station may sleep between bursts.",
                  &LoadAllocator::m_allowSleep,
                  true)
            .Flag("AllowMuting",
                  "Whether the antenna count follows the load. Otherwise it is the paper's optimum "
                  "for the budget.",
                  &LoadAllocator::m_allowMuting,
                  true)
            .Real("MarginDb",
                  "How far each SINR is planned above its need, against fading and interference.",
                  &LoadAllocator::m_marginDb,
                  1,
                  {0, 30});
    return tid;
}

LoadAllocator::LoadAllocator()
    : m_memory(std::make_unique<Memory>())
{
}

LoadAllocator::~LoadAllocator() = default;

Allocation
LoadAllocator::Allocate(const Request& request)
{
    CheckRequest(request);

    Allocation allocation = Decide(request);
    constexpr std::array<const char*, 6> MODES{"Outage",
                                               "Rest: no data waits",
                                               "Listen: data waits, but none for the candidates",
                                               "Gather: the data can wait longer",
                                               "Pace",
                                               "Hurry: no rate ends in time"};
    NS_LOG_INFO(MODES.at(static_cast<size_t>(m_mode))
                << ". "
                << (allocation.sleep == Sleep::AWAKE ? ExplainGrants(request, allocation)
                                                     : "The station sleeps"));
    return allocation;
}

Allocation
LoadAllocator::Decide(const Request& request)
{
    Memory& memory = *m_memory;
    const double reserveS = m_allowMuting ? request.antennaWakeS : 0;
    memory.paid = memory.price.Get(request);
    LeastEnergy::Terms terms{memory.traffic,
                             {request, m_delayTarget.GetSeconds() - reserveS},
                             request.power.minAntennas,
                             MostAntennas(request),
                             DbToRatio(m_marginDb),
                             memory.paid,
                             m_lateShare};
    if (terms.most == 0)
    {
        m_mode = Mode::OUTAGE;
        return {};
    }
    if (!m_allowMuting)
    {
        terms.fewest = terms.most =
            SolveDual({request.power, request.budgetW, request.bandwidthHz}).antennas;
    }
    if (std::isinf(request.downlinkBits) && request.candidates.size() > 1)
    {
        // Full buffers leave no deadline to meet, and only the choice of users and rates.
        Request fastest = request;
        fastest.prices = {};
        fastest.power.minAntennas = terms.fewest;
        fastest.power.maxAntennas = terms.most;
        m_mode = Mode::HURRY;
        fastest.power.maxTxW = std::min(request.power.maxTxW, GetFairTxW(request, terms));
        Allocation allocation = SolveSumRate(fastest);
        memory.price.Record(request, allocation);
        return allocation;
    }
    const bool first = std::exchange(memory.askedS, request.timeS) != request.timeS;
    if (first)
    {
        RecordArrivals(request, terms, memory.traffic);
    }

    SleepPolicy policy(request, terms, PriceLateness(request, terms), memory.sleep);
    const Sleep usual = m_allowSleep ? policy.Choose() : Sleep::AWAKE;
    const Sleep rest = policy.AwaitFeedback(usual);
    terms.restW = policy.GetRestW(usual);
    terms.wakeS = usual > Sleep::MICRO ? request.power.CostOf(usual).transitionS : 0;
    const auto pose = [&](Direction direction) {
        return LeastEnergy(request,
                           direction,
                           terms,
                           policy.GetReadyS(direction, request.sleep, 0));
    };
    LeastEnergy down = pose(Direction::DOWNLINK);
    if (down.IsEmpty() && request.downlinkBits + request.uplinkBits == 0)
    {
        m_mode = Mode::REST;
        return Rest(rest, terms.fewest);
    }
    memory.sleep.busyS = request.timeS;

    // Both directions of an interval share its antennas, so the uplink's are the downlink's fewest.
    LeastEnergy up = pose(Direction::UPLINK);
    auto& [downSetting, upSetting] = memory.settings;
    const bool receives = request.uplinkBits > 0 && request.canReceive;
    const uint32_t resting = terms.fewest;
    if (!up.IsEmpty())
    {
        upSetting = up.Solve(upSetting);
        terms.fewest = receives ? upSetting.antennas : terms.fewest;
    }
    downSetting = down.IsEmpty() ? downSetting : down.Solve(downSetting);
    if (policy.Gathers(down, Direction::DOWNLINK, rest) &&
        policy.Gathers(up, Direction::UPLINK, rest))
    {
        m_mode = Mode::GATHER;
        return Rest(rest, resting);
    }
    m_mode = down.IsEmpty() ? Mode::LISTEN : down.IsHurried() ? Mode::HURRY : Mode::PACE;
    if (down.IsEmpty() && !receives)
    {
        return Rest(std::min(rest, GetLightest(request)), resting);
    }
    Allocation allocation =
        down.IsEmpty() ? Rest(Sleep::AWAKE, terms.fewest) : down.GetAllocation();
    if (first && request.sleep <= Sleep::MICRO) // or else nothing is sent yet
    {
        policy.NoteService(down.IsEmpty() ? up : down);
        memory.price.Record(request, allocation);
    }
    return allocation;
}

Appraisal
LoadAllocator::Appraise(const Request& request, const Allocation& allocation) const
{
    const double price = m_memory->paid.PerWattAt(allocation.antennas);
    return AppraiseOptimum(request, allocation, 1 / request.power.paEfficiency + price);
}

LoadAllocator::Mode
LoadAllocator::GetMode() const
{
    return m_mode;
}

} // namespace ns3::mmimo
