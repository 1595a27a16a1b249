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

/// For how many intervals a queue is left to wait.
int
CountWaitMs(LoadAllocator& load, Request request)
{
    int waited = 0;
    for (; waited < 100 && load.Allocate(request).grants.empty(); ++waited)
    {
        request.timeS += request.intervalS;
        request.candidates[0].waitS = request.downlinkWaitS += request.intervalS;
    }
    return waited;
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

BOOST_AUTO_TEST_CASE(TheEnergyIsThatOfTheClosedFormOptimum)
{
    Dice dice(11);
    int planned = 0;
    for (int trial = 0; trial < 500; ++trial)
    {
        Request request = WithQueue(dice.LogUniform(3e4, 1e6));
        request.power = RandomProfile(dice, 200);
        request.budgetW = RandomBudgetW(dice, request.power);
        request.candidates[0].gain *= dice.LogUniform(0.01, 10);
        const PowerProfile& power = request.power;
        const bool sleeps = trial % 2 == 0;
        const Backlog backlog{request, power.ConsumedW(sleeps ? 0 : power.minAntennas, 0)};
        const auto findLeast = [&](double mostIntervals) {
            double least = HUGE_VAL;
            for (uint32_t n = power.minAntennas;
                 n <= power.maxAntennas && power.MaxTxW(n, request.budgetW) > 0;
                 ++n)
            {
                least = std::min(least, backlog.LeastEnergy(n, mostIntervals));
            }
            return least;
        };
        // After 17 of the 20 intervals, the chance of being late is below 1e-6.
        const double punctual = findLeast(17);
        const Allocation allocation = Ask(request, "AllowSleep", BooleanValue(sleeps));
        if (punctual == HUGE_VAL || allocation.sleep != Sleep::AWAKE)
        {
            continue;
        }
        BOOST_TEST_INFO_SCOPE("trial " << trial);
        const double intervals = backlog.Duration(allocation.antennas, allocation.txPowerW);
        const double energy = backlog.Energy(allocation.antennas, std::max(1.0, intervals));
        BOOST_TEST(intervals <= 20);
        // The times that it tries are 2^(1/32) apart.
        BOOST_TEST(energy <= punctual * std::exp2(1.0 / 32));
        ++planned;
    }
    BOOST_TEST(planned > 300);
}

BOOST_AUTO_TEST_CASE(UsersWhoShareSubcarriersEndTogether)
{
    for (const Precoder precoder : {Precoder::MRT, Precoder::ZF})
    {
        Request request = WithQueue(2.4e5);
        request.precoder = precoder;
        request.maxStreams = 3;
        request.sinrGap = 2;
        request.candidates = {{0, {0, 128}, 1000, 0.9, 1, 4e4},
                              {1, {0, 128}, 30, 0.7, 1, 12e4},
                              {2, {0, 128}, 300, 1, 1, 8e4}};
        const Allocation allocation = Ask(request);
        const auto getIntervals = [&](size_t i) {
            const Candidate& user = request.candidates[i];
            return user.queuedBits / SymbolsOf(request, user) /
                   PlannedBits(request,
                               allocation.antennas - 0.5,
                               PowersOf(request, allocation),
                               i);
        };
        BOOST_TEST(getIntervals(0) < 20);
        BOOST_TEST(getIntervals(1) == getIntervals(0), tolerance(1e-9));
        BOOST_TEST(getIntervals(2) == getIntervals(0), tolerance(1e-9));
    }
}

BOOST_AUTO_TEST_CASE(AHopelessUserDoesNotHoldUpAnother)
{
    Request request = WithQueue(1e8 + 2e4);
    request.candidates = {PaperUser(0, {0, 64}), PaperUser(1, {64, 64})};
    request.candidates[0].queuedBits = 1e8;
    request.candidates[0].gain /= 1000;
    request.candidates[1].queuedBits = 2e4;
    request.candidates[1].waitS = 0.015;
    const Allocation allocation = Ask(request);
    const double bits =
        PlannedBits(request, allocation.antennas - 0.5, PowersOf(request, allocation), 1);
    BOOST_TEST(5 * bits * SymbolsOf(request, request.candidates[1]) >= 2e4);
}

BOOST_AUTO_TEST_CASE(BitsThatAreLateAlreadyGoAtTheCheapestRate)
{
    const Request request = WithQueue(2e6, 1);
    const Allocation allocation = Ask(request);
    const Backlog backlog{request, request.power.staticW};
    const double intervals = backlog.Duration(allocation.antennas, allocation.txPowerW);
    BOOST_TEST(backlog.Energy(allocation.antennas, intervals) == backlog.LeastEnergy(10, HUGE_VAL),
               tolerance(1e-3));
    BOOST_TEST(allocation.txPowerW < Ask(WithQueue(2e6)).txPowerW / 5);
}

BOOST_AUTO_TEST_CASE(APacketWaitsForCompanyButNotBeyondTheTarget)
{
    const auto waitMs = [](void (*change)(Request&)) {
        Request request = WithSleepStates(WithQueue(1e3));
        request.power.sleep[1].available = false;
        request.feedbackS = 0.004;
        change(request);
        return CountWaitMs(*CreateObject<LoadAllocator>(), request);
    };
    const int plain = waitMs([](Request&) {});
    BOOST_TEST((plain >= 17 && plain <= 19), plain);
    // It keeps the time for a retry if blocks can fail, and for antennas and the station to wake.
    BOOST_TEST(waitMs([](Request& request) { request.maxBitsPerSymbol = 7.4; }) <= 19 - 4);
    BOOST_TEST(waitMs([](Request& request) { request.hasNeighbours = true; }) <= 19 - 4);
    BOOST_TEST(waitMs([](Request& request) { request.antennaWakeS = 0.003; }) == plain - 3);
    const int asleep =
        waitMs([](Request& request) { request = WithSleepStates(request, Sleep::LIGHT); });
    BOOST_TEST((asleep >= 17 - 6 && asleep <= 19 - 6), asleep);
    BOOST_TEST(Ask(WithQueue(1e5)).grants.size() == 1U);
}

BOOST_AUTO_TEST_CASE(DataWaitsForSynchronisationSignalsThatComeInTime)
{
    const auto getState = [](double untilSyncS) {
        Request request = WithSleepStates(WithQueue(1e3, 0.014), Sleep::LIGHT);
        request.syncPeriodS = 0.02;
        request.untilSyncS = untilSyncS;
        return Ask(request).sleep;
    };
    BOOST_TEST((getState(0.003) == Sleep::LIGHT));
    BOOST_TEST((getState(0.012) == Sleep::AWAKE));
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

BOOST_AUTO_TEST_CASE(ASleepIsTakenOnlyIfTheTrafficCanBearItsWakeUp)
{
    // At the highest rate, an interval carries 53 kbit. Waking takes 6 of the 20.
    const auto getState = [](double fileBits) {
        const auto load = CreateObject<LoadAllocator>();
        Request request = WithSleepStates(WithQueue(fileBits));
        request.candidates[0].arrivedBits = fileBits;
        load->Allocate(request);
        request = WithSleepStates(WithQueue(0));
        request.timeS = 0.1;
        return load->Allocate(request).sleep;
    };
    BOOST_TEST((getState(10 * 53e3) == Sleep::LIGHT));
    BOOST_TEST((getState(18 * 53e3) == Sleep::MICRO));
    // Of a far larger file, hardly any more is late for it.
    BOOST_TEST((getState(1e5 * 53e3) == Sleep::LIGHT));
}

BOOST_AUTO_TEST_CASE(TheStationAwaitsTheResultOfABlockThatASleepWouldMakeLate)
{
    const auto getState = [](double waitS, double laterS) {
        const auto load = CreateObject<LoadAllocator>();
        const auto pose = [](double bits, double ageS) {
            Request request = WithSleepStates(WithQueue(bits, ageS));
            request.maxBitsPerSymbol = 7.4;
            request.feedbackS = 0.002;
            return request;
        };
        load->Allocate(pose(2e4, waitS));
        Request request = pose(0, 0);
        request.timeS = laterS;
        return load->Allocate(request).sleep;
    };
    BOOST_TEST((getState(0.002, 0.001) == Sleep::LIGHT));
    BOOST_TEST((getState(0.014, 0.001) == Sleep::MICRO));
    BOOST_TEST((getState(0.014, 0.002) == Sleep::LIGHT));
}

BOOST_AUTO_TEST_CASE(TheUplinkGetsTheAntennasThatItsDeadlineNeeds)
{
    const auto ask = [](double waitS) {
        Request request = WithQueue(0);
        request.uplinkShare = 0.2;
        request.uplinkBits = 2e4;
        request.uplinkWaitS = waitS;
        request.uplinkCandidates = {{0, {0, 128}, 0.5, 1, 1, 2e4, waitS}};
        return Ask(request).antennas;
    };
    // With 1000 symbols in an interval, N antennas take 20 / log2(1 + (N - 1/2) / 2) intervals.
    BOOST_TEST(ask(0) == 10U);
    BOOST_TEST(20 / std::log2(1 + (ask(0.015) - 0.5) / 2) <= 5);
    BOOST_TEST(20 / std::log2(1 + (ask(0.015) - 0.5) / 2) >= 4);
}

BOOST_AUTO_TEST_CASE(AFullBufferGetsTheHighestRateForTheLeastPower)
{
    Request request = WithQueue(HUGE_VAL);
    BOOST_TEST(Ask(request).antennas == 45U);
    BOOST_TEST(Ask(request).txPowerW == 18, tolerance(1e-9));

    // With 10 dB to spare, a tenth of the SINR would still carry the link's 7.4 bits a symbol.
    request.maxBitsPerSymbol = 7.4;
    const Allocation allocation = Ask(request);
    const Backlog backlog{request, 0};
    BOOST_TEST(allocation.txPowerW / backlog.UnitW(allocation.antennas) ==
                   10 * (std::exp2(7.4) - 1),
               tolerance(0.03));
}

BOOST_AUTO_TEST_CASE(EachSituationHasItsMode)
{
    using Mode = LoadAllocator::Mode;
    Request dark = WithQueue(1e4);
    dark.budgetW = 15;
    Request uplink = WithQueue(0);
    uplink.uplinkBits = 100;
    for (const auto& [request, mode] : {std::pair(dark, Mode::OUTAGE),
                                        std::pair(WithQueue(0), Mode::REST),
                                        std::pair(uplink, Mode::LISTEN),
                                        std::pair(WithQueue(1e3), Mode::GATHER),
                                        std::pair(WithQueue(2e5), Mode::PACE),
                                        std::pair(WithQueue(2e6), Mode::HURRY)})
    {
        const auto load = CreateObject<LoadAllocator>();
        load->Allocate(request);
        BOOST_TEST((load->GetMode() == mode));
    }
}

BOOST_AUTO_TEST_CASE(InterferenceRaisesThePriceOfPowerAsOtherCellsWouldAnswer)
{
    // With interference nine times the noise, a watt calls for nine more, of 2.5 W each.
    const auto settle = [](double interference, Prices prices) {
        const auto load = CreateObject<LoadAllocator>();
        Request request = WithQueue(2e5, 1);
        request.prices = prices;
        request.hasNeighbours = true;
        request.candidates[0].interference = interference;
        load->Allocate(request);
        request.timeS += request.intervalS;
        return load->Allocate(request).txPowerW;
    };
    BOOST_TEST(settle(9, {}) == settle(0, {true, 9 * 2.5}), tolerance(1e-9));
    BOOST_TEST(settle(9, {}) < settle(0, {}) / 5);
}

BOOST_AUTO_TEST_CASE(SleepAndMutingCanBeForbidden)
{
    const BooleanValue no(false);
    BOOST_TEST(Ask(WithQueue(0), "AllowSleep", no).antennas == 10U);
    BOOST_TEST(Ask(WithQueue(0), "AllowSleep", no, "AllowMuting", no).antennas == 45U);
    BOOST_TEST(Ask(WithQueue(1e4, 0.019), "AllowMuting", no).antennas == 45U);
}

BOOST_AUTO_TEST_CASE(AnEmptyQueueMicroSleepsUnderAnyTarget)
{
    BOOST_TEST(
        (Ask(WithQueue(0), "DelayTarget", TimeValue(MilliSeconds(1))).sleep == Sleep::MICRO));
}

BOOST_AUTO_TEST_CASE(APriceMovesTheEffortFromPowerToAntennas)
{
    Request request = WithQueue(2e4, 0.018);
    request.candidates[0].gain /= 10;
    const uint32_t unpriced = Ask(request).antennas;
    request.prices = {true, 10, 0.05};
    const Backlog backlog{request, 0};
    const auto cost = [&](uint32_t n) {
        const double txW = 0.8 * backlog.UnitW(n) * std::expm1(backlog.Nats());
        return request.power.ConsumedW(n, txW) + txW * (10 + 0.05 * n);
    };
    uint32_t best = 10;
    for (uint32_t n = 10; n < 90; ++n)
    {
        best = cost(n) < cost(best) ? n : best;
    }
    BOOST_TEST(Ask(request).antennas == best);
    BOOST_TEST(best > unpriced + 5);
}

BOOST_AUTO_TEST_CASE(TheAppraisalIsTheSlopeOfTheCost)
{
    Request request = WithQueue(2e4, 0.018);
    request.prices = {true, 10, 0.05};
    const auto load = CreateObjectWithAttributes<LoadAllocator>("AllowMuting", BooleanValue(false));
    const Allocation allocation = load->Allocate(request);
    const double loss = load->Appraise(request, allocation).losses.at(0);
    request.candidates[0].gain /= 1.001;
    const double addedW = load->Allocate(request).txPowerW - allocation.txPowerW;
    BOOST_TEST(addedW * (2.5 + 10 + 0.05 * 45) / 0.001 == loss, tolerance(1e-6));
}

BOOST_AUTO_TEST_CASE(ExtremeRequestsStayFeasible)
{
    Dice dice(12);
    for (int trial = 0; trial < CountTrials(2000); ++trial)
    {
        Request request = RandomExtremeRequest(dice);
        request.candidates.resize(std::min<size_t>(request.candidates.size(), dice.Count(1, 40)));
        request.downlinkWaitS = dice.Uniform(0, 0.03);
        request.downlinkBits = dice.Chance(0.2) ? HUGE_VAL : dice.Uniform(0, 1e5);
        BOOST_CHECK_NO_THROW(Ask(request, "AllowMuting", BooleanValue(trial % 2 == 0)));
    }
}

BOOST_AUTO_TEST_CASE(ExtremeHistoriesAndPricesStayFeasible)
{
    Dice dice(13);
    const auto load = CreateObject<LoadAllocator>();
    for (int trial = 0; trial < CountTrials(2000); ++trial)
    {
        Request request = RandomExtremeRequest(dice);
        request.candidates.resize(std::min<size_t>(request.candidates.size(), dice.Count(1, 40)));
        request.timeS = trial;
        request.feedbackS = dice.Uniform(0, 0.03);
        request.downlinkBits = dice.LogUniform(1, 1e9);
        for (Candidate& user : request.candidates)
        {
            user.waitS = dice.Uniform(0, 0.03);
            user.interference = dice.LogUniform(1e-6, 1e12);
            user.margin = dice.LogUniform(1e-3, 1e3);
        }
        if (dice.Chance(0.5))
        {
            request.prices = {true, dice.LogUniform(1e-9, 1e30), dice.LogUniform(1e-9, 1e3)};
        }
        BOOST_CHECK_NO_THROW(CheckAllocation(request, load->Allocate(request)));
    }
}

BOOST_AUTO_TEST_SUITE_END()
