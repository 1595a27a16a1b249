// SPDX-License-Identifier: GPL-2.0-only

// What the module's allocators expect of traffic that comes in bursts, as a Poisson process.

#include "ns3/mmimo-forecast.h"

#include "internal/mmimo-climb.h"
#include "internal/mmimo-planning.h"

#include "ns3/mmimo-dual-solver.h"
#include "ns3/mmimo-load-allocator.h"
#include "ns3/mmimo-units.h"

#include <cmath>
#include <optional>

namespace ns3::mmimo
{
namespace
{

/// How a station sends, and the shares of the downlink's time that its traffic then takes.
struct Sending
{
    uint32_t antennas;
    double txW;
    double load{HUGE_VAL}; ///< with the best number of streams
    double busy{1};        ///< with as many as there are users whose bursts meet
};

/// What a station does between bursts.
struct Rest
{
    double idleW;     ///< when it is in no longer sleep
    double wakesPerS; ///< for data
    double savedW{0}; ///< by longer sleeps, were it never busy
};

/// The share of the downlink's time that the traffic takes on so many streams of equal power.
double
GetShare(const Request& request, const Sending& sending, size_t streams, double margin)
{
    const double dimensions = Dimensions(request, sending.antennas, streams) - FADING_DIMENSIONS;
    const double allW = sending.txW / request.subcarriers;
    const double ownW = allW / static_cast<double>(streams);
    const double symbols = SymbolsPerSubcarrier(request) * request.subcarriers;
    double sum = 0;
    double longest = 0;
    for (const Candidate& user : request.candidates)
    {
        if (user.queuedBits > 0)
        {
            const double sinr = PlannedLink(request, user).GetSinr(dimensions, ownW, allW);
            const double share =
                user.queuedBits / (symbols * BitsPerSymbol(request, sinr / margin));
            sum += share;
            longest = std::max(longest, share);
        }
    }
    return std::max(sum / static_cast<double>(streams), longest);
}

/// The cell as a processor-sharing queue, whose speed grows with the bursts that are in it.
Sending
Carry(const Request& request, uint32_t antennas, double txW, double margin)
{
    Sending sending{antennas, txW};
    const size_t most =
        std::clamp<size_t>(request.candidates.size(), 1, MostPlannedStreams(request, antennas));
    double odds = 1; // of so many bursts, against none
    double sum = 1;
    for (size_t bursts = 1; bursts <= most; ++bursts)
    {
        if (bursts == most || (bursts & (bursts - 1)) == 0) // powers of two, for speed
        {
            sending.load = std::min(sending.load, GetShare(request, sending, bursts, margin));
        }
        odds *= sending.load;
        sum += bursts < most ? odds : odds / (1 - sending.load);
    }
    sending.busy = sending.load < 1 ? 1 - 1 / sum : 1;
    return sending;
}

/// The draw with no data: with its antennas on, or in micro sleep.
double
GetIdleW(const Request& request, uint32_t antennas, bool sleeps)
{
    const SleepCost& micro = request.power.CostOf(Sleep::MICRO);
    return !sleeps || !micro.available     ? AwakeW(request, antennas, 0, 0)
           : request.powerModel != nullptr ? request.powerModel->GetPowerW({antennas, 0, 0})
                                           : micro.powerW;
}

/**
 * A renewal process: the station sleeps until a burst comes, lets it wait, wakes, hears pilots and
 * sends. It also wakes for synchronisation signals, and begins no sleep that these would end before
 * it pays. There is none if no sleep fits between them.
 */
std::optional<Rest>
Nap(const SteadyState& state, Sleep sleep, double idleW, double waitS)
{
    const Request& request = state.request;
    const SleepCost& cost = request.power.CostOf(sleep);
    const double gainW = idleW - cost.powerW;
    const double rate = state.burstsPerS;
    const double awakeS = sleep > Sleep::MICRO ? request.intervalS + request.wakeToDataS : 0;
    const double cycleS = std::max(cost.transitionS, waitS) + awakeS;
    double napsPerS = rate / (1 + rate * cycleS);
    double share = 1 - napsPerS * awakeS;
    bool fits = cost.available;
    if (request.syncPeriodS > 0 && sleep > Sleep::MICRO)
    {
        const double freeS = request.syncPeriodS - state.syncAwakeS;
        const double shortestS =
            std::max(cost.transitionS + request.intervalS, cost.transitionJ / std::max(0.0, gainW));
        // One sleep follows the signals. A burst that ends it early leaves room for another, and
        // one in the last stretch leaves the station idle for half of that.
        const double more = napsPerS * std::max(0.0, freeS - shortestS - cycleS);
        const double lastS = std::clamp(freeS - cycleS, 0.0, shortestS + awakeS);
        share =
            (freeS - more * awakeS + std::expm1(-rate * lastS) * lastS / 2) / request.syncPeriodS;
        napsPerS = (1 + more) / request.syncPeriodS;
        fits = fits && shortestS <= freeS;
    }
    const double wakesPerS = (1 - share) * rate + std::min(rate, napsPerS);
    const Rest rest{idleW, wakesPerS, share * gainW - napsPerS * cost.transitionJ};
    return fits ? std::optional(rest) : std::nullopt;
}

/// The rest that a station takes by itself.
Rest
GetOwnRest(const SteadyState& state, uint32_t antennas)
{
    const Sleep deepest = std::max(state.sleep, state.microSleepWhenIdle ? Sleep::MICRO : Sleep{});
    const bool atOnce = deepest > (state.sleepAfterS > 0 ? Sleep::MICRO : Sleep::AWAKE);
    const double idleW = GetIdleW(state.request, antennas, atOnce);
    for (const Sleep sleep : {Sleep::DEEP, Sleep::LIGHT, Sleep::MICRO})
    {
        if (auto rest = Nap(state, sleep, idleW, 0); rest && sleep <= deepest)
        {
            // It sleeps only when no burst has come for its SleepAfter.
            const double due = std::exp(-state.burstsPerS * state.sleepAfterS);
            const double wakesPerS = due * rest->wakesPerS + (1 - due) * state.burstsPerS;
            return {idleW, wakesPerS, due * rest->savedW};
        }
    }
    return {idleW, state.burstsPerS};
}

/// What synchronisation signals add, from the fewest antennas that radiate the highest power.
double
GetSyncW(const SteadyState& state, double idleW)
{
    const Request& request = state.request;
    if (state.syncShare == 0 || !state.powerModel)
    {
        return 0;
    }
    const PowerProfile& power = request.power;
    const auto getTxW = [&](uint32_t count) { return power.MaxTxW(count, request.budgetW); };
    const auto fewest = [&](uint32_t count) { return std::pair(getTxW(count), -1.0 * count); };
    const uint32_t antennas =
        Climb(fewest, power.maxAntennas, power.minAntennas, power.maxAntennas);
    const double txW = getTxW(antennas) * state.syncBandShare;
    const double silentW = state.powerModel->GetPowerW({antennas});
    return state.syncShare *
           (state.powerModel->GetPowerW({antennas, txW}) - std::min(silentW, idleW));
}

/// The mean draw, but for synchronisation signals.
double
GetMeanW(const SteadyState& state, const Sending& sending, const Rest& rest)
{
    const Request& request = state.request;
    const double receiving = request.uplinkBits > 0 ? std::min(1.0, state.uplinkLoad) : 0;
    const double quiet = (1 - sending.busy) * (1 - receiving);
    // A burst ends within an interval, and pays for its rest, or with MicroDtx for a symbol.
    const double woken = -std::expm1(-rest.wakesPerS * request.intervalS);
    const double awake = 1 - quiet * (1 - woken);
    const double paid = sending.busy + (1 - sending.busy) * woken * request.leastTimeShare;
    const double txW = paid > 0 ? sending.txW * sending.busy / paid : 0;
    const double awakeW =
        awake > 0 ? AwakeW(request, sending.antennas, txW, paid / awake, receiving / awake) : 0;
    // The uplink slots of a TDD pattern are intervals of their own, which rest without data.
    const double skipped = request.pauseS > 0 ? (awake - receiving) * request.uplinkShare : 0;
    return awake * awakeW + (1 - awake) * rest.idleW - quiet * rest.savedW -
           skipped * (AwakeW(request, sending.antennas, 0, 0) - rest.idleW);
}

/// What a radiated watt costs the network over what it costs the station: the mean (I + N) / N.
double
GetMarkup(const Request& request)
{
    double radiated = 0;
    double againstNoise = 0;
    for (const Candidate& user : request.candidates)
    {
        if (user.queuedBits > 0 && user.gain > 0)
        {
            // A user's part of the power grows with its traffic, and falls with its gain.
            const double part = (std::isfinite(user.queuedBits) ? user.queuedBits : 1) / user.gain;
            radiated += part;
            againstNoise += part / (1 + user.interference);
        }
    }
    return againstNoise > 0 ? radiated / againstNoise : 1;
}

} // namespace

Forecast
Allocator::Foresee(const SteadyState& state) const
{
    const Request& request = state.request;
    const PowerProfile& power = request.power;
    const uint32_t most = MostAntennas(request);
    if (most == 0)
    {
        return {0, 0, HUGE_VAL}; // an outage
    }
    // One that has never sent would take its whole array, or that of the highest rate.
    const uint32_t usual = state.lastAntennas > 0 ? state.lastAntennas
                           : GetMostAntennas() <= most
                               ? GetMostAntennas()
                               : SolveDual({power, request.budgetW, request.bandwidthHz}).antennas;
    const uint32_t antennas = std::clamp(usual, power.minAntennas, most);
    const double txW = std::min(state.lastTxW > 0 ? state.lastTxW : HUGE_VAL,
                                power.MaxTxW(antennas, request.budgetW));
    const Sending sending = Carry(request, antennas, txW, 1);
    const Rest rest = GetOwnRest(state, antennas);
    const double meanW = GetMeanW(state, sending, rest) + GetSyncW(state, rest.idleW);
    return {meanW, sending.busy * txW, sending.load, antennas};
}

Forecast
LoadAllocator::Foresee(const SteadyState& state) const
{
    const Request& request = state.request;
    const PowerProfile& power = request.power;
    uint32_t fewest = power.minAntennas;
    uint32_t most = MostAntennas(request);
    if (most == 0)
    {
        return {0, 0, HUGE_VAL}; // an outage
    }
    if (!m_allowMuting)
    {
        fewest = most = SolveDual({power, request.budgetW, request.bandwidthHz}).antennas;
    }
    const double margin = DbToRatio(m_marginDb);
    // Its neighbours answer a rise of its power with their own, which limits its highest rate.
    const double markup = GetMarkup(request);
    const auto serve = [&](uint32_t antennas, double backOffDb) {
        const double txW = power.MaxTxW(antennas, request.budgetW) / markup / DbToRatio(backOffDb);
        return Carry(request, antennas, txW, margin);
    };
    const auto speed = [&](uint32_t antennas) { return -serve(antennas, 0).load; };
    const Sending fastest = serve(Climb(speed, most, fewest, most), 0);

    const double targetS = m_delayTarget.GetSeconds();
    Rest rest = GetOwnRest(state, fewest);
    for (const Sleep sleep : {Sleep::MICRO, Sleep::LIGHT, Sleep::DEEP})
    {
        const auto nap = Nap(state, sleep, GetIdleW(request, fewest, true), targetS);
        if (nap && m_allowSleep && power.CostOf(sleep).transitionS < targetS &&
            GetMeanW(state, fastest, *nap) < GetMeanW(state, fastest, rest))
        {
            rest = *nap;
        }
    }

    // The least power, with what it costs others, at which a mean burst ends within the target.
    Sending best = fastest;
    if (fastest.load > 0 && fastest.load < 1)
    {
        const double mostBusy = state.burstsPerS > 0 ? state.burstsPerS * targetS : 1;
        uint32_t backOffDb = 0;
        const auto score = [&](uint32_t antennas, uint32_t db) {
            best = serve(antennas, db);
            const double silentW = GetMeanW(state, {antennas, 0, best.load, best.busy}, rest);
            return std::pair(-std::max(1.0, best.load) * std::max(1.0, best.busy / mostBusy),
                             -silentW - markup * (GetMeanW(state, best, rest) - silentW));
        };
        const auto scoreArray = [&](uint32_t antennas) {
            const auto scorePower = [&](uint32_t db) { return score(antennas, db); };
            backOffDb = Climb(scorePower, backOffDb, 0, UINT32_MAX);
            return scorePower(backOffDb);
        };
        scoreArray(Climb(scoreArray, fastest.antennas, fewest, most));
    }
    const double meanW = GetMeanW(state, best, rest) + GetSyncW(state, rest.idleW);
    return {meanW, best.busy * best.txW, fastest.load, fastest.antennas, targetS};
}

} // namespace ns3::mmimo
