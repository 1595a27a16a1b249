// SPDX-License-Identifier: GPL-2.0-only

#include "../network-fixture.h"
#include "examples/support/price-study.h"
#include "model/channel/internal/mmimo-medium.h"

#include "ns3/mmimo-efficiency-allocator.h"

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
    static constexpr size_t PERIOD = 20;
    static constexpr size_t DELAY = 5;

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

    /// Checks that the prices stay within 10 % of their last values, from so long after a step on.
    template <typename Step>
    void CheckSettling(const std::string& name, size_t settling, Step step)
    {
        constexpr size_t BEFORE = 600;
        constexpr size_t END = 1400;
        Run(BEFORE * 1e-3);
        step();
        Run((END - BEFORE) * 1e-3);
        double moved = 0;
        double worst = 0;
        for (size_t cell = 0; cell < settings.cells; ++cell)
        {
            const auto error = [&](size_t interval) {
                return std::abs(
                    At(interval, cell).prices.perWatt / At(END - 1, cell).prices.perWatt - 1);
            };
            moved = std::max(moved, error(BEFORE - 1));
            for (size_t interval = BEFORE + settling; interval < END; ++interval)
            {
                worst = std::max(worst, error(interval));
            }
        }
        BOOST_TEST_MESSAGE(name << ": from " << 100 * moved << " % to " << 100 * worst << " %");
        BOOST_TEST(moved > 0.2);
        BOOST_TEST(worst < 0.1);
        const auto overspends = [](const IntervalReport& report) {
            return report.draw.TotalW() > report.supplyW * (1 + 1e-9);
        };
        BOOST_TEST(std::none_of(intervals.begin(), intervals.end(), overspends));
    }

    void CutSupply()
    {
        for (uint32_t cell = 0; cell < settings.cells; ++cell)
        {
            scenario->GetStation(cell)->GetSupply()->SetAttribute("GridPowerDbm", DoubleValue(46));
        }
    }

    void CutLoad()
    {
        for (const uint32_t cell : {1U, 3U, 5U})
        {
            scenario->GetStation(cell)->SetAttribute("FullBuffer", BooleanValue(false));
        }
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

BOOST_AUTO_TEST_CASE(SettlesAfterAStepInSupply)
{
    helper.SetScheduler("ns3::mmimo::MaxRateScheduler");
    CheckSettling("supply, fixed weights", 10 * PERIOD + DELAY, [&] { CutSupply(); });
}

BOOST_AUTO_TEST_CASE(SettlesAfterAStepInLoad)
{
    helper.SetScheduler("ns3::mmimo::MaxRateScheduler");
    CheckSettling("load, fixed weights", 10 * PERIOD + DELAY, [&] { CutLoad(); });
}

BOOST_AUTO_TEST_CASE(EfficiencySettlesAfterAStepInLoad)
{
    helper.SetScheduler("ns3::mmimo::MaxRateScheduler");
    helper.SetAllocator("ns3::mmimo::EfficiencyAllocator");
    CheckSettling("load, efficiency", 10 * PERIOD + DELAY, [&] { CutLoad(); });
}

BOOST_AUTO_TEST_CASE(SettlesAfterAStepInSupplyUnderPf)
{
    // Far enough apart that a station's power is worth several antennas. Where it is worth one, PF
    // alternates between two counts.
    settings.siteDistanceM = 1000;
    helper.SetScheduler("ns3::mmimo::ProportionalFairScheduler");
    CheckSettling("supply, PF", 300, [&] { CutSupply(); });
}

BOOST_AUTO_TEST_CASE(SettlesAfterAStepInLoadUnderPf)
{
    helper.SetScheduler("ns3::mmimo::ProportionalFairScheduler");
    CheckSettling("load, PF", 300, [&] { CutLoad(); });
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
