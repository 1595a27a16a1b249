// SPDX-License-Identifier: GPL-2.0-only

#include "model/network/internal/mmimo-network-model.h"
#include "road.h"

#include "ns3/mmimo-power-preset.h"
#include "ns3/mmimo-switch-off-controller.h"
#include "ns3/random-variable-stream.h"
#include "ns3/rng-seed-manager.h"

#include <bitset>
#include <cmath>

using namespace ns3;
using namespace ns3::mmimo;
using test::CheckRefused;
using test::Road;

namespace
{

constexpr uint32_t PACKET_BYTES = 1486; // 12,000 bits with the header

/// The times at which any cell went off or began to send again.
std::vector<double>
ListSwitchesS(const std::vector<IntervalReport>& intervals)
{
    std::map<uint32_t, bool> off;
    std::vector<double> timesS;
    for (const IntervalReport& report : intervals)
    {
        if (const bool now = report.state == State::OFF;
            std::exchange(off[report.cell], now) != now)
        {
            timesS.push_back(report.start.GetSeconds());
        }
    }
    return timesS;
}

using CellSet = std::bitset<7>;

/// Keeps the last view, and some cells off.
class Watcher : public Controller
{
  public:
    void Decide(const NetworkView& view, Orders& orders) override
    {
        last = view;
        for (size_t cell = 0; cell < orders.cells.size(); ++cell)
        {
            orders.cells[cell].on = cell >= off.size() || !off[cell];
        }
    }

    NetworkView last;
    CellSet off;
};

/// EARTH's macro stations with the load allocator, and a controller four times as quick as usual.
struct Street : Road
{
    Street()
    {
        PowerPreset::Get("earth-macro").SetDefaults();
        Set("UserNetDevice::Handover", "true");
        Set("Controller::Period", "50ms");
        Set("SwitchOffController::Window", "250ms");
        Set("SwitchOffController::Memory", "1s");
        Set("PowerModel::RestartTime", "250ms");
        helper.SetAllocator("ns3::mmimo::LoadAllocator");
    }

    void Control()
    {
        helper.SetController(CreateObject<SwitchOffController>());
    }

    /// Evenly spaced packets for a user or from it.
    void Offer(uint32_t user,
               double bps,
               double fromS,
               double toS,
               Direction direction = Direction::DOWNLINK)
    {
        Ptr<NetDevice> from = GetUser(user)->GetChannel()->GetDevice(0);
        Ptr<NetDevice> to = GetUser(user);
        if (direction == Direction::UPLINK)
        {
            std::swap(from, to);
        }
        const double gapS = 12000 / bps;
        for (uint32_t i = 0; fromS + i * gapS < toS; ++i)
        {
            Simulator::Schedule(Seconds(fromS + i * gapS), [this, from, to] {
                dropped += from->Send(Create<Packet>(PACKET_BYTES), to->GetAddress(), 1) ? 0U : 1U;
            });
        }
    }

    uint32_t CountOn() const
    {
        return static_cast<uint32_t>(
            std::count_if(intervals.end() - stations.GetN(),
                          intervals.end(),
                          [](const IntervalReport& report) { return report.state != State::OFF; }));
    }

    uint32_t dropped{0};
};

/// Seven macro cells with three users each, and a controller that decides every 100 ms.
struct Seven : test::Network
{
    Seven(const Ptr<Controller>& controller, uint32_t run, double bps, double siteDistanceM)
    {
        RngSeedManager::SetRun(run);
        PowerPreset::Get("earth-macro").SetDefaults();
        Set("ChannelModel::Fading", "statistical");
        Set("ChannelModel::Subcarriers", "3");
        Set("BaseStationNetDevice::Interval", "2ms");
        Set("BaseStationNetDevice::MicroSleepWhenIdle", "true");
        Set("PowerModel::MicroDtx", "true");
        Set("FixedAllocator::Antennas", "6");
        Set("UserNetDevice::HandoverInterruption", "0s");
        controller->SetAttribute("Period", TimeValue(MilliSeconds(100)));
        helper.SetAllocator("ns3::mmimo::FixedAllocator");
        helper.SetController(controller);
        settings.cells = 7;
        settings.wraparound = true;
        settings.users = 3;
        settings.siteDistanceM = siteDistanceM;
        settings.rate = DataRate(static_cast<uint64_t>(bps));
        settings.packetBytes = static_cast<uint32_t>(bps / 8 / 50);
    }

    /// The view from 0.2 to 0.3 s with some cells off.
    static NetworkView Watch(CellSet off, uint32_t run, double bps, double siteDistanceM)
    {
        const auto watcher = CreateObject<Watcher>();
        watcher->off = off;
        Seven(watcher, run, bps, siteDistanceM).Run(0.301);
        return watcher->last;
    }

    /// The cells that switchOff takes off in a view.
    static CellSet Choose(const NetworkView& view)
    {
        const TimeValue period(view.period);
        Orders orders{std::vector<CellOrders>(7), {}};
        CreateObjectWithAttributes<SwitchOffController>("Window", period, "Memory", period)
            ->Decide(view, orders);
        CellSet off;
        for (size_t cell = 0; cell < off.size(); ++cell)
        {
            off[cell] = !orders.cells[cell].on;
        }
        return off;
    }

    /// Whether every user that can be covered has the margin of 6 dB, or its strongest cell.
    static bool Covers(const NetworkView& view, CellSet off)
    {
        for (uint32_t user = 0; user < view.users.size(); ++user)
        {
            double bestDbm = -HUGE_VAL;
            double leftDbm = -HUGE_VAL;
            for (uint32_t cell = 0; cell < off.size(); ++cell)
            {
                bestDbm = std::max(bestDbm, view.GetLevelDbm(user, cell));
                leftDbm = off[cell] ? leftDbm : std::max(leftDbm, view.GetLevelDbm(user, cell));
            }
            if (bestDbm >= -120 && leftDbm < std::min(bestDbm, -114.0))
            {
                return false;
            }
        }
        return !off.all();
    }
};

/// Its amplifiers draw with the root of what they radiate, as those of class B do.
class ClassB : public PowerModel
{
  public:
    double GetPowerW(const OperatingPoint& point) const override
    {
        return 30 + point.timeShare * (0.1 * point.antennas + 3 * std::sqrt(point.radiatedW));
    }
};

/// What the first cell's allocator foresees of the traffic in a view.
double
ForeseeW(const NetworkView& view)
{
    SteadyState state = view.cells.at(0).steady;
    for (const UserView& user : view.users)
    {
        Candidate& candidate = state.request.candidates.emplace_back();
        candidate.gain = user.gains[0] * state.request.subcarriers / user.noiseW;
        candidate.queuedBits = user.downlink.offeredBps * state.request.intervalS;
    }
    return view.cells[0].allocator->Foresee(state).meanW;
}

} // namespace

BOOST_AUTO_TEST_SUITE(SwitchOff)

BOOST_AUTO_TEST_CASE(AtNightItSettlesAndSavesAndEveryUserKeepsItsRate)
{
    std::vector<double> powersW;
    for (const bool controlled : {false, true})
    {
        test::Network net;
        PowerPreset::Get("earth-macro").SetDefaults();
        Road::Set("ChannelModel::Fading", "statistical");
        Road::Set("ChannelModel::Subcarriers", "4");
        Road::Set("UserNetDevice::Handover", "true");
        net.helper.SetAllocator("ns3::mmimo::LoadAllocator");
        if (controlled)
        {
            net.helper.SetController(CreateObject<SwitchOffController>());
        }
        net.settings.cells = 7;
        net.settings.users = 4;
        net.settings.rate = DataRate("200kbps");
        net.settings.warmup = Seconds(controlled ? 10 : 1);
        const Scenario& scenario = net.Run(controlled ? 15 : 3);
        powersW.push_back(scenario.GetFigures().energyJ / scenario.GetFigures().measuredS);
        for (uint32_t user = 0; user < 28; ++user)
        {
            // To within the one packet that may be on its way at either end.
            BOOST_TEST(std::abs(scenario.GetFigures().users[user].goodputBps - 200e3) <=
                       1e4 / scenario.GetFigures().measuredS + 1e-6);
        }
        BOOST_TEST(scenario.GetFigures().droppedPackets == 0U);
        const std::vector<double> switchesS = ListSwitchesS(net.intervals);
        BOOST_TEST(std::all_of(switchesS.begin(), switchesS.end(), [](double timeS) {
            return timeS < 10;
        }));
    }
    BOOST_TEST(powersW[1] < 0.7 * powersW[0]);
}

BOOST_AUTO_TEST_CASE(AtFullLoadOnlyAnEmptyCellGoesOff)
{
    for (const char* full : {"BaseStationNetDevice::FullBuffer", "UserNetDevice::FullBuffer", ""})
    {
        Street street;
        if (*full != 0)
        {
            Road::Set(full, "true");
        }
        street.Control();
        street.Build({0, 500, 1000}, {150, 600}); // the third cell is empty
        for (uint32_t user = 0; user < 2 && *full == 0; ++user)
        {
            street.Offer(user, 40e6, 0, 1.5);
        }
        Road::RunUntil(1.5);
        BOOST_TEST(ListSwitchesS(street.intervals).size() == 1U, full);
        BOOST_TEST((street.intervals.back().state == State::OFF && street.handovers.empty()), full);
    }
}

BOOST_AUTO_TEST_CASE(NothingGoesOffBesideACellThatInterferenceSaturates)
{
    // At full power the busiest cell would keep up, but load does not outshout its neighbours.
    test::Network net;
    PowerPreset::Get("earth-macro").SetDefaults();
    Road::Set("ChannelModel::Fading", "statistical");
    Road::Set("ChannelModel::Subcarriers", "8");
    Road::Set("SwitchOffController::Memory", "1s");
    net.helper.SetAllocator("ns3::mmimo::LoadAllocator");
    net.helper.SetController(CreateObject<SwitchOffController>());
    net.settings.cells = 7;
    net.settings.wraparound = true;
    net.settings.users = 4;
    net.settings.rate = DataRate("3Mbps");
    BOOST_TEST(net.Run(1.5).GetFigures().queuedPackets > 200U);
    BOOST_TEST(ListSwitchesS(net.intervals).empty());
}

BOOST_FIXTURE_TEST_CASE(ACellThatHasComeBackStaysOnForTheHoldTime, Street)
{
    Set("UserNetDevice::CoverageDbm", "-100");
    Set("BaseStationNetDevice::Interval", "10ms");
    Set("SwitchOffController::HoldTime", "3s");
    Control();
    Build({0, 1200}, {-100, 100});
    RunUntil(1.5);
    GetMotion(1)->SetPosition({1100, 0, 0});
    RunUntil(2);
    GetMotion(1)->SetPosition({100, 0, 0});
    RunUntil(6);
    const std::vector<double> switchesS = ListSwitchesS(intervals);
    BOOST_TEST_REQUIRE(switchesS.size() == 3U);
    BOOST_TEST(switchesS[2] - switchesS[1] >= 3);
    BOOST_TEST(switchesS[2] == 5); // the first search at which the user has been back for 3 s
}

BOOST_AUTO_TEST_CASE(CellsComeBackAsTheLoadGrowsAndDoNotFlap)
{
    for (const Direction direction : {Direction::DOWNLINK, Direction::UPLINK})
    {
        Street street;
        street.Control();
        Road::Set("UserNetDevice::QueuePackets", "1000");
        street.Build({0, 600}, {50, 550});

        // Up by a fifth in each half second, to what one cell cannot carry.
        const double topBps = direction == Direction::DOWNLINK ? 30e6 : 6e6;
        for (uint32_t user = 0; user < 2; ++user)
        {
            street.Offer(user, topBps / 30, 0, 1.5, direction);
            for (int step = 0; step < 10; ++step)
            {
                street.Offer(user,
                             topBps * std::pow(1.2, std::min(0, step - 8)),
                             1.5 + step / 2.0,
                             2 + step / 2.0,
                             direction);
            }
        }
        Road::RunUntil(1.5);
        BOOST_TEST(street.CountOn() == 1U);
        Road::RunUntil(6.55);
        BOOST_TEST(street.CountOn() == 2U);
        BOOST_TEST(ListSwitchesS(street.intervals).size() == 2U);
        BOOST_TEST(street.dropped == 0U);
        BOOST_TEST(street.GetUser(0)->GetQueuedPackets(direction) +
                       street.GetUser(1)->GetQueuedPackets(direction) ==
                   0U);
    }
}

BOOST_FIXTURE_TEST_CASE(NobodyLosesCoverage, Street)
{
    // Coverage ends 547 m from a station. The margin of 6 dB leaves 369 m, and half of it 449 m.
    Set("UserNetDevice::CoverageDbm", "-100.3");
    Set("BaseStationNetDevice::Interval", "10ms");
    Set("SwitchOffController::UncoveredShare", "0");
    Control();
    Build({0, 600, 1200}, {-100, 320, 1300});
    RunUntil(2);
    BOOST_TEST(CountOn() == 2U);
    BOOST_TEST(GetUser(1)->GetStation() == GetStation(0));

    GetMotion(1)->SetVelocity({30, 0, 0});
    RunUntil(6.2);
    BOOST_TEST(CountOn() == 2U);
    RunUntil(12);
    BOOST_TEST(GetUser(1)->GetStation() == GetStation(1));
    BOOST_TEST(coverage.empty());
}

BOOST_FIXTURE_TEST_CASE(NoCellTakesMoreUsersThanItHasPilotsFor, Street)
{
    // Of 9 symbols, pilots may take the share MaxLoad / WakeLoad, which is enough for six users.
    Set("ChannelModel::Fading", "statistical");
    Set("ChannelModel::Estimation", "mmse");
    Set("ChannelModel::CoherenceSymbols", "9");
    Control();
    Build({0, 300, 600, 900, 1200, 1500},
          {10, 20, 280, 290, 610, 620, 880, 890, 1210, 1220, 1480, 1490});
    RunUntil(1.5);
    std::map<uint32_t, uint32_t> counts;
    for (uint32_t user = 0; user < users.GetN(); ++user)
    {
        BOOST_TEST(++counts[GetUser(user)->GetStation()->GetId()] <= 6U);
    }
    BOOST_TEST(CountOn() == 2U);
}

BOOST_FIXTURE_TEST_CASE(ACellComesBackForUsersWhoseStationFails, Street)
{
    Control();
    Build({0, 600}, {50, 550});
    RunUntil(1.2);
    BOOST_TEST_REQUIRE(CountOn() == 1U);
    const Ptr<BaseStationNetDevice> last = GetUser(0)->GetStation();
    last->GetSupply()->SetAttribute("GridPowerDbm", DoubleValue(0));
    RunUntil(1.7);
    for (uint32_t user = 0; user < 2; ++user)
    {
        BOOST_TEST((GetUser(user)->GetStation() != last && GetUser(user)->IsLinkUp()));
    }
}

BOOST_FIXTURE_TEST_CASE(TheNeighbourSwitchesOnMoreAntennas, Street)
{
    PowerPreset::Get("tr38864-set1-cat1").SetDefaults();
    Set("LoadAllocator::AllowSleep", "false");
    Control();
    Build({0, 1000}, {100, 800});
    Offer(0, 8e6, 0, 2);
    Offer(1, 8e6, 0, 2);
    RunUntil(2);
    BOOST_TEST_REQUIRE(CountOn() == 1U);
    std::array<double, 2> antennas{};
    for (const IntervalReport& report : intervals)
    {
        const bool counts = report.cell == GetUser(0)->GetStation()->GetId() &&
                            report.start.GetMilliSeconds() % 1000 >= 500;
        antennas.at(report.start < Seconds(1) ? 0 : 1) +=
            counts ? report.allocation.antennas / 500.0 : 0;
    }
    BOOST_TEST_MESSAGE("antennas: " << antennas[0] << ", then " << antennas[1]);
    BOOST_TEST(antennas[1] > antennas[0] + 1);
}

BOOST_AUTO_TEST_CASE(AllocatorsForeseeWhatTheyDraw)
{
    for (const char* preset : {"earth-macro", "tr38864-set1-cat1"})
    {
        for (const std::string allocator : {"Load", "Dual"})
        {
            for (const double bps : {1e6, 5e6, 12e6})
            {
                Street street;
                PowerPreset::Get(preset).SetDefaults();
                Road::Set("Controller::Period", "500ms");
                Road::Set("BaseStationNetDevice::MicroSleepWhenIdle", "false");
                street.helper.SetAllocator("ns3::mmimo::" + allocator + "Allocator");
                const auto watcher = CreateObject<Watcher>();
                street.helper.SetController(watcher);
                street.Build({0}, {400, 900});
                street.Offer(0, bps, 0, 1);
                street.Offer(1, bps, 0, 1);
                Road::RunUntil(1.001);

                BOOST_TEST_INFO(preset << ' ' << allocator << ' ' << bps);

                BOOST_TEST(ForeseeW(watcher->last) == watcher->last.cells[0].meanPowerW,
                           boost::test_tools::tolerance(0.1));
            }
        }
    }
}

BOOST_AUTO_TEST_CASE(TheForecastKnowsSleepWakeUpsAndSynchronisation)
{
    const auto check = [](const char* sleep, const char* dtx, const char* sync, double filesPerS) {
        Street street;
        PowerPreset::Get("tr38864-set1-cat1").SetDefaults();
        Road::Set("ChannelModel::Fading", "statistical");
        Road::Set("ChannelModel::BandwidthHz", "20e6");
        Road::Set("ChannelModel::Numerology", "15kHz");
        Road::Set("ChannelModel::TddPattern", "DDDSU");
        Road::Set("ChannelModel::SyncPeriod", sync);
        Road::Set("BaseStationNetDevice::Link", "nr");
        Road::Set("BaseStationNetDevice::Sleep", sleep);
        Road::Set("PowerModel::MicroDtx", dtx);
        Road::Set("Controller::Period", "4s");
        street.helper.SetAllocator("ns3::mmimo::FixedAllocator");
        const auto watcher = CreateObject<Watcher>();
        street.helper.SetController(watcher);
        street.Build({0}, {400, 2500});
        const auto gap = CreateObject<ExponentialRandomVariable>();
        gap->SetStream(7);
        uint32_t files = 0;
        for (double timeS = 0; (timeS += gap->GetValue() / filesPerS) < 4; ++files)
        {
            street.Offer(files % 2, 12e12, timeS, timeS + 9.5e-9); // ten packets
        }
        Road::RunUntil(4.001);
        const double drawnW = watcher->last.cells[0].meanPowerW;
        BOOST_TEST_INFO(sleep << ' ' << dtx << ' ' << sync << ' ' << filesPerS);
        BOOST_TEST(ForeseeW(watcher->last) == drawnW,
                   boost::test_tools::tolerance(files == 0 ? 1e-9 : 0.06));
    };
    for (const char* sleep : {"none", "micro", "light"})
    {
        for (const char* dtx : {"false", "true"})
        {
            for (const double filesPerS : {1e-9, 20.0, 200.0})
            {
                check(sleep, dtx, "20ms", filesPerS);
                check(sleep, dtx, "0s", filesPerS);
            }
        }
    }
}

BOOST_AUTO_TEST_CASE(AViewKeepsAScriptsPowerModelAndItsWatts)
{
    const auto watcher = CreateObject<Watcher>();
    {
        Road road;
        Road::Set("BaseStationNetDevice::FullBuffer", "true");
        road.helper.SetAllocator("ns3::mmimo::FixedAllocator",
                                 "Antennas",
                                 UintegerValue(20),
                                 "TxPowerDbm",
                                 DoubleValue(30));
        road.helper.SetController(watcher);
        road.Build({0}, {100});
        road.GetStation(0)->SetAttribute("PowerModel", PointerValue(CreateObject<ClassB>()));
        Road::RunUntil(0.201);
    }
    // The network is gone. It radiated 1 W in four fifths of the time.
    BOOST_TEST(ForeseeW(watcher->last) == 32 + 0.8 * 3, boost::test_tools::tolerance(1e-9));
}

BOOST_AUTO_TEST_CASE(InSevenCellsItIsNearTheBestSetOfItsModel)
{
    std::set<size_t> counts;
    for (uint32_t run = 1; run <= 3; ++run)
    {
        for (const auto& [bps, distanceM] :
             {std::pair(5e4, 5000), {2e5, 3000}, {3e5, 500}, {5e5, 500}, {5e5, 2000}, {7e5, 1000}})
        {
            const NetworkView view = Seven::Watch({}, run, bps, distanceM);
            Rates rates(view.users.size(), 3);
            for (uint32_t user = 0; user < view.users.size(); ++user)
            {
                const TrafficView& traffic = view.users[user].downlink;
                rates.row(user) << traffic.offeredBps, 0, traffic.burstsPerS;
            }
            const Rankings rankings = RankCells(view);
            const CellSet chosen = Seven::Choose(view);
            counts.insert(chosen.count());
            double leastW = HUGE_VAL;
            double chosenW = 0;
            for (uint64_t off = 0; off < 128; ++off)
            {
                NetworkView trial = view;
                for (size_t cell = 0; cell < 7; ++cell)
                {
                    trial.cells[cell].status =
                        CellSet(off)[cell] ? CellStatus::OFF : CellStatus::ON;
                }
                const NetworkModel model(trial, rankings, rates);
                bool allowed = Seven::Covers(view, off);
                for (uint32_t cell = 0; cell < 7; ++cell)
                {
                    allowed = allowed && (model.GetLoad(cell) <= 0.5 || off == 0);
                }
                leastW = allowed ? std::min(leastW, model.GetPowerW()) : leastW;
                chosenW = chosen == off ? (allowed ? model.GetPowerW() : HUGE_VAL) : chosenW;
            }

            BOOST_TEST(chosenW <= 1.05 * leastW);
        }
    }
    BOOST_TEST(counts.size() >= 5U); // the cases are not all alike
}

BOOST_AUTO_TEST_CASE(InSevenCellsItIsNearTheBestSetBySimulation)
{
    constexpr uint32_t RUN = 1;
    for (const auto& [bps, distanceM] : {std::pair(1e5, 2500), {3e5, 2000}, {4e5, 700}})
    {
        const NetworkView allOn = Seven::Watch({}, RUN, bps, distanceM);
        const auto simulateW = [&, bps = bps, distanceM = distanceM](CellSet off) {
            double sumW = Seven::Covers(allOn, off) ? 0 : HUGE_VAL;
            if (sumW == 0)
            {
                const NetworkView view = Seven::Watch(off, RUN, bps, distanceM);
                for (const CellView& cell : view.cells)
                {
                    sumW += cell.downlink.load <= 0.5 ? cell.meanPowerW : HUGE_VAL;
                }
            }
            return sumW;
        };
        double leastW = HUGE_VAL;
        for (uint64_t off = 0; off < 128; ++off)
        {
            leastW = std::min(leastW, simulateW(off));
        }
        const CellSet chosen = Seven::Choose(allOn);
        BOOST_TEST(chosen.count() >= 2U);
        BOOST_TEST(simulateW(chosen) / leastW <= 1.05);
    }
}

BOOST_FIXTURE_TEST_CASE(OneCellTakesThePlaceOfTwoWithNoGapInCoverage, Street)
{
    // The margin holds up to 369 m from a station, and coverage up to 547 m.
    Set("UserNetDevice::CoverageDbm", "-100.3");
    Set("BaseStationNetDevice::Interval", "10ms");
    Set("SwitchOffController::HoldTime", "1s");
    Set("SwitchOffController::UncoveredShare", "0");
    Control();
    Build({0, 600, 1200}, {-50, 1250});
    RunUntil(1.5);
    BOOST_TEST(CountOn() == 2U);
    GetMotion(0)->SetPosition({320, 0, 0});
    GetMotion(1)->SetPosition({880, 0, 0});
    RunUntil(5);
    BOOST_TEST((CountOn() == 1U && GetUser(0)->GetStation() == GetStation(1)));
    BOOST_TEST(ListSwitchesS(intervals).size() == 4U);
    BOOST_TEST(coverage.empty());
}

BOOST_AUTO_TEST_CASE(OneUserInSixtyVetoesACellOnlyIfAllMustBeCovered)
{
    // Coverage ends 547 m from a station.
    for (const auto& [share, far, on] :
         {std::tuple("0.02", 1U, 1U), {"0.02", 2U, 2U}, {"0", 1U, 2U}})
    {
        Street street;
        Road::Set("UserNetDevice::CoverageDbm", "-100.3");
        Road::Set("BaseStationNetDevice::Interval", "10ms");
        Road::Set("SwitchOffController::UncoveredShare", share);
        street.Control();
        std::vector<double> usersM(60, 100);
        std::fill_n(usersM.begin(), far, 1100);
        street.Build({0, 1200}, usersM);
        Road::RunUntil(2.5);
        BOOST_TEST(street.CountOn() == on);
        BOOST_TEST(street.coverage.size() == 2 - on);
    }
}

BOOST_FIXTURE_TEST_CASE(UsersThatBrieflyLoseTheirCoverageToggleNoCell, Street)
{
    // Three of twenty users are out for 0.25 s in 2.5 s, which is 1.5 % of the users' time.
    Set("UserNetDevice::CoverageDbm", "-100.3");
    Set("BaseStationNetDevice::Interval", "10ms");
    Set("SwitchOffController::UncoveredShare", "0.02");
    Control();
    Build({0, 1200}, std::vector<double>(20, 100));
    const auto moveAt = [&](double timeS, double placeM) {
        RunUntil(timeS);
        for (uint32_t user = 0; user < 3; ++user)
        {
            GetMotion(user)->SetPosition({placeM, 0, 0});
        }
    };
    for (const double timeS : {5.0, 7.5, 10.0})
    {
        moveAt(timeS, 1100);
        moveAt(timeS + 0.25, 100);
    }
    BOOST_TEST(ListSwitchesS(intervals).size() == 1U);

    // If they stay out, the mean passes 2 % within 1.5 s, and the restart takes 0.25 s.
    moveAt(12.5, 1100);
    RunUntil(14.5);
    BOOST_TEST(CountOn() == 2U);
}

BOOST_AUTO_TEST_CASE(ContradictingSettingsAreRefused)
{
    for (const char* name : {"WakeLoad", "Memory"})
    {
        Street street;
        Road::Set(std::string("SwitchOffController::") + name, *name == 'W' ? "0.4" : "0.1s");
        street.Control();
        street.Build({0, 600}, {50});
        CheckRefused([] { Road::RunUntil(0.1); }, {name, "must be"});
    }
}

BOOST_AUTO_TEST_SUITE_END()
