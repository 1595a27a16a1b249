// SPDX-License-Identifier: GPL-2.0-only

#include "network-fixture.h"
#include "scratch-file.h"

#include "ns3/mmimo-energy-helper.h"
#include "ns3/mmimo-power-preset.h"
#include "ns3/mmimo-switch-off-controller.h"
#include "ns3/mmimo-user-energy-model.h"
#include "ns3/multi-model-spectrum-channel.h"

#include <cstdlib>
#include <random>
#include <set>

using namespace ns3;
using namespace ns3::mmimo;

namespace
{

/// Gives any orders that are allowed.
class RandomController : public Controller
{
  public:
    explicit RandomController(uint32_t seed)
        : m_random(seed)
    {
    }

    void Decide(const NetworkView& view, Orders& orders) override
    {
        for (size_t id = 0; id < view.cells.size(); ++id)
        {
            if (Draw(2) == 0)
            {
                orders.cells[id] = {Draw(3) > 0,
                                    view.cells[id].power.minAntennas + Draw(8),
                                    Draw(2) == 0 ? 0.5 : MAX_POWER_W,
                                    10.0 * Draw(3)};
            }
        }
        if (!view.users.empty())
        {
            const uint32_t user = Draw(view.users.size());
            orders.handovers[user] = Draw(view.cells.size());
        }
    }

  private:
    uint32_t Draw(size_t count)
    {
        return static_cast<uint32_t>(m_random() % count);
    }

    std::mt19937 m_random;
};

/// An amplifier whose draw rises in an S, and a receiver that draws more than an idle sender.
class SCurvePower : public PowerModel
{
  public:
    double GetPowerW(const OperatingPoint& point) const override
    {
        if (point.antennas == 0)
        {
            return NAN;
        }
        const double square = std::pow(point.radiatedW / point.antennas, 2);
        const double busyW =
            point.direction == Direction::UPLINK ? 0.7 : 0.5 + 3 * square / (1 + square);
        return 8 + point.antennas * (0.2 + point.timeShare * busyW);
    }
};

/// A whole scenario drawn from a seed, among the combinations that are not refused.
class RandomNetwork : public test::Network
{
  public:
    explicit RandomNetwork(uint32_t seed)
        : m_random(seed)
    {
        RngSeedManager::SetRun(seed);
        DrawLayout();
        DrawChannel();
        DrawStation();
        const bool roams = settings.cells > 1 && !OneIn(4);
        if (roams)
        {
            DrawRoaming();
        }
        Build();
        FollowUsers();
        if (roams && settings.users > 0)
        {
            DrawEvents();
        }
        if (OneIn(4))
        {
            m_batteries.Add(EnergyHelper().InstallBatteries(scenario->GetStations(),
                                                            Pick<double>({0, 1, 3, 1000})));
        }
    }

    std::vector<HandoverReport> handovers;

    /// Runs it, and returns a digest of what happened.
    double Check()
    {
        Run(0.04);
        CheckPacketsAccountedFor();
        CheckUsers();
        std::vector<double> drawnJ(settings.cells);
        std::map<std::pair<Time, uint32_t>, std::pair<double, double>> sent;
        double digest = 0;
        for (const BlockReport& block : blocks)
        {
            BOOST_TEST_REQUIRE((std::isfinite(block.sinr) && block.sinr >= 0 && block.bits > 0));
            if (block.direction == Direction::DOWNLINK)
            {
                auto& [powerW, bits] = sent[{block.start, block.cell}];
                powerW += block.powerW;
                bits += block.decoded ? static_cast<double>(block.bits) : 0;
            }
            digest += block.sinr;
        }
        for (const IntervalReport& interval : intervals)
        {
            const auto [powerW, bits] = sent[{interval.start, interval.cell}];
            CheckInterval(interval, powerW, bits);
            drawnJ[interval.cell] += interval.draw.energyJ;
            digest += interval.capacityBps;
        }
        BOOST_TEST(intervals.size() == 40U * settings.cells);
        CheckCells(drawnJ);
        for (uint32_t cell = 0; cell < m_batteries.GetN(); ++cell)
        {
            const double leftJ = m_batteries.Get(cell)->GetRemainingEnergy();
            BOOST_TEST(leftJ >= 0);
            BOOST_TEST(std::abs(m_batteries.Get(cell)->GetInitialEnergy() - leftJ - drawnJ[cell]) <=
                       1e-6 * drawnJ[cell]);
        }
        return digest;
    }

  private:
    template <typename T>
    T Pick(std::initializer_list<T> values)
    {
        return *(values.begin() + m_random() % values.size());
    }

    bool OneIn(uint32_t count)
    {
        return m_random() % count == 0;
    }

    void DrawLayout()
    {
        settings = {Pick({1U, 1U, 2U, 4U}),
                    Pick({1U, 3U}),
                    Pick({0U, 1U, 2U, 5U, 9U}),
                    Pick({0.0, 100.0, 500.0, 3e4}),
                    Pick({50.0, 500.0, 5e3}),
                    25,
                    1.5,
                    Pick({0.0, 0.0, 3.0, 100.0})};
        settings.traffic = Pick<std::string>({"udp", "udp", "tcp", "ping", "full", "full", "none"});
        settings.direction = Pick<std::string>({"down", "down", "up"});
        settings.packetBytes = Pick({100U, 1250U, 9000U});
        settings.rate = DataRate(Pick({2000ULL, 20000ULL, 40000ULL}) * settings.packetBytes / 10);
    }

    void DrawChannel()
    {
        m_fading = Pick<std::string>({"explicit", "explicit", "statistical", "none"});
        Set("ChannelModel::Fading", m_fading);
        Set("ChannelModel::Subcarriers", Pick<std::string>({"1", "3", "17"}));
        Set("ChannelModel::BandwidthHz", Pick<std::string>({"1e6", "5e6"}));
        Set("ChannelModel::CoherenceTime", Pick<std::string>({"1ms", "2.5ms", "10ms"}));
        Set("ChannelModel::Estimation", Pick<std::string>({"perfect", "mmse"}));
        Set("ChannelModel::PilotReuse", Pick<std::string>({"1", "1", "2"}));
        Set("ChannelModel::CoherenceSymbols", "200");
        m_threeGpp = m_fading == "explicit" && settings.distanceM > 0 && OneIn(6);
        if (m_threeGpp)
        {
            Set("ChannelModel::ThreeGpp", "ns3::mmimo::ThreeGppAdapter[Rows=2|Columns=4]");
        }
        else if (m_fading == "explicit" && OneIn(3))
        {
            Set("ChannelModel::Doppler", Pick<std::string>({"true", "false"}));
            Set("ChannelModel::DelaySpreadS", "5e-7");
        }
        if (OneIn(6))
        {
            helper.SetChannel(CreateObject<MultiModelSpectrumChannel>());
        }
    }

    void DrawStation()
    {
        const auto preset = Pick<std::string>({"paper",
                                               "paper",
                                               "paper",
                                               "earth-rrh",
                                               "tr38864-set2-cat1",
                                               "tr38864-set2-cat1",
                                               "golard-4t4r",
                                               "golard-8t8r",
                                               "golard-64t64r"});
        PowerPreset::Get(preset).SetDefaults();
        const bool microDtx = OneIn(2);
        Set("PowerModel::MicroDtx", microDtx ? "true" : "false");
        Set("PowerModel::DeepSleepTransition", "9ms");
        Set("PowerModel::MinAntennas", Pick<std::string>({"1", "4"}));
        Set("PowerModel::MaxAntennas", m_threeGpp ? "8" : Pick<std::string>({"4", "40"}));
        const bool scripted = OneIn(5);
        if (scripted)
        {
            helper.SetStationAttribute("PowerModel", PointerValue(CreateObject<SCurvePower>()));
        }
        m_linear = !scripted && !microDtx && preset.rfind("golard", 0) != 0;
        DrawSleep();
        const std::string allocator =
            Pick<std::string>({"Dual", "Dual", "Fixed", "Efficiency", "Load", "Exact"});
        const bool exact = allocator == "Exact" && m_fading != "statistical";
        helper.SetAllocator("ns3::mmimo::" + (allocator != "Exact" || exact ? allocator : "Dual") +
                            "Allocator");
        Set("FixedAllocator::Antennas", "4");
        helper.SetScheduler(
            "ns3::mmimo::" + Pick<std::string>({"RoundRobin", "ProportionalFair", "MaxRate"}) +
            "Scheduler");
        Set("BaseStationNetDevice::Streams", exact ? "1" : Pick<std::string>({"1", "2", "6"}));
        Set("BaseStationNetDevice::Precoder",
            Pick<std::string>({"mrt", "zf", m_fading == "explicit" ? "rzf" : "zf"}));
        Set("BaseStationNetDevice::Link", Pick<std::string>({"shannon", "nr"}));
        Set("BaseStationNetDevice::QueuePackets", Pick<std::string>({"2", "1000"}));
        if (OneIn(3))
        {
            m_supply.emplace("0," + Pick<std::string>({"0", "25", "400"}) + "\n0.011," +
                             Pick<std::string>({"12", "60", "2000"}) + "\n0.0255,900\n");
            helper.SetSupply("ns3::mmimo::ScheduledSupply",
                             "File",
                             StringValue(m_supply->GetPath()));
        }
    }

    void DrawSleep()
    {
        const PowerProfile power = CreateObject<PowerModel>()->GetProfile();
        const auto sleep =
            Pick<std::string>({"none",
                               "none",
                               "micro",
                               power.CostOf(Sleep::LIGHT).available ? "light" : "none",
                               power.CostOf(Sleep::DEEP).available ? "deep" : "none"});
        Set("BaseStationNetDevice::Sleep", sleep);
        Set("BaseStationNetDevice::SleepAfter", sleep != "none" && OneIn(2) ? "3ms" : "0s");
    }

    /// With times so short that all of it happens within the run.
    void DrawRoaming()
    {
        m_interruption = MilliSeconds(Pick({0U, 1U, 5U}));
        helper.SetUserAttribute("HandoverInterruption", TimeValue(m_interruption));
        Set("UserNetDevice::Handover", Pick<std::string>({"true", "true", "false"}));
        Set("UserNetDevice::MeasurementPeriod", Pick<std::string>({"2ms", "7.5ms"}));
        Set("UserNetDevice::FailureTime", Pick<std::string>({"0s", "3ms"}));
        Set("UserNetDevice::QueueDisc", Pick<std::string>({"none", "none", "ns3::CoDelQueueDisc"}));
        Set("A3Rule::HysteresisDb", Pick<std::string>({"0", "3"}));
        Set("A3Rule::TimeToTrigger", Pick<std::string>({"0s", "4ms"}));
        Set("ChannelModel::ShadowingDistanceM", Pick<std::string>({"0", "2"}));
        Set("ChannelModel::PilotAssignment", Pick<std::string>({"order", "gain"}));
        Set("BaseStationNetDevice::Coordination", Pick<std::string>({"none", "prices"}));
        Set("BaseStationNetDevice::PricePeriod", "6ms");
        Set("PowerModel::RestartTime", Pick<std::string>({"0s", "2.5ms"}));
        Set("PowerModel::RestartJ", Pick<std::string>({"0", "0.2"}));
        Set("Controller::Period", "4ms");
        Set("SwitchOffController::Window", "4ms");
        Set("SwitchOffController::Memory", "8ms");
        Set("SwitchOffController::HoldTime", "8ms");
        if (OneIn(3))
        {
            helper.SetController(CreateObject<SwitchOffController>());
        }
        else if (OneIn(2))
        {
            helper.SetController(CreateObject<RandomController>(static_cast<uint32_t>(m_random())));
        }
    }

    /// A handover by the script, and perhaps one station that loses its power for a time.
    void DrawEvents()
    {
        const auto station =
            scenario->GetStation(static_cast<uint32_t>(m_random() % settings.cells));
        Simulator::Schedule(MicroSeconds(m_random() % 30000),
                            [user = scenario->GetUser(0), station] { user->HandOver(station); });
        if (OneIn(2))
        {
            DoubleValue gridDbm;
            station->GetSupply()->GetAttribute("GridPowerDbm", gridDbm);
            for (const auto& [ms, dbm] : {std::pair{13U, 0.0}, {29U, gridDbm.Get()}})
            {
                Simulator::Schedule(MilliSeconds(ms), [station, value = dbm] {
                    station->GetSupply()->SetAttribute("GridPowerDbm", DoubleValue(value));
                });
            }
        }
    }

    void FollowUsers()
    {
        m_users.resize(scenario->GetUsers().GetN());
        for (uint32_t id = 0; id < m_users.size(); ++id)
        {
            const Ptr<UserNetDevice> user = scenario->GetUser(id);
            UserBooks& books = m_users[id];
            books.home = user->GetStation()->GetId();
            const auto model = CreateObject<UserEnergyModel>();
            user->SetAttribute("EnergyModel", PointerValue(model));
            model->TraceConnectWithoutContext("Energy", Callback<void, double>([&books](double) {
                                                  ++books.charges;
                                              }));
            user->TraceConnectWithoutContext(
                "Handover",
                Callback<void, const HandoverReport&>(
                    [this](const HandoverReport& report) { handovers.push_back(report); }));
            user->TraceConnectWithoutContext(
                "MacRx",
                Callback<void, Ptr<const Packet>>([&books](const Ptr<const Packet>& packet) {
                    books.uids.push_back(packet->GetUid());
                }));
        }
    }

    /// Each user pays for each interval once, gets its packets in order, and has one station at a
    /// time.
    void CheckUsers() const
    {
        for (const UserBooks& books : m_users)
        {
            BOOST_TEST_REQUIRE(books.charges == 40U);
            BOOST_TEST_REQUIRE((settings.traffic != "udp" ||
                                std::is_sorted(books.uids.begin(), books.uids.end())));
        }
        for (const BlockReport& block : blocks)
        {
            uint32_t cell = m_users[block.user].home;
            Time from;
            for (const HandoverReport& report : handovers)
            {
                if (report.user == block.user && report.time <= block.start)
                {
                    cell = report.toCell;
                    from = report.time + m_interruption;
                }
            }
            BOOST_TEST_REQUIRE((block.cell == cell && block.start >= from));
        }
    }

    /// Parts and states sum to their wholes, and so do the cells.
    void CheckCells(const std::vector<double>& drawnJ) const
    {
        const Figures figures = scenario->GetFigures();
        BOOST_TEST_REQUIRE(figures.cells.size() == settings.cells);
        double goodputBps = 0;
        for (const Figures::Cell& cell : figures.cells)
        {
            const Figures::Times& t = cell.times;
            BOOST_TEST(std::abs(cell.energyJ - drawnJ[cell.cell]) <= 1e-12 * cell.energyJ);
            BOOST_TEST(std::abs(cell.parts.TotalJ() - cell.energyJ) <= 1e-12 * cell.energyJ);
            BOOST_TEST(std::abs(t.activeS + t.idleS + t.microS + t.lightS + t.deepS + t.outageS +
                                t.offS - 0.04) < 1e-12);
            BOOST_TEST((cell.wakes == 0 || t.lightS + t.deepS + t.offS > 0));
            goodputBps += cell.goodputBps;
        }
        BOOST_TEST(std::abs(goodputBps - figures.goodputBps) <= 1e-12 * goodputBps);
    }

    void CheckInterval(const IntervalReport& interval, double sentW, double decodedBits) const
    {
        constexpr double SLACK = 1 + 1e-9;
        const PowerDraw& draw = interval.draw;
        const double txW = interval.allocation.txPowerW;
        BOOST_TEST_REQUIRE((std::isfinite(interval.capacityBps) && interval.capacityBps >= 0));
        BOOST_TEST_REQUIRE(std::isfinite(interval.allocation.lambda + interval.allocation.beta));
        BOOST_TEST_REQUIRE(draw.TotalW() <= interval.supplyW * SLACK);
        BOOST_TEST_REQUIRE(sentW <= txW * SLACK);
        BOOST_TEST_REQUIRE(interval.servedBits == decodedBits);
        BOOST_TEST_REQUIRE((sentW > 0) == (interval.state == State::ACTIVE));
        BOOST_TEST_REQUIRE((interval.state != State::OFF || interval.allocation.antennas == 0));
        const EnergyParts& parts = draw.parts;
        BOOST_TEST_REQUIRE(
            std::min({parts.staticJ, parts.antennasJ, parts.amplifiersJ, parts.transitionsJ}) >= 0);
        BOOST_TEST_REQUIRE(draw.energyJ <= 1e-3 * draw.TotalW() * SLACK);
        BOOST_TEST_REQUIRE((draw.sleep != Sleep::AWAKE) == (interval.state == State::SLEEP));
        const uint32_t antennas = interval.allocation.antennas;
        if (!m_linear && antennas > 0)
        {
            const Ptr<PowerModel> model = scenario->GetStation(interval.cell)->GetPowerModel();
            const double share = interval.sendingShare;
            const double meanW =
                0.8 * model->GetPowerW({antennas, share > 0 ? sentW / share : 0, share}) +
                0.2 * model->GetPowerW({antennas, 0, interval.receivingShare, Direction::UPLINK});
            BOOST_TEST_REQUIRE(std::abs(draw.energyJ - 1e-3 * meanW) <= 1e-9 * draw.energyJ);
            return;
        }
        const double used = txW > 0 ? sentW / txW : 0;
        BOOST_TEST_REQUIRE(std::abs(draw.energyJ - 1e-3 * (draw.staticW + draw.antennaW +
                                                           draw.paW * 0.8 * used)) < 1e-9);
    }

    struct UserBooks
    {
        uint32_t home{0};
        uint32_t charges{0};
        std::vector<uint64_t> uids;
    };

    std::mt19937 m_random;
    std::vector<UserBooks> m_users;
    Time m_interruption;
    std::string m_fading;
    bool m_threeGpp{false};
    bool m_linear{true}; ///< whether the energy follows from the three peak terms
    std::optional<test::ScratchFile> m_supply;
    energy::EnergySourceContainer m_batteries;
};

} // namespace

BOOST_AUTO_TEST_SUITE(Stress)

BOOST_AUTO_TEST_CASE(RandomScenariosKeepTheirBooks)
{
    // Set MMIMO_SCENARIOS for a longer search.
    const char* wanted = std::getenv("MMIMO_SCENARIOS");
    const uint64_t count = wanted != nullptr ? std::stoul(wanted) : 150;
    std::set<HandoverCause> causes;
    for (uint32_t seed = 1; seed <= count; ++seed)
    {
        BOOST_TEST_CONTEXT("seed " << seed)
        {
            RandomNetwork network(seed);
            network.Check();
            for (const HandoverReport& report : network.handovers)
            {
                causes.insert(report.cause);
            }
        }
    }
    // All but a script's own rule.
    BOOST_TEST((causes.size() == 5 || count < 150));
}

BOOST_AUTO_TEST_CASE(SimulationsInOneProcessDoNotAffectEachOther)
{
    std::vector<double> digests;
    for (uint32_t seed = 1; seed <= 20; ++seed)
    {
        digests.push_back(RandomNetwork(seed).Check());
    }
    for (uint32_t seed = 20; seed >= 1; --seed)
    {
        BOOST_TEST(RandomNetwork(seed).Check() == digests[seed - 1]);
    }
}

BOOST_AUTO_TEST_SUITE_END()
