// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/mmimo-load-allocator.h"

#include "../internal/mmimo-attributes.h"
#include "internal/mmimo-least-energy.h"

#include "ns3/log.h"
#include "ns3/mmimo-dual-allocator.h"
#include "ns3/mmimo-units.h"

#include <cmath>

namespace ns3::mmimo
{

namespace
{

/// Kept back from the delay target, for what fading leaves over.
constexpr double GUARD_INTERVALS = 1;
/// Added to the margin then, since another remainder would be late.
constexpr double GUARD_MARGIN_DB = 6;
/// A time within this share of an interval of a whole number of intervals counts as that number.
constexpr double ROUNDING = 1e-4;

double
WakeIntervals(const Request& request, Sleep state)
{
    if (state == Sleep::AWAKE)
    {
        return 0;
    }
    const SleepCost& cost = request.power.CostOf(state);
    return std::max(std::ceil(cost.transitionS / request.intervalS - ROUNDING),
                    cost.transitionJ > 0 ? 1.0 : 0.0);
}

/// The mean power of a sleep, with the cost of waking spread over it.
double
SleepW(const Request& request, Sleep state, double durationS)
{
    const SleepCost& cost = request.power.CostOf(state);
    return cost.powerW + cost.transitionJ / durationS;
}

uint32_t
PapersAntennas(const Request& request)
{
    return SolveDual({request.power, request.budgetW, request.bandwidthHz}).antennas;
}

Allocation
Rest(Sleep state, uint32_t antennasIfAwake)
{
    Allocation allocation;
    allocation.sleep = state;
    allocation.antennas = state == Sleep::AWAKE ? antennasIfAwake : 0;
    return allocation;
}

} // namespace

NS_LOG_COMPONENT_DEFINE("MmimoLoadAllocator");
NS_OBJECT_ENSURE_REGISTERED(LoadAllocator);

TypeId
LoadAllocator::GetTypeId()
{
    static const TypeId tid =
        TypeBuilder<LoadAllocator, Allocator>("LoadAllocator")
            .Duration("DelayTarget",
                      "The longest that downlink data should wait at the station.",
                      &LoadAllocator::m_delayTarget,
                      MilliSeconds(20),
                      {1e-6, 3600})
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
    : m_dual(CreateObject<DualAllocator>())
{
}

Allocation
LoadAllocator::Allocate(const Request& request)
{
    CheckRequest(request);
    uint32_t fewest = request.power.minAntennas;
    uint32_t most = MostAntennas(request);
    if (most == 0)
    {
        NS_LOG_INFO(ExplainGrants(request, {}));
        return {};
    }
    // The uplink's rate is not known here, so a queue that grows old is the call for more antennas.
    if (!m_allowMuting ||
        (request.uplinkBits > 0 && request.uplinkWaitS > m_delayTarget.GetSeconds() / 2))
    {
        fewest = PapersAntennas(request);
        most = m_allowMuting ? most : fewest;
    }

    const auto hasData = [](const Candidate& candidate) { return candidate.queuedBits > 0; };
    if (std::any_of(request.candidates.begin(), request.candidates.end(), hasData))
    {
        m_lastBusyS = request.timeS;
        Allocation allocation = Serve(request, fewest, most);
        if (allocation.sleep == Sleep::AWAKE)
        {
            NS_LOG_INFO(ExplainGrants(request, allocation));
        }
        return allocation;
    }
    if (request.uplinkBits > 0 || request.downlinkBits > 0)
    {
        m_lastBusyS = request.timeS;
        NS_LOG_INFO("No candidate has downlink data, but other data keeps the station awake");
        return Rest(Sleep::AWAKE, fewest);
    }
    // A silence is expected to last as long again as it has, and then comes the wait for a burst.
    const uint32_t intervals = IntervalsLeft(request, 0) - 1;
    const Sleep state = ChooseSleep(request,
                                    request.sleep,
                                    request.power.ConsumedW(fewest, 0),
                                    intervals,
                                    request.timeS - m_lastBusyS + intervals * request.intervalS);
    NS_LOG_INFO("No data waits, so the station " << (state == Sleep::AWAKE ? "idles" : "sleeps"));
    return Rest(state, fewest);
}

uint32_t
LoadAllocator::IntervalsLeft(const Request& request, double waitS) const
{
    const double intervals = (m_delayTarget.GetSeconds() - waitS) / request.intervalS;
    return static_cast<uint32_t>(std::clamp(intervals + ROUNDING - GUARD_INTERVALS, 1.0, 1e9));
}

Sleep
LoadAllocator::ChooseSleep(const Request& request,
                           Sleep lightest,
                           double idleW,
                           uint32_t intervals,
                           double expectedS) const
{
    Sleep best = Sleep::AWAKE;
    double bestJ = lightest == Sleep::AWAKE ? idleW * expectedS : HUGE_VAL;
    for (const Sleep state : {Sleep::MICRO, Sleep::LIGHT, Sleep::DEEP})
    {
        const SleepCost& cost = request.power.CostOf(state);
        const double energyJ = cost.powerW * expectedS + cost.transitionJ;
        if (m_allowSleep && state >= lightest && cost.available &&
            WakeIntervals(request, state) < intervals && energyJ < bestJ)
        {
            best = state;
            bestJ = energyJ;
        }
    }
    return best;
}

Allocation
LoadAllocator::Serve(const Request& request, uint32_t fewest, uint32_t most)
{
    const double intervalS = request.intervalS;
    const double idleW = request.power.ConsumedW(fewest, 0);
    const uint32_t restIntervals = IntervalsLeft(request, 0);
    const double restS = restIntervals * intervalS;
    const Sleep restState = request.uplinkBits > 0
                                ? Sleep::AWAKE
                                : ChooseSleep(request, Sleep::AWAKE, idleW, restIntervals, restS);
    const double restW = restState == Sleep::AWAKE ? idleW : SleepW(request, restState, restS);

    double waitS = request.downlinkWaitS;
    for (const Candidate& candidate : request.candidates)
    {
        waitS = std::max(waitS, candidate.waitS);
    }
    const double left = IntervalsLeft(request, waitS);
    const double waking = WakeIntervals(request, request.sleep);

    const bool inGuard =
        waitS + (1 + GUARD_INTERVALS - ROUNDING) * intervalS > m_delayTarget.GetSeconds();
    const double marginDb = m_marginDb + (inGuard ? GUARD_MARGIN_DB : 0);

    // Users who are not candidates take turns with those who are.
    LeastEnergy planner(request, fewest, most, DbToRatio(marginDb));
    const double intervalsPerTurn = std::max(1.0, request.downlinkBits / planner.GetBits());
    const double mostTurns = std::max(1.0, (left - waking) / intervalsPerTurn + ROUNDING);
    // The backlog is expected to grow as fast as it has so far, by this share in an interval.
    const double inflow = intervalS / (waitS + intervalS);
    const auto pace =
        planner.FindPace(static_cast<uint32_t>(mostTurns), restW, inflow * intervalsPerTurn);
    if (!pace)
    {
        NS_LOG_INFO("No pace meets the delay target, so the station sends all that it can");
        m_burstEndS = request.timeS + (waking + 1.5) * intervalS;
        return Overload(request, fewest, most);
    }

    const double growth = 1 + waking * inflow;
    const double burst =
        std::min(left, std::ceil(pace->turns * intervalsPerTurn * growth - ROUNDING));
    // Waiting pays until there is a full interval to send, or a costly sleep has to end.
    if (request.uplinkBits == 0 && request.timeS >= m_burstEndS && (pace->turns == 1 || waking > 0))
    {
        const auto spare = static_cast<uint32_t>(left - burst);
        const Sleep state = ChooseSleep(request, request.sleep, idleW, spare, spare * intervalS);
        // If the deadline allows only a lighter sleep than an empty queue would, send now.
        if (state != Sleep::AWAKE && (waking > 0 || state >= restState))
        {
            NS_LOG_INFO(request.downlinkBits << " bits wait: the station can sleep for " << spare
                                             << " more intervals");
            return Rest(state, 0);
        }
    }
    // What is left for part of an interval may wait again, if it has time and has paid no wake-up.
    const bool mayWait = waking == 0 && left > 2 * burst;
    const double whole = mayWait ? std::floor(pace->turns * intervalsPerTurn + ROUNDING) : burst;
    m_burstEndS = request.timeS + (waking + whole - 0.5) * intervalS;
    return planner.GetAllocation(*pace);
}

Allocation
LoadAllocator::Overload(const Request& request, uint32_t fewest, uint32_t most)
{
    if (m_allowMuting)
    {
        return m_dual->Allocate(request);
    }
    Request pinned = request;
    pinned.power.minAntennas = fewest;
    pinned.power.maxAntennas = most;
    return m_dual->Allocate(pinned);
}

} // namespace ns3::mmimo
