// SPDX-License-Identifier: GPL-2.0-only

#include "model/channel/internal/mmimo-medium.h"
#include "test/network-fixture.h"
#include "test/scratch-file.h"
#include "test/statistics.h"

#include "ns3/config-store.h"
#include "ns3/mmimo-dual-allocator.h"
#include "ns3/mmimo-hex-layout.h"
#include "ns3/mmimo-units.h"

using namespace ns3;
using namespace ns3::mmimo;
using boost::test_tools::tolerance;
using test::CheckRefused;

BOOST_FIXTURE_TEST_SUITE(Helpers, test::Network)

BOOST_AUTO_TEST_CASE(EveryTraceSourceIsReachableByItsPath)
{
    Build();
    std::map<std::string, double> last;
    const std::string device = "/NodeList/*/DeviceList/*/$ns3::mmimo::";
    for (const std::string name :
         {"BaseStationNetDevice/Capacity", "BaseStationNetDevice/MeanPower", "UserNetDevice/Sinr"})
    {
        Config::ConnectWithoutContext(
            device + name,
            Callback<void, double>([&last, name](double value) { last[name] = value; }));
    }
    std::array<double, 4> power{};
    Config::ConnectWithoutContext(
        device + "BaseStationNetDevice/PowerConsumption",
        Callback<void, double, double, double, double>([&](double a, double b, double c, double d) {
            power = {a, b, c, d};
        }));
    Config::ConnectWithoutContext(
        device + "BaseStationNetDevice/Allocation",
        Callback<void, const Allocation&>(
            [&](const Allocation& allocation) { last["antennas"] = allocation.antennas; }));
    Config::ConnectWithoutContext(
        device + "BaseStationNetDevice/Allocator/$ns3::mmimo::DualAllocator/Iteration",
        Callback<void, const DualIterate&>(
            [&](const DualIterate& iterate) { last["beta"] = iterate.beta; }));
    Config::Set(device + "BaseStationNetDevice/ChannelModel/Fading", StringValue("none"));
    Run(0.02);

    BOOST_TEST(intervals.back().capacityBps == intervals.front().capacityBps, tolerance(1e-12));
    BOOST_TEST(last["BaseStationNetDevice/Capacity"] == intervals.back().capacityBps);
    BOOST_TEST(last["BaseStationNetDevice/MeanPower"] == intervals.back().draw.energyJ * 1e3,
               tolerance(1e-12));
    BOOST_TEST(last["UserNetDevice/Sinr"] == RatioToDb(blocks.back().sinr));
    BOOST_TEST(last["antennas"] == 45);
    BOOST_TEST(last["beta"] == 5e6 / M_LN2 / 45, tolerance(1e-9));
    BOOST_TEST(power == (std::array<double, 4>{100, 45, 45, 10}),
               tolerance(1e-9) << boost::test_tools::per_element());
}

BOOST_AUTO_TEST_CASE(AStoredConfigurationGivesEachStationItsOwnParts)
{
    const test::ScratchFile file("");
    const auto store = [&](const std::string& mode) {
        Config::SetDefault("ns3::ConfigStore::Filename", StringValue(file.GetPath()));
        Config::SetDefault("ns3::ConfigStore::Mode", StringValue(mode));
        ConfigStore().ConfigureDefaults();
    };
    Set("BaseStationNetDevice::Allocator", "ns3::mmimo::FixedAllocator[Antennas=20]");
    store("Save");
    Config::Reset();
    store("Load");
    settings.cells = 2;
    Run(0.004);
    BOOST_TEST(scenario->GetStation(0)->GetAllocator() != scenario->GetStation(1)->GetAllocator());
    BOOST_TEST(scenario->GetStation(0)->GetSupply() != scenario->GetStation(1)->GetSupply());
    BOOST_TEST(intervals.back().allocation.antennas == 20U);
}

BOOST_AUTO_TEST_CASE(ShadowingIsLogNormalAndSharedByASite)
{
    settings = {4, 3, 500};
    settings.traffic = "none";
    Build();
    LargeScale& largeScale = helper.GetChannelModel()->GetMedium().GetLargeScale();
    std::vector<double> levelsDb;
    test::Mean product;
    for (uint32_t user = 0; user < 2000; ++user)
    {
        levelsDb.push_back(RatioToDb(largeScale.GetShadowing(0, user)));
        product.Add(levelsDb.back() * RatioToDb(largeScale.GetShadowing(3, user)));
    }
    test::CheckDistribution(levelsDb, [](double db) { return std::erfc(-db / 8 / M_SQRT2) / 2; });
    product.Check(0);
    BOOST_TEST(largeScale.GetShadowing(0, 5) == largeScale.GetShadowing(2, 5));
}

BOOST_AUTO_TEST_CASE(StreamsFixTheChannel)
{
    const auto capacityWith = [](int64_t stream) {
        test::Network network;
        network.Build();
        BOOST_TEST(network.helper.AssignStreams(stream) == 1);
        network.Run(0.001);
        return network.GetMeanCapacityBps();
    };
    BOOST_TEST(capacityWith(5) == capacityWith(5));
    BOOST_TEST(capacityWith(5) != capacityWith(6));
}

BOOST_AUTO_TEST_CASE(UsersAreDroppedEvenlyInTheirHexagons)
{
    const HexLayout layout(19, 600);
    const Ptr<PositionAllocator> stations = layout.GetStationPositions();
    std::vector<Vector> sites;
    for (int site = 0; site < 19; ++site)
    {
        sites.push_back(stations->GetNext());
        const double ringM = site == 0   ? 0
                             : site < 7  ? 600
                             : site < 13 ? 600 * std::sqrt(3.0)
                                         : 1200;
        BOOST_TEST(std::abs(sites.back().GetLength() - ringM) < 1e-9);
    }
    const Ptr<PositionAllocator> users = layout.DropUsers(200);
    test::Mean inner;
    bool nearest = true;
    for (size_t user = 0; user < size_t{19} * 200; ++user)
    {
        const Vector place = users->GetNext();
        const double distanceM = CalculateDistance(place, sites[user / 200]);
        inner.Add(distanceM < 200 ? 1 : 0);
        nearest = nearest && distanceM >= 35 &&
                  std::all_of(sites.begin(), sites.end(), [&](const Vector& site) {
                      return CalculateDistance(place, site) >= distanceM;
                  });
    }
    BOOST_TEST(nearest);
    inner.Check(M_PI * (200 * 200 - 35 * 35) / (std::sqrt(3.0) / 2 * 600 * 600 - M_PI * 35 * 35));
}

BOOST_AUTO_TEST_CASE(WithAReuseOfThreeNoNeighboursShareAPilot)
{
    Set("ChannelModel::ShadowingDb", "0");
    Set("ChannelModel::Fading", "none");
    Set("ChannelModel::Estimation", "mmse");
    Set("ChannelModel::PilotReuse", "3");
    settings = {19, 1, 2};
    settings.traffic = "none";
    Run(0.001);
    const Medium& medium = helper.GetChannelModel()->GetMedium();
    BOOST_TEST(medium.GetPilots().GetDataShare() == 1 - 6 / 390.625, tolerance(1e-12));
    const auto siteOf = [&](uint32_t user) {
        return scenario->GetUser(user)->GetStation()->GetNode()->GetObject<MobilityModel>();
    };
    for (uint32_t user = 0; user < 38; ++user)
    {
        BOOST_TEST(medium.GetPilots().GetStream(user).pilot.size() >= 6U);
        for (const PilotSource& source : medium.GetPilots().GetStream(user).pilot)
        {
            BOOST_TEST(
                (source.user == user || siteOf(user)->GetDistanceFrom(siteOf(source.user)) > 800));
        }
    }
}

BOOST_AUTO_TEST_CASE(MistakesAreNamed)
{
    CheckRefused([&] { helper.SetAllocator("ns3::mmimo::Dual"); },
                 {"\"ns3::mmimo::Dual\"", "ns3::mmimo::LoadAllocator"});
    CheckRefused(
        [&] { helper.SetAllocator("ns3::mmimo::DualAllocator", "Steps", UintegerValue(1)); },
        {"no attribute Steps"});
    CheckRefused([&] { helper.SetSupply("ns3::mmimo::DualAllocator"); }, {"PowerSupply"});
    CheckRefused([&] { helper.SetStationAttribute("Stream", UintegerValue(1)); },
                 {"no attribute Stream"});
    CheckRefused([&] { helper.SetStationAttribute("Streams", UintegerValue(0)); },
                 {"Streams", "1 to 256"});
    CheckRefused<std::runtime_error>([&] { helper.EnableTraces("/dev/null/results"); },
                                     {"/dev/null/results"});
    CheckRefused([] { HexLayout(2000, 500); }, {"cells", "1024"});

    const NodeContainer nodes(2);
    const NetDeviceContainer cell = helper.Install(nodes);
    CheckRefused([&] { NetworkHelper::Attach(cell.Get(0), cell.Get(1)); }, {"is needed here"});
    CheckRefused([&] { NetworkHelper::Attach(cell.Get(1), cell.Get(0)); }, {"already attached"});
    CheckRefused([&] { helper.InstallUsers(nodes.Get(1)); }, {"already has a user device"});
    CheckRefused([&] { HexLayout(1, 500, 3).InstallAntennas(cell.Get(0)); }, {"before users"});
    CheckRefused([&] { helper.SetPathLoss(nullptr); }, {"before"});
    Simulator::Stop(MilliSeconds(1));
    CheckRefused([] { Simulator::Run(); }, {"MobilityModel"});
}

BOOST_AUTO_TEST_CASE(TheBandCannotChangeUnderInstalledDevices)
{
    Build();
    helper.SetChannelAttribute("Subcarriers", UintegerValue(64));
    CheckRefused([&] { Run(0.001); }, {"Subcarriers", "installed"});
}

BOOST_AUTO_TEST_SUITE_END()
