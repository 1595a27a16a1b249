// SPDX-License-Identifier: GPL-2.0-only

#include "../network-fixture.h"
#include "examples/support/paper-study.h"
#include "optimum-table.h"
#include "random-problems.h"

#include "ns3/mmimo-power-preset.h"
#include "ns3/mmimo-power-supply.h"
#include "ns3/mmimo-units.h"
#include "ns3/packet.h"

#include <map>

using namespace ns3;
using namespace ns3::mmimo;
using namespace ns3::mmimo::test;
using boost::test_tools::tolerance;

namespace
{

/// One cell with no shadowing, which also times each packet from the station to its user.
struct OneCell : Network
{
    explicit OneCell(const std::string& allocator)
    {
        Set("ChannelModel::ShadowingDb", "0");
        helper.SetAllocator("ns3::mmimo::" + allocator + "Allocator");
    }

    Figures Simulate(double seconds)
    {
        Build();
        helper.AssignStreams(0);
        const std::string devices = "/NodeList/*/DeviceList/*/$ns3::mmimo::";
        Config::ConnectWithoutContext(devices + "BaseStationNetDevice/MacTx",
                                      MakeCallback(&OneCell::OnSend, this));
        Config::ConnectWithoutContext(devices + "UserNetDevice/MacRx",
                                      MakeCallback(&OneCell::OnReceive, this));
        return Run(seconds).GetFigures();
    }

    void OnSend(Ptr<const Packet> packet)
    {
        sent[packet->GetUid()] = Simulator::Now();
    }

    void OnReceive(Ptr<const Packet> packet)
    {
        longestDelay = std::max(longestDelay, Simulator::Now() - sent.at(packet->GetUid()));
    }

    std::map<uint64_t, Time> sent;
    Time longestDelay;
};

struct Outcome
{
    double energyJ;
    double goodputBps;
    double longestDelayS;
    std::vector<IntervalReport> intervals;

    double BitsPerJoule() const
    {
        return goodputBps * static_cast<double>(intervals.size()) * 1e-3 / energyJ;
    }
};

template <typename SetUp>
Outcome
Simulate(const std::string& allocator, double seconds, SetUp setUp)
{
    OneCell cell(allocator);
    setUp(cell);
    const double energyJ = cell.Simulate(seconds).energyJ;
    cell.CheckPacketsAccountedFor();
    return {energyJ,
            cell.scenario->GetFigures().goodputBps,
            cell.longestDelay.GetSeconds(),
            cell.intervals};
}

/// Checks that the traffic is carried within the target. Shadowing makes the users unequal.
double
LoadEnergyJ(const char* preset, uint32_t users, uint64_t rateBps, bool sleep, bool muting)
{
    const Outcome outcome = Simulate("Load", 0.5, [&](OneCell& cell) {
        cell.settings.users = users;
        cell.settings.rate = DataRate(rateBps / users);
        PowerPreset::Get(preset).SetDefaults();
        OneCell::Set("ChannelModel::ShadowingDb", "8");
        OneCell::Set("ChannelModel::Fading", "statistical");
        OneCell::Set("LoadAllocator::AllowSleep", sleep ? "true" : "false");
        OneCell::Set("LoadAllocator::AllowMuting", muting ? "true" : "false");
    });
    BOOST_TEST(outcome.goodputBps > 0.95 * static_cast<double>(rateBps));
    BOOST_TEST(outcome.longestDelayS <= 0.02);
    return outcome.energyJ;
}

} // namespace

BOOST_AUTO_TEST_SUITE(AllocatorsInNetwork)

BOOST_AUTO_TEST_CASE(AFullBufferNetworkHasTheCapacityOfTheStudy)
{
    for (const Optimum& row : {OPTIMA[0], OPTIMA[17], OPTIMA[19]})
    {
        OneCell cell("Dual");
        cell.settings.traffic = "full";
        OneCell::Set("DualAllocator::Rounding", "floor");
        OneCell::Set("ChannelModel::CoherenceTime", "1ms");
        OneCell::Set("PowerModel::MaxTxPowerDbm", std::to_string(row.maxTxDbm));
        OneCell::Set("PowerSupply::GridPowerDbm", std::to_string(row.gridDbm));
        cell.Simulate(0.5);
        const example::Estimate se =
            example::PaperStudy({128, 0, Fidelity::STATISTICAL, 500, 1})
                .MeasureCapacity({{row.floorAntennas, row.relaxedTxW}}, PaperUser().gain)
                .front();
        // Both have 500 draws, so this is nearly three standard errors of the difference.
        BOOST_TEST(std::abs(cell.GetMeanCapacityBps() / 5e6 - se.mean) < 2 * se.ci95);
        BOOST_TEST_MESSAGE(cell.GetMeanCapacityBps() / 5e6 << " against " << se.mean);
    }
}

BOOST_AUTO_TEST_CASE(TheFirstIntervalAfterASupplyStepIsOptimal)
{
    OneCell cell("Dual");
    cell.settings.traffic = "full";
    cell.Run(0.002);
    PointerValue supply;
    cell.scenario->GetStation(0)->GetAttribute("Supply", supply);
    for (const size_t index : {23U, 16U, 20U, 17U, 22U})
    {
        const Optimum& row = OPTIMA[index];
        supply.Get<PowerSupply>()->SetAttribute("GridPowerDbm", DoubleValue(row.gridDbm));
        const size_t first = cell.intervals.size();
        cell.Run(0.002);
        const IntervalReport& report = cell.intervals.at(first);
        BOOST_TEST(report.supplyW == DbmToW(row.gridDbm), tolerance(1e-12));
        BOOST_TEST(report.allocation.antennas == row.bestAntennas);
        BOOST_TEST(report.allocation.txPowerW == row.bestTxW, tolerance(1e-6));
    }
}

BOOST_AUTO_TEST_CASE(ExactIsAboveDualInEveryInterval)
{
    for (const double distanceM : {500.0, 5000.0})
    {
        const auto setUp = [distanceM](OneCell& cell) {
            cell.settings.traffic = "full";
            cell.settings.users = 3;
            cell.settings.distanceM = distanceM;
            OneCell::Set("PowerModel::MinAntennas", "1");
            OneCell::Set("PowerSupply::GridPowerDbm", "43");
        };
        const Outcome dual = Simulate("Dual", 0.2, setUp);
        const Outcome exact = Simulate("Exact", 0.2, setUp);
        BOOST_TEST_REQUIRE(exact.intervals.size() == 200U);
        for (size_t i = 0; i < 200; ++i)
        {
            BOOST_TEST(exact.intervals[i].capacityBps >= dual.intervals[i].capacityBps);
        }
        BOOST_TEST(exact.goodputBps > dual.goodputBps * (distanceM > 500 ? 1.3 : 1));
    }
}

BOOST_AUTO_TEST_CASE(ExactRefusesStatisticalFading)
{
    OneCell cell("Exact");
    OneCell::Set("ChannelModel::Fading", "statistical");
    CheckRefused([&] { cell.Run(0.01); }, {"statistical", "exact"});
}

BOOST_AUTO_TEST_CASE(EfficiencyGetsTheBitsPerJouleOfEnumeration)
{
    const auto setUp = [](OneCell& cell) {
        cell.settings.traffic = "full";
        OneCell::Set("ChannelModel::Fading", "none");
        OneCell::Set("PowerModel::MinAntennas", "1");
    };
    double best = 0;
    for (double antennas = 1; antennas <= 45; ++antennas)
    {
        for (double txW = 0.01; txW <= 18; txW *= 1.01)
        {
            const double bps = 0.8 * 5e6 * std::log2(1 + PaperUser().gain * antennas * txW / 128);
            best = std::max(best, bps / (10 + antennas + 2.5 * txW * 0.8));
        }
    }
    BOOST_TEST(Simulate("Efficiency", 0.05, setUp).BitsPerJoule() == best, tolerance(1e-3));

    const Outcome fast = Simulate("Efficiency", 0.05, [&](OneCell& cell) {
        setUp(cell);
        OneCell::Set("EfficiencyAllocator::MinRateBps", "45e6");
    });
    BOOST_TEST(fast.goodputBps == 45e6, tolerance(1e-3));
}

BOOST_AUTO_TEST_CASE(LoadHalvesTheEnergyAtFivePercentAndMeetsItsTarget)
{
    // The downlink carries 52 Mbit/s at most.
    for (const uint32_t users : {1U, 10U})
    {
        const auto setUp = [users](OneCell& cell) {
            cell.settings.users = users;
            cell.settings.rate = DataRate(2600000 / users);
        };
        const Outcome dual = Simulate("Dual", 2, setUp);
        const Outcome load = Simulate("Load", 2, setUp);
        BOOST_TEST(load.energyJ < dual.energyJ / 2);
        // What arrives in the last 20 ms of the 2 s may still be waiting.
        BOOST_TEST(load.goodputBps == dual.goodputBps, tolerance(0.01));
        BOOST_TEST(load.longestDelayS <= 0.02);
        BOOST_TEST_MESSAGE(load.energyJ << " J against " << dual.energyJ << " J, "
                                        << load.goodputBps << " bit/s against " << dual.goodputBps
                                        << "; the longest delay is " << load.longestDelayS << " s");
    }
}

BOOST_AUTO_TEST_CASE(SleepAndMutingTogetherTakeTheLeastEnergyAndMeetTheTarget)
{
    // Every fifth case has each preset, each count of users and each rate.
    int index = 0;
    for (const char* preset : {"paper", "earth-macro", "tr38864-set1-cat1"})
    {
        for (const uint32_t users : {1U, 8U})
        {
            for (const uint64_t rateBps : {1000000U, 6000000U, 15000000U, 24000000U})
            {
                if (index++ % 5 != 0 && !SweepsInFull())
                {
                    continue;
                }
                BOOST_TEST_CONTEXT(preset << ", " << users << " users, " << rateBps << " bit/s")
                {
                    const auto energyJ = [&](bool sleep, bool muting) {
                        return LoadEnergyJ(preset, users, rateBps, sleep, muting);
                    };
                    const double neitherJ = energyJ(false, false);
                    const double sleepJ = energyJ(true, false);
                    const double mutingJ = energyJ(false, true);
                    const double bothJ = energyJ(true, true);
                    // Where a means is of no use, the runs differ by what is queued at the end.
                    BOOST_TEST(bothJ < 1.01 * std::min(sleepJ, mutingJ));
                    BOOST_TEST(std::max(sleepJ, mutingJ) < 1.01 * neitherJ);
                    BOOST_TEST((rateBps > 1000000 || bothJ < 0.99 * std::min(sleepJ, mutingJ)));
                }
            }
        }
    }
}

BOOST_AUTO_TEST_CASE(LoadDeliversWhatDualDoesForLessEnergy)
{
    using Variant = std::pair<const char*, void (*)(OneCell&)>;
    const std::vector<Variant> variants{
        {"nr", [](OneCell&) { OneCell::Set("BaseStationNetDevice::Link", "nr"); }},
        {"seven cells", [](OneCell& cell) { cell.settings.cells = 7; }},
        {"zf",
         [](OneCell&) {
             OneCell::Set("BaseStationNetDevice::Streams", "4");
             OneCell::Set("BaseStationNetDevice::Precoder", "zf");
         }},
    };
    for (const Variant& variant : variants)
    {
        const auto setUp = [&](OneCell& cell) {
            cell.settings.users = 4;
            cell.settings.rate = DataRate(1000000);
            OneCell::Set("ChannelModel::Fading", "statistical");
            variant.second(cell);
        };
        const Outcome dual = Simulate("Dual", 1, setUp);
        const Outcome load = Simulate("Load", 1, setUp);
        BOOST_TEST_CONTEXT(variant.first)
        {
            // What arrives in the last 20 ms of the second may still be waiting.
            BOOST_TEST(load.goodputBps == dual.goodputBps, tolerance(0.021));
            BOOST_TEST(load.energyJ < dual.energyJ / 2);
        }
    }
}

BOOST_AUTO_TEST_CASE(LoadWakesForTheUplink)
{
    const auto setUp = [](OneCell& cell) {
        cell.settings.direction = "up";
        cell.settings.rate = DataRate(1000000);
    };
    const Outcome dual = Simulate("Dual", 0.5, setUp);
    const Outcome load = Simulate("Load", 0.5, setUp);
    BOOST_TEST(load.goodputBps == dual.goodputBps, tolerance(0.021)); // one packet of 50
    BOOST_TEST(load.energyJ < dual.energyJ / 2);
}

BOOST_AUTO_TEST_CASE(OverloadedLoadIsDual)
{
    const auto setUp = [](OneCell& cell) { cell.settings.rate = DataRate(100000000); };
    const Outcome load = Simulate("Load", 0.1, setUp);
    const Outcome dual = Simulate("Dual", 0.1, setUp);
    for (size_t i = 30; i < 100; ++i)
    {
        BOOST_TEST(load.intervals.at(i).capacityBps == dual.intervals.at(i).capacityBps,
                   tolerance(1e-12));
    }
}

BOOST_AUTO_TEST_SUITE_END()
