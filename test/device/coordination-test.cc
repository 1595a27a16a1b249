// SPDX-License-Identifier: GPL-2.0-only

#include "../network-fixture.h"
#include "examples/support/price-step.h"
#include "model/channel/internal/mmimo-medium.h"

#include "ns3/mmimo-efficiency-allocator.h"

#include <map>

using namespace ns3;
using namespace ns3::mmimo;
using namespace ns3::mmimo::example;
using namespace ns3::mmimo::test;
using boost::test_tools::tolerance;

namespace
{

/// Seven cells with full buffers and prices, on mean gains.
struct PricedNetwork : test::Network
{
    PricedNetwork()
    {
        settings.cells = 7;
        settings.users = 4;
        settings.traffic = "full";
        Set("BaseStationNetDevice::Coordination", "prices");
        Set("BaseStationNetDevice::Precoder", "zf");
        Set("BaseStationNetDevice::Streams", "8");
        Set("ChannelModel::Subcarriers", "16");
        Set("ChannelModel::Fading", "none");
    }

    const IntervalReport& At(size_t interval, size_t cell) const
    {
        return intervals.at(interval * settings.cells + cell);
    }

    /**
     * Checks that the prices move, and that in most drops they stay within 10 % of their last
     * values in time. If 85 % of all drops do, as the manual finds, four of seven do 99 times in
     * 100.
     */
    static void CheckSettling(PriceStep step, bool fixedWeights, bool efficiency = false)
    {
        const PriceStudy study{efficiency, 7, 4, false, 500, MilliSeconds(600), MilliSeconds(800)};
        uint32_t inTime = 0;
        for (uint32_t run = 1; run <= 7 && inTime < 4; ++run)
        {
            RngSeedManager::SetRun(run);
            const StepResponse response = FollowStep(study, step, fixedWeights);
            BOOST_TEST_MESSAGE("From " << response.before << " to " << response.settled);
            BOOST_TEST(response.before > 0.2);
            BOOST_TEST(response.overspends == 0U);
            inTime += response.settled < 0.1 ? 1 : 0;
        }
        BOOST_TEST(inTime == 4U);
    }
};

/// Says that it has a loss for a grant that it never made.
class Miscounter : public EfficiencyAllocator
{
    Appraisal Appraise(const Request& /*request*/, const Allocation& allocation) const override
    {
        return {std::vector<double>(allocation.grants.size() + 1)};
    }
};

} // namespace

BOOST_FIXTURE_TEST_SUITE(Coordination, PricedNetwork)

BOOST_AUTO_TEST_CASE(PricesAreTheSlopesOfTheOtherCellsRates)
{
    // Fixed stations hold their power, and one user each has a closed form, also with one pilot.
    settings.cells = 3;
    settings.users = 1;
    settings.onCircles = true;
    settings.distanceM = 180;
    Set("ChannelModel::ShadowingDb", "0");
    Set("ChannelModel::Estimation", "mmse");
    Set("BaseStationNetDevice::Precoder", "mrt");
    helper.SetAllocator("ns3::mmimo::FixedAllocator");
    Run(0.1);
    Medium& medium = helper.GetChannelModel()->GetMedium();
    const auto othersBps = [&](double antennas, double txW) {
        double bps = 0;
        for (const uint32_t user : {1U, 2U})
        {
            const auto receivedW = [&](uint32_t cell) {
                const double share = medium.GetPilots().GetStream(cell).EstimateQuality(user);
                return (cell == 0 ? txW : 10.4) * medium.GetMeanGain(cell, user) *
                       (share * (cell == 0 ? antennas : 64) + 1 - share);
            };
            const double noiseW =
                16 * medium.GetBand().GetNoiseW(*medium.GetTerminals().users[user]);
            bps += 5e6 *
                   std::log2(1 + receivedW(user) / (noiseW + receivedW(0) + receivedW(3 - user)));
        }
        return bps;
    };
    const Prices& prices = At(99, 0).prices;
    const double bps = othersBps(64, 10.4);
    BOOST_TEST(prices.PerWattAt(64) == (bps - othersBps(64, 10.4001)) / 1e-4, tolerance(1e-3));
    BOOST_TEST(prices.perWattAntenna * 10.4 == (bps - othersBps(64.001, 10.4)) / 1e-3,
               tolerance(1e-3));
}

BOOST_AUTO_TEST_CASE(PricesChangeOnlyADelayAfterEachPeriod)
{
    Set("BaseStationNetDevice::PricePeriod", "9.5ms");
    Set("BaseStationNetDevice::PriceDelay", "13ms");
    Run(0.06);
    BOOST_TEST(At(0, 0).prices.perWatt == 0);
    for (size_t i = 1; i < 60; ++i)
    {
        const bool changed = At(i, 0).prices.perWatt != At(i - 1, 0).prices.perWatt;
        BOOST_TEST(changed == (i >= 23 && i % 10 == 3), "interval " << i);
    }
}

BOOST_AUTO_TEST_CASE(OneCellKeepsThePapersAnswer)
{
    settings.cells = settings.users = 1;
    Run(0.06);
    BOOST_TEST(!intervals.back().prices.coordinated);
    BOOST_TEST(intervals.back().allocation.antennas == 45);
    BOOST_TEST(intervals.back().allocation.txPowerW == 18, tolerance(1e-9));
}

BOOST_AUTO_TEST_CASE(PricedPfOffersEqualTimeAndLeavesNoIntervalEmpty)
{
    settings.cells = 3;
    settings.users = 6;
    settings.siteDistanceM = 200;
    Set("BaseStationNetDevice::Streams", "3");
    Set("ChannelModel::Estimation", "mmse");
    helper.SetScheduler("ns3::mmimo::ProportionalFairScheduler");
    Run(0.5);
    std::vector<std::map<uint32_t, double>> served(3);
    for (const BlockReport& block : blocks)
    {
        served[block.cell][block.user] += block.start >= MilliSeconds(300) ? 1 : 0;
    }
    for (const auto& cell : served)
    {
        for (const auto& [user, count] : cell)
        {
            BOOST_TEST(count == 200 * std::min(1.0, 3.0 / cell.size()), tolerance(0.05));
        }
    }
}

BOOST_AUTO_TEST_CASE(RoundRobinSpendsNoIntervalOnUsersThatEfficiencyDeclines)
{
    settings.users = 10;
    helper.SetAllocator("ns3::mmimo::EfficiencyAllocator");
    Run(0.3);
    const auto isSilent = [](const IntervalReport& report) {
        return report.allocation.txPowerW == 0;
    };
    BOOST_TEST(std::count_if(intervals.begin(), intervals.end(), isSilent) < 7 * 300 / 50);
}

BOOST_AUTO_TEST_CASE(StationsMustAgree)
{
    Build().GetStation(2)->SetAttribute("PricePeriod", TimeValue(MilliSeconds(7)));
    CheckRefused([&] { Run(0.01); }, {"PricePeriod"});
}

BOOST_AUTO_TEST_CASE(ObjectivesMustAgree)
{
    Build().GetStation(2)->SetAttribute("Allocator",
                                        PointerValue(CreateObject<EfficiencyAllocator>()));
    CheckRefused([&] { Run(0.01); }, {"DualAllocator", "EfficiencyAllocator", "Coordination"});
}

BOOST_AUTO_TEST_CASE(ABadAppraisalIsRefused)
{
    helper.SetAllocator("ns3::mmimo::EfficiencyAllocator");
    Build().GetStation(0)->SetAttribute("Allocator", PointerValue(CreateObject<Miscounter>()));
    CheckRefused([&] { Run(0.01); }, {"appraisal", "grants"});
}

BOOST_AUTO_TEST_SUITE_END()

BOOST_FIXTURE_TEST_SUITE(CoordinationStudies, PricedNetwork)

BOOST_AUTO_TEST_CASE(SettlesAfterAStepInSupply)
{
    CheckSettling(PriceStep::SUPPLY, true);
}

BOOST_AUTO_TEST_CASE(SettlesAfterAStepInLoad)
{
    CheckSettling(PriceStep::LOAD, true);
}

BOOST_AUTO_TEST_CASE(EfficiencySettlesAfterAStepInLoad)
{
    CheckSettling(PriceStep::LOAD, true, true);
}

BOOST_AUTO_TEST_CASE(SettlesAfterAStepInSupplyUnderPf)
{
    CheckSettling(PriceStep::SUPPLY, false);
}

BOOST_AUTO_TEST_CASE(SettlesAfterAStepInLoadUnderPf)
{
    CheckSettling(PriceStep::LOAD, false);
}

BOOST_AUTO_TEST_CASE(ComesCloseToBruteForceInTwoCells)
{
    for (uint32_t run = 1; run <= 10; ++run)
    {
        RngSeedManager::SetRun(run);
        const PriceStudy study{run > 5, 2, 3};
        BOOST_TEST(SimulateAllocator(study, true).capacity > 0.98 * SearchEveryCell(study).capacity,
                   "run " << run);
    }
}

BOOST_AUTO_TEST_CASE(BeatsEveryFixedSettingUnderUnequalLoads)
{
    for (const bool efficiency : {false, true})
    {
        const PriceStudy study{efficiency, 7, 5, true};
        const double priced = SimulateAllocator(study, true).goodput;
        BOOST_TEST(priced > SearchFixedSettings(study).goodput);
        BOOST_TEST(priced > 1.05 * SimulateAllocator(study, false).goodput);
    }
}

BOOST_AUTO_TEST_CASE(EfficiencySilencesACellWhereThatIsTheBetterOptimum)
{
    // With both cells on, this drop has a local optimum well below the best.
    RngSeedManager::SetRun(23);
    const PriceStudy study{true, 2, 1};
    const double best = SearchEveryCell(study).capacity;
    BOOST_TEST(SimulateAllocator(study, true).capacity > 0.98 * best);

    // A cell that owes a rate is left on, with the prices of that optimum.
    Set("EfficiencyAllocator::MinRateBps", "1");
    const Score bothOn = SimulateAllocator(study, true);
    const double local = SearchEveryCell(study, bothOn.txPowerW / 2, 2 * bothOn.txPowerW).capacity;
    BOOST_TEST(bothOn.capacity == local, tolerance(0.005));
    BOOST_TEST(local < 0.95 * best);
}

BOOST_AUTO_TEST_CASE(HasTheGoodputOfTheBestFixedSettingWithSharedPilots)
{
    Set("BaseStationNetDevice::Precoder", "mrt");
    Set("ChannelModel::Estimation", "mmse");
    const PriceStudy study{false, 7, 10, false, 200};
    BOOST_TEST(SimulateAllocator(study, true).goodput > 0.98 * SearchFixedSettings(study).goodput);
}

BOOST_AUTO_TEST_CASE(SharedPilotsDoNotMakePricesSwingUnderPf)
{
    // In runs 17 and 20, prices that follow each cell's power at once swing to the end.
    Set("ChannelModel::Estimation", "mmse");
    const PriceStudy study{false, 7, 4, false, 500, MilliSeconds(600), Seconds(2)};
    for (const auto& [run, step] :
         {std::pair{17U, PriceStep::SUPPLY}, {20U, PriceStep::SUPPLY}, {1U, PriceStep::LOAD}})
    {
        RngSeedManager::SetRun(run);
        const StepResponse response = FollowStep(study, step, false);
        BOOST_TEST(response.before > 0.2, "run " << run);
        BOOST_TEST(response.settlingS < 1, "run " << run);
    }
}

BOOST_AUTO_TEST_SUITE_END()
