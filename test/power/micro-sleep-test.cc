// SPDX-License-Identifier: GPL-2.0-only

#include "../network-fixture.h"

#include "ns3/mmimo-allocator.h"

using namespace ns3;
using namespace ns3::mmimo;

namespace
{

/// A user's own allocator, which knows nothing of sleep unless it is told to ask for it.
struct Scripted : Allocator
{
    uint32_t antennas{20};
    Sleep sleep{Sleep::AWAKE};

    Allocation Allocate(const Request& request) override
    {
        Allocation asleep;
        asleep.sleep = sleep;
        const uint32_t count =
            std::clamp(antennas, request.power.minAntennas, request.power.maxAntennas);
        return sleep == Sleep::AWAKE ? SpreadEvenly(request, count, 1) : asleep;
    }
};

struct IdleCell : test::Network
{
    Ptr<Scripted> allocator{CreateObject<Scripted>()};
    std::string fading{"none"};

    /// With a light sleep that takes 2 ms to leave.
    void StartNapping(const std::string& after = "0s")
    {
        Set("PowerModel::LightSleep", "true");
        Set("PowerModel::LightSleepPowerW", "2");
        Set("PowerModel::LightSleepTransition", "2ms");
        Set("BaseStationNetDevice::Sleep", "light");
        Set("BaseStationNetDevice::SleepAfter", after);
        Start();
    }

    void Start()
    {
        Set("BaseStationNetDevice::MicroSleepWhenIdle", "true");
        Set("PowerModel::MicroSleepShare", "0.5");
        Set("ChannelModel::Fading", fading);
        Set("ChannelModel::ShadowingDb", "0");
        settings.traffic = "none";
        Build().GetStation(0)->SetAttribute("Allocator", PointerValue(allocator));
    }

    void SendPacket(uint32_t bytes = 100)
    {
        scenario->GetStation(0)->Send(Create<Packet>(bytes),
                                      scenario->GetUser(0)->GetAddress(),
                                      0x88B5);
    }

    void CheckStates(const std::string& expected) const
    {
        std::string states;
        for (const IntervalReport& report : intervals)
        {
            const bool light = report.state == State::SLEEP && report.draw.sleep == Sleep::LIGHT;
            states += light ? 'L' : std::string("AISO").at(static_cast<size_t>(report.state));
        }
        BOOST_TEST(states == expected);
    }
};

} // namespace

BOOST_FIXTURE_TEST_SUITE(MicroSleepWhenIdle, IdleCell, *boost::unit_test::tolerance(1e-9))

BOOST_AUTO_TEST_CASE(AnOwnAllocatorSleepsAndItsDataDoesNotWait)
{
    Set("PowerModel::AntennaWakeDelay", "3ms");
    Start();
    Run(0.002);
    SendPacket();
    Run(0.002);
    CheckStates("SSAS");
    BOOST_TEST(intervals.at(1).draw.energyJ == 5e-3);
    BOOST_TEST(intervals.at(2).allocation.antennas == 20U);
    BOOST_TEST(scenario->GetFigures().deliveredPackets == 1U);
}

BOOST_AUTO_TEST_CASE(TheStationStaysAwakeToWakeAntennas)
{
    Set("PowerModel::AntennaWakeDelay", "3ms");
    Set("PowerModel::AntennaWakeJ", "0.003");
    Start();
    Run(0.001);
    allocator->antennas = 30;
    Run(0.004);
    SendPacket();
    Run(0.001);
    CheckStates("SIIISA");
    BOOST_TEST(intervals.at(2).draw.energyJ == (10 + 20 + 10) * 1e-3);
    BOOST_TEST(intervals.back().allocation.antennas == 30U);
}

BOOST_AUTO_TEST_CASE(ADeeperSleepIsKeptAndItsTransitionIsPaid)
{
    Set("PowerModel::LightSleep", "true");
    Set("PowerModel::LightSleepPowerW", "2");
    Set("PowerModel::LightSleepTransition", "2ms");
    Set("PowerModel::LightSleepTransitionJ", "0.02");
    Start();
    allocator->sleep = Sleep::LIGHT;
    Run(0.002);
    allocator->sleep = Sleep::AWAKE;
    Run(0.003);
    CheckStates("LLLLS");
    BOOST_TEST(scenario->GetFigures().energyJ == 4 * 2e-3 + 0.02 + 5e-3);
}

BOOST_AUTO_TEST_CASE(ANapBeginsAfterItsTimeAndEndsForData)
{
    StartNapping("2ms");
    Run(0.004);
    SendPacket();
    Run(0.007);
    CheckStates("SSLLLLASSLL");
}

BOOST_AUTO_TEST_CASE(ASleepThatTheHardwareLacksIsRefused)
{
    Set("BaseStationNetDevice::Sleep", "deep");
    test::CheckRefused(
        [&] {
            Start();
            Run(0.001);
        },
        {"Sleep", "DeepSleep false"});
}

BOOST_AUTO_TEST_CASE(DataWaitsForPilotsThatTheStationSleptThrough)
{
    // Coherence blocks begin every 10 ms. The packets find the station awake at 5 and at 20 ms.
    Set("ChannelModel::Estimation", "mmse");
    StartNapping();
    Run(0.003);
    SendPacket();
    Run(0.015);
    SendPacket();
    Run(0.004);
    SendPacket();
    Run(0.003);
    CheckStates("LLLLLIALLLLLLLLLLLLLALLLA");
}

BOOST_AUTO_TEST_CASE(DataWaitsForReportsThatWereMeasuredAwake)
{
    Set("ChannelModel::Estimation", "feedback");
    Set("ChannelModel::Doppler", "true");
    Set("ChannelModel::CsiDelay", "4ms");
    Set("PowerModel::MaxAntennas", "32");
    fading = "explicit";
    StartNapping();
    Run(0.003);
    SendPacket();
    Run(0.007);
    CheckStates("LLLLLIIIIA");
}

BOOST_AUTO_TEST_CASE(WithMicroDtxMoreLayersTakeFewerSymbols)
{
    Set("PowerModel::MicroDtx", "true");
    Set("UserNetDevice::Antennas", "4");
    Set("BaseStationNetDevice::Streams", "4");
    Set("BaseStationNetDevice::Precoder", "zf");
    Set("BaseStationNetDevice::Layers", "4");
    Set("BaseStationNetDevice::Link", "nr");
    settings.traffic = "none";
    Build();
    MoveUser(0, 50);
    SendPacket(1000);
    Run(0.001);
    // All four have the highest rate, on 4000 symbols.
    BOOST_TEST(intervals.at(0).sendingShare == 8 * 1014 / (4 * 4000 * 7.4063),
               boost::test_tools::tolerance(1e-3));
}

BOOST_AUTO_TEST_CASE(WithMicroDtxDataTakesTheFewestSymbols)
{
    Set("PowerModel::MicroDtx", "true");
    Start();
    SendPacket(986);
    Run(0.001);
    const IntervalReport& report = intervals.at(0);
    // It takes the band, and one bit's worth of rounding.
    const double share = 8001 / std::floor(report.capacityBps * 0.8e-3);
    BOOST_TEST(report.sendingShare == share, boost::test_tools::tolerance(1e-4));
    BOOST_TEST(blocks.at(0).subcarriers == 128U);
    BOOST_TEST(report.draw.energyJ == (5 + 0.8 * share * (5 + 20 + 2.5)) * 1e-3,
               boost::test_tools::tolerance(1e-4));
    BOOST_TEST(report.servedBits == 8000);
}

BOOST_AUTO_TEST_CASE(WithANumerologyThoseAreWholeSymbols)
{
    Set("PowerModel::MicroDtx", "true");
    Set("ChannelModel::Numerology", "15kHz");
    Set("ChannelModel::TddPattern", "D");
    Set("BaseStationNetDevice::Link", "nr");
    Start();
    MoveUser(0, 50);
    // 25 resource blocks at the highest rate, less the overhead.
    const double symbolBits = 25 * 12 * 7.4063 * 0.86;
    for (const uint32_t bytes : {10U, 300U, 700U, 1400U})
    {
        SendPacket(bytes);
        Run(0.001);
        BOOST_TEST(intervals.back().sendingShare * 14 == std::ceil(8 * (bytes + 14) / symbolBits));
        BOOST_TEST(intervals.back().servedBits == 8 * (bytes + 14));
    }
}

BOOST_AUTO_TEST_CASE(OtherCellsHearTheSymbolsThatAreUsed)
{
    // One cell is full, and the other sends a frame in each interval. The channel does not fade.
    Set("PowerModel::MicroDtx", "true");
    Set("ChannelModel::Fading", "none");
    Set("BaseStationNetDevice::Allocator", "ns3::mmimo::FixedAllocator");
    settings.cells = 2;
    settings.traffic = "none";
    Build().GetStation(1)->SetAttribute("FullBuffer", BooleanValue(true));
    const auto measure = [&](uint32_t bytes) {
        if (bytes > 0)
        {
            SendPacket(bytes);
        }
        Run(0.001);
        BOOST_REQUIRE(blocks.back().cell == 1U);
        return std::pair(1 / blocks.back().sinr, intervals.end()[-2].sendingShare);
    };
    const double noise = measure(0).first;
    const auto [little, littleShare] = measure(400);
    const auto [much, muchShare] = measure(1400);
    BOOST_TEST(muchShare > 3 * littleShare);
    BOOST_TEST((much - noise) / (little - noise) == muchShare / littleShare,
               boost::test_tools::tolerance(1e-3));
}

BOOST_AUTO_TEST_SUITE_END()
