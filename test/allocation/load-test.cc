// SPDX-License-Identifier: GPL-2.0-only

#include "../fresh-simulator.h"
#include "brute-force.h"

#include "ns3/boolean.h"
#include "ns3/double.h"
#include "ns3/mmimo-load-allocator.h"
#include "ns3/object-factory.h"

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

} // namespace

BOOST_FIXTURE_TEST_SUITE(Load, FreshSimulator)

BOOST_AUTO_TEST_CASE(PaceAndAntennasEqualEnumeration)
{
    Dice dice(11);
    int planned = 0;
    for (int trial = 0; trial < 500; ++trial)
    {
        Request request = WithQueue(dice.LogUniform(3e4, 1e6));
        request.power = RandomProfile(dice, 200);
        request.budgetW = RandomBudgetW(dice, request.power);
        request.candidates[0].gain *= dice.LogUniform(0.01, 10);
        const Candidate& user = request.candidates[0];
        const PowerProfile& power = request.power;
        const bool sleeps = trial % 2 == 0;
        const double restW = power.ConsumedW(sleeps ? 0 : power.minAntennas, 0);

        double bestJ = HUGE_VAL;
        double bestW = 0;
        // A backlog that has just come is expected to keep coming, which fills parts of a turn.
        for (int eighths = 8; eighths <= 8 * 19;
             eighths += std::min(8, 1 << std::ilogb(eighths / 8)))
        {
            const double turns = eighths / 8.0;
            const double snr = std::exp2(user.queuedBits / turns / SymbolsOf(request, user)) - 1;
            for (uint32_t n = power.minAntennas; n <= power.maxAntennas; ++n)
            {
                const double txW = 128 * snr / (user.gain * (n - 0.5));
                const double meanW = power.ConsumedW(n, 0.8 * txW);
                if (txW <= power.MaxTxW(n, request.budgetW) && turns * (meanW - restW) < bestJ)
                {
                    bestJ = turns * (meanW - restW);
                    bestW = meanW;
                }
            }
        }
        const Allocation allocation = Ask(request, "AllowSleep", BooleanValue(sleeps));
        if (bestJ < HUGE_VAL && allocation.sleep == Sleep::AWAKE)
        {
            ++planned;
            BOOST_TEST(power.ConsumedW(allocation.antennas, 0.8 * allocation.txPowerW) == bestW,
                       tolerance(1e-9));
        }
    }
    BOOST_TEST(planned > 300);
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
