// SPDX-License-Identifier: GPL-2.0-only

#include "../fresh-simulator.h"
#include "brute-force.h"

#include "ns3/boolean.h"
#include "ns3/double.h"
#include "ns3/mmimo-load-allocator.h"
#include "ns3/object-factory.h"

#include <boost/math/special_functions/lambert_w.hpp>

using namespace ns3;
using namespace ns3::mmimo;
using namespace ns3::mmimo::test;
using boost::test_tools::tolerance;

namespace
{

/// The paper's station and user, with a queue.
Request
WithQueue(double bits, double waitS = 0)
{
    Request request;
    request.candidates = {PaperUser()};
    request.candidates[0].queuedBits = request.downlinkBits = bits;
    request.candidates[0].waitS = request.downlinkWaitS = waitS;
    return request;
}

/// The same with a light sleep that takes 6 ms to leave, and a deep one that takes 50 ms.
Request
WithSleepStates(Request request, Sleep state = Sleep::AWAKE)
{
    request.power.sleep[1] = {true, 5, 0.006, 0.02};
    request.power.sleep[2] = {true, 1, 0.05, 2};
    request.sleep = state;
    return request;
}

template <typename... Attributes>
Allocation
Ask(const Request& request, const Attributes&... attributes)
{
    const auto load =
        CreateObjectWithAttributes<LoadAllocator>("MarginDb", DoubleValue(0), attributes...);
    Allocation allocation = load->Allocate(request);
    CheckAllocation(request, allocation);
    return allocation;
}

/// The energy above rest for one user's queue, in watts times intervals, over any real duration.
struct Backlog
{
    /// The radiated power for an SNR of 1.
    double UnitW(uint32_t antennas) const
    {
        return request.subcarriers / (request.candidates[0].gain * (antennas - 0.5));
    }

    /// What each symbol would carry if the queue went in one interval.
    double Nats() const
    {
        return request.candidates[0].queuedBits * M_LN2 / SymbolsOf(request, request.candidates[0]);
    }

    double Duration(uint32_t antennas, double txW) const
    {
        return Nats() / std::log1p(txW / UnitW(antennas));
    }

    /// Infinite if the limits do not allow the power.
    double Energy(uint32_t antennas, double intervals) const
    {
        const double txW = UnitW(antennas) * std::expm1(Nats() / intervals);
        const double meanW = request.power.ConsumedW(antennas, request.downlinkShare * txW);
        return txW <= request.power.MaxTxW(antennas, request.budgetW) * (1 + 1e-9)
                   ? intervals * (meanW - restW)
                   : HUGE_VAL;
    }

    /// t (a + c (exp(x / t) - 1)) is convex in t, and least at x / t = 1 + W((a / c - 1) / e).
    double LeastEnergy(uint32_t antennas, double mostIntervals) const
    {
        const PowerProfile& power = request.power;
        const double a = power.ConsumedW(antennas, 0) - restW;
        const double c = request.downlinkShare * UnitW(antennas) / power.paEfficiency;
        const double cheapest =
            a > 0 ? Nats() / (1 + boost::math::lambert_w0((a / c - 1) / M_E)) : HUGE_VAL;
        const double fastest = Duration(antennas, power.MaxTxW(antennas, request.budgetW));
        return Energy(antennas, std::min(std::max({cheapest, fastest, 1.0}), mostIntervals));
    }

    const Request& request;
    double restW;
};

} // namespace

BOOST_FIXTURE_TEST_SUITE(Load, FreshSimulator)

BOOST_AUTO_TEST_CASE(TheEnergyIsNearTheContinuousOptimum)
{
    Dice dice(11);
    constexpr int INTERVALS = 19; // the target, less the one that is kept back
    int planned = 0;
    double worst = 0;
    double sum = 0;
    for (int trial = 0; trial < 500; ++trial)
    {
        Request request = WithQueue(dice.LogUniform(3e4, 1e6));
        request.power = RandomProfile(dice, 200);
        request.budgetW = RandomBudgetW(dice, request.power);
        request.candidates[0].gain *= dice.LogUniform(0.01, 10);
        const PowerProfile& power = request.power;
        const bool sleeps = trial % 2 == 0;
        const Backlog backlog{request, power.ConsumedW(sleeps ? 0 : power.minAntennas, 0)};

        double least = HUGE_VAL;
        double leastInWholeIntervals = HUGE_VAL;
        for (uint32_t n = power.minAntennas;
             n <= power.maxAntennas && power.MaxTxW(n, request.budgetW) > 0;
             ++n)
        {
            least = std::min(least, backlog.LeastEnergy(n, INTERVALS));
            for (int intervals = 1; intervals <= INTERVALS; ++intervals)
            {
                leastInWholeIntervals =
                    std::min(leastInWholeIntervals, backlog.Energy(n, intervals));
            }
        }
        const Allocation allocation = Ask(request, "AllowSleep", BooleanValue(sleeps));
        if (least == HUGE_VAL || allocation.sleep != Sleep::AWAKE)
        {
            continue;
        }
        BOOST_TEST_INFO_SCOPE("trial " << trial);
        const double intervals = backlog.Duration(allocation.antennas, allocation.txPowerW);
        const double energy = backlog.Energy(allocation.antennas, intervals);
        BOOST_TEST(intervals <= INTERVALS * (1 + 1e-9));
        BOOST_TEST(energy >= least * (1 - 1e-9));
        BOOST_TEST(energy <= leastInWholeIntervals * (1 + 1e-9));
        // The manual's promise: a pace is at most an eighth slower, which takes no more power.
        BOOST_TEST(energy <= least * 1.125);
        double leastAtThatPace = HUGE_VAL;
        for (uint32_t n = power.minAntennas; n <= power.maxAntennas; ++n)
        {
            leastAtThatPace = std::min(leastAtThatPace, backlog.Energy(n, intervals));
        }
        BOOST_TEST(energy == leastAtThatPace, tolerance(1e-9));
        ++planned;
        worst = std::max(worst, energy / least - 1);
        sum += energy / least - 1;
    }
    BOOST_TEST(planned > 300);
    BOOST_TEST(sum / planned < 0.01);
    BOOST_TEST_MESSAGE(planned << " backlogs take " << 100 * sum / planned
                               << " % more than the optimum on average, and at most " << 100 * worst
                               << " %");
}

BOOST_AUTO_TEST_CASE(SharedSubcarriersCarryEachQueueExactly)
{
    for (const Precoder precoder : {Precoder::MRT, Precoder::ZF})
    {
        Request request = WithQueue(0, 0.018);
        request.precoder = precoder;
        request.maxStreams = 3;
        request.sinrGap = 2;
        request.candidates = {{0, {0, 128}, 1000, 0.9, 1, 4000},
                              {1, {0, 128}, 30, 0.7, 1, 12000},
                              {2, {0, 128}, 300, 1, 1, 8000}};
        const Allocation allocation = Ask(request);
        for (size_t i = 0; i < 3; ++i)
        {
            const Candidate& user = request.candidates[i];
            const double bits =
                PlannedBits(request, allocation.antennas - 0.5, PowersOf(request, allocation), i);
            BOOST_TEST(bits * SymbolsOf(request, user) == user.queuedBits, tolerance(1e-9));
        }
    }
}

BOOST_AUTO_TEST_CASE(AUserWhoseBitsAreCheapEndsEarly)
{
    Request request = WithQueue(4e5);
    request.candidates = {PaperUser(0, {0, 64}), PaperUser(1, {64, 64})};
    request.candidates[1].gain *= 100;
    for (Candidate& user : request.candidates)
    {
        user.queuedBits = 2e5;
    }
    const Allocation allocation = Ask(request, "AllowSleep", BooleanValue(false));
    const auto bits = [&](size_t i) {
        return PlannedBits(request, allocation.antennas - 0.5, PowersOf(request, allocation), i);
    };
    // Its next bit takes the mean of what those of the two would at one pace.
    BOOST_TEST(bits(1) - bits(0) == std::log2(101.0 / 2), tolerance(1e-9));
}

BOOST_AUTO_TEST_CASE(APacketWaitsForCompanyButNotBeyondTheTarget)
{
    BOOST_TEST((Ask(WithQueue(1e4, 0.017)).sleep == Sleep::MICRO));
    BOOST_TEST(Ask(WithQueue(1e4, 0.018)).grants.size() == 1U);
    BOOST_TEST(Ask(WithQueue(1e5)).grants.size() == 1U);

    // Waking from light sleep has to start 6 ms sooner, and 1 ms for what arrives meanwhile.
    const auto asleep = [](double waitS) {
        return Ask(WithSleepStates(WithQueue(1e4, waitS), Sleep::LIGHT)).sleep;
    };
    BOOST_TEST((asleep(0.010) == Sleep::LIGHT));
    BOOST_TEST((asleep(0.011) == Sleep::AWAKE));
}

BOOST_AUTO_TEST_CASE(TheLastIntervalBeforeTheTargetGetsSixDecibelsMore)
{
    const auto powerW = [](double waitS) {
        return Ask(WithQueue(1e3, waitS), "AllowMuting", BooleanValue(false)).txPowerW;
    };
    BOOST_TEST(10 * std::log10(powerW(0.019) / powerW(0.018)) == 6, tolerance(1e-9));
}

BOOST_AUTO_TEST_CASE(OldBitsDoNotKeepTheStationInALighterSleep)
{
    BOOST_TEST((Ask(WithSleepStates(WithQueue(1e3, 0.001))).sleep == Sleep::LIGHT));
    BOOST_TEST(Ask(WithSleepStates(WithQueue(1e3, 0.015))).grants.size() == 1U);
}

BOOST_AUTO_TEST_CASE(UsersWhoAreNotCandidatesCount)
{
    Request request = WithQueue(1e4);
    request.downlinkBits = 1e5; // ten turns
    request.downlinkWaitS = 0.008;
    BOOST_TEST((Ask(request).sleep == Sleep::MICRO));
    request.downlinkWaitS = 0.009;
    BOOST_TEST(Ask(request).grants.size() == 1U);
}

BOOST_AUTO_TEST_CASE(SleepIsAsDeepAsTheTargetAndTheSilenceAllow)
{
    const auto state = [](int64_t targetMs, double silentS) {
        Request request = WithSleepStates(WithQueue(0));
        request.timeS = silentS;
        return Ask(request, "DelayTarget", TimeValue(MilliSeconds(targetMs))).sleep;
    };
    BOOST_TEST((state(5, 10) == Sleep::MICRO));
    BOOST_TEST((state(20, 10) == Sleep::LIGHT));
    BOOST_TEST((state(100, 0) == Sleep::LIGHT)); // deep sleep pays for its 2 J after 0.5 s
    BOOST_TEST((state(100, 0.5) == Sleep::DEEP));
}

BOOST_AUTO_TEST_CASE(SleepAndMutingCanBeForbidden)
{
    const BooleanValue no(false);
    BOOST_TEST(Ask(WithQueue(0), "AllowSleep", no).antennas == 10U);
    BOOST_TEST(Ask(WithQueue(0), "AllowSleep", no, "AllowMuting", no).antennas == 45U);
    BOOST_TEST(Ask(WithQueue(1e4, 0.019), "AllowMuting", no).antennas == 45U);
}

BOOST_AUTO_TEST_CASE(UplinkDataWakesTheStationAndAnOldQueueGetsMoreAntennas)
{
    Request request = WithSleepStates(WithQueue(0), Sleep::LIGHT);
    request.uplinkBits = 100;
    BOOST_TEST(Ask(request).antennas == 10U);
    request.uplinkWaitS = 0.011;
    BOOST_TEST(Ask(request).antennas == 45U);
}

BOOST_AUTO_TEST_CASE(OverloadIsDual)
{
    Request capped = WithQueue(7e5);
    BOOST_TEST(Ask(capped).antennas < 45U);
    capped.maxBitsPerSymbol = 7.4;
    for (const Request& request : {WithQueue(HUGE_VAL), WithQueue(2e6), capped})
    {
        BOOST_TEST(Ask(request).antennas == 45U);
        BOOST_TEST(Ask(request).txPowerW == 18);
    }
}

BOOST_AUTO_TEST_CASE(OneUserBeyondTheHighestRateIsNoOverload)
{
    Request request = WithQueue(2.2e5);
    request.maxBitsPerSymbol = 4;
    request.candidates = {PaperUser(0, {0, 64}), PaperUser(1, {64, 64})};
    request.candidates[0].queuedBits = 2e5; // 5.3 bits a symbol over 19 intervals
    request.candidates[1].queuedBits = 2e4;
    const Allocation allocation = Ask(request);
    BOOST_TEST(PlannedBits(request, allocation.antennas - 0.5, PowersOf(request, allocation), 0) ==
                   4,
               tolerance(1e-9));
}

BOOST_AUTO_TEST_CASE(ExtremeRequestsStayFeasible)
{
    Dice dice(12);
    for (int trial = 0; trial < 2000; ++trial)
    {
        Request request = RandomExtremeRequest(dice);
        request.candidates.resize(std::min<size_t>(request.candidates.size(), dice.Count(1, 40)));
        request.downlinkWaitS = dice.Uniform(0, 0.03);
        request.downlinkBits = dice.Chance(0.2) ? HUGE_VAL : dice.Uniform(0, 1e5);
        BOOST_CHECK_NO_THROW(Ask(request, "AllowMuting", BooleanValue(trial % 2 == 0)));
    }
}

BOOST_AUTO_TEST_SUITE_END()
