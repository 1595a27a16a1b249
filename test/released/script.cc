// SPDX-License-Identifier: GPL-2.0-only

// A user's script for release 1.0. Do not edit it: if it no longer compiles or passes, the module
// has broken a promise. Its argument is a file of defaults that ConfigStore wrote in that release.

#include "ns3/applications-module.h"
#include "ns3/config-store.h"
#include "ns3/core-module.h"
#include "ns3/internet-module.h"
#include "ns3/massive-mimo-module.h"
#include "ns3/mobility-module.h"

#include <filesystem>
#include <fstream>
#include <iostream>
#include <map>
#include <numeric>
#include <unistd.h>

// Later releases may add fields at the end of the structs that are filled by position below.
#pragma GCC diagnostic ignored "-Wmissing-field-initializers"

using namespace ns3;

namespace
{

int g_failures = 0;
std::map<std::string, int> g_calls; ///< of the script's own parts and sinks, by name

void
Expect(bool holds, const char* claim, int line)
{
    if (!holds)
    {
        std::cerr << "script.cc:" << line << ": not true: " << claim << '\n';
        ++g_failures;
    }
}

#define EXPECT(...) Expect(static_cast<bool>(__VA_ARGS__), #__VA_ARGS__, __LINE__)

bool
Near(double value, double expected, double share = 1e-6)
{
    return std::abs(value - expected) <= share * std::abs(expected);
}

template <typename Action>
bool
IsRefused(Action action)
{
    try
    {
        action();
        return false;
    }
    catch (const std::invalid_argument&)
    {
        return true;
    }
}

/// Twenty antennas and all the power that is left.
class TwentyAllocator : public mmimo::Allocator
{
  public:
    static TypeId GetTypeId()
    {
        static const TypeId tid = TypeId("TwentyAllocator")
                                      .SetParent<mmimo::Allocator>()
                                      .AddConstructor<TwentyAllocator>();
        return tid;
    }

    mmimo::Allocation Allocate(const mmimo::Request& request) override
    {
        ++g_calls["Allocate"];
        EXPECT(request.subcarriers == 16 && request.bandwidthHz == 5e6 && request.maxStreams == 1);
        EXPECT(Near(request.intervalS, 1e-3) && Near(request.downlinkShare, 0.8));
        EXPECT(request.precoder == mmimo::Precoder::MRT && request.sleep == mmimo::Sleep::AWAKE);
        EXPECT(request.timeS >= 0 && request.dataShare <= 1 && request.sinrGap >= 1);
        EXPECT(request.maxBitsPerSymbol > 0 && request.downlinkBits >= 0 &&
               request.uplinkBits >= 0);
        EXPECT(request.downlinkWaitS >= 0 && request.uplinkWaitS >= 0);
        for (const mmimo::Candidate& candidate : request.candidates)
        {
            EXPECT(candidate.gain > 0 && candidate.weight > 0 && candidate.estimateQuality > 0);
            EXPECT(candidate.queuedBits >= 0 && candidate.waitS >= 0);
            std::vector<double> gains;
            request.channel->GetAntennaGains(candidate, 2, gains);
            EXPECT(gains.size() == size_t{2} * candidate.subcarriers.count);
        }
        return mmimo::SpreadEvenly(request, 20, request.power.MaxTxW(20, request.budgetW));
    }
};

/// The user that has been sent the fewest bits goes first.
class LeastServedScheduler : public mmimo::UserScheduler
{
  public:
    static TypeId GetTypeId()
    {
        static const TypeId tid = TypeId("LeastServedScheduler")
                                      .SetParent<mmimo::UserScheduler>()
                                      .AddConstructor<LeastServedScheduler>();
        return tid;
    }

  protected:
    void Begin(const std::vector<mmimo::Demand>& demands) override
    {
        ++g_calls["Begin"];
        for (const mmimo::Demand& demand : demands)
        {
            EXPECT(demand.bitsPerSubcarrier > 0 && demand.minSubcarriers >= 1);
            EXPECT(demand.maxSubcarriers >= 1);
        }
    }

    double GetPriority(const mmimo::Demand& demand) override
    {
        ++g_calls["GetPriority"];
        return GetDeclines(demand.candidate.user) - m_bits[demand.candidate.user];
    }

    double GetWeight(const mmimo::Demand& demand, uint32_t streams) override
    {
        return UserScheduler::GetWeight(demand, streams);
    }

    void OnGranted(const mmimo::Candidate& candidate, double bits) override
    {
        ++g_calls["OnGranted"];
        m_bits[candidate.user] += bits;
    }

    bool SharesEvenly() const override
    {
        return false;
    }

    bool PreventsStarvation() const override
    {
        return true;
    }

  private:
    std::map<uint32_t, double> m_bits;
};

/// 80 W, but for a blackout from 20 ms to 40 ms.
class BlackoutSupply : public mmimo::PowerSupply
{
  public:
    static TypeId GetTypeId()
    {
        static const TypeId tid = TypeId("BlackoutSupply")
                                      .SetParent<mmimo::PowerSupply>()
                                      .AddConstructor<BlackoutSupply>();
        return tid;
    }

    double GetBudgetW(const Time& interval) override
    {
        const Time now = Simulator::Now();
        const bool dark = now >= MilliSeconds(20) && now < MilliSeconds(40);
        return dark ? 0 : std::min(80.0, PowerSupply::GetBudgetW(interval));
    }

    void Draw(double energyJ, const Time& /* interval */) override
    {
        m_drawnJ += energyJ;
    }

    double GetDrawnJ() const
    {
        return m_drawnJ;
    }

  private:
    double m_drawnJ{0};
};

NS_OBJECT_ENSURE_REGISTERED(TwentyAllocator);
NS_OBJECT_ENSURE_REGISTERED(LeastServedScheduler);
NS_OBJECT_ENSURE_REGISTERED(BlackoutSupply);

/// Sinks with the released signatures. Each is connected with its source's name as the context.
// NOLINTBEGIN(performance-unnecessary-value-param): ns-3 passes a context by value
struct Sinks
{
    double energyJ{0};
    int outages{0};
    std::map<mmimo::Direction, uint64_t> decodedBits;

    void OnValue(std::string source, double value)
    {
        ++g_calls[source];
        EXPECT(std::isfinite(value));
    }

    void OnChange(std::string source, double /* before */, double after)
    {
        OnValue(std::move(source), after);
    }

    void OnPacket(std::string source, Ptr<const Packet> packet)
    {
        ++g_calls[source];
        EXPECT(packet->GetSize() > 0);
    }

    void OnPower(std::string source, double totalW, double paW, double antennaW, double staticW)
    {
        ++g_calls[source];
        EXPECT(Near(totalW, paW + antennaW + staticW));
    }

    void OnAllocation(std::string source, const mmimo::Allocation& allocation)
    {
        ++g_calls[source];
        EXPECT(allocation.antennas == 0 ||
               (allocation.antennas == 20 && Near(allocation.txPowerW, 20)));
    }

    void OnIteration(std::string source, const mmimo::DualIterate& iterate)
    {
        ++g_calls[source];
        EXPECT(iterate.antennas <= 500 && iterate.txPowerW >= 0);
    }

    void OnInterval(std::string source, const mmimo::IntervalReport& report)
    {
        ++g_calls[source];
        EXPECT(report.start <= Simulator::Now() && report.cell == 0);
        EXPECT(report.draw.TotalW() <= report.supplyW + 1e-6);
        EXPECT(report.capacityBps >= 0 && report.servedBits >= 0);
        EXPECT((report.state == mmimo::State::OUTAGE) == (report.allocation.antennas == 0));
        outages += report.state == mmimo::State::OUTAGE ? 1 : 0;
        energyJ += report.draw.energyJ;
    }

    void OnBlock(std::string source, const mmimo::BlockReport& report)
    {
        ++g_calls[source];
        EXPECT(report.start <= Simulator::Now() && report.cell == 0 && report.user < 2);
        EXPECT(report.subcarriers <= 16 && report.powerW > 0 && report.sinr > 0);
        EXPECT(report.attempt >= 1 && report.queuedPackets <= 100);
        decodedBits[report.direction] += report.decoded ? report.bits : 0;
    }

    template <typename Sink>
    void Connect(const Ptr<Object>& object, const std::string& source, Sink sink)
    {
        EXPECT(object->TraceConnect(source, source, MakeCallback(sink, this)));
    }
};

// NOLINTEND(performance-unnecessary-value-param)

/// A station at the origin, and users 200 m from it.
NodeContainer
MakeNodes(uint32_t users)
{
    NodeContainer nodes(1 + users);
    MobilityHelper().Install(nodes);
    for (uint32_t i = 1; i <= users; ++i)
    {
        nodes.Get(i)->GetObject<MobilityModel>()->SetPosition(
            {200 * std::cos(i), 200 * std::sin(i), 0});
    }
    return nodes;
}

void
RunFor(int milliseconds)
{
    Simulator::Stop(MilliSeconds(milliseconds) - NanoSeconds(1));
    Simulator::Run();
}

void
RunOwnParts(const std::string& folder)
{
    const NodeContainer nodes = MakeNodes(2);
    mmimo::NetworkHelper mimo;
    mimo.SetChannelAttribute("Subcarriers", UintegerValue(16));
    mimo.SetChannelAttribute("ShadowingDb", DoubleValue(0));
    mimo.SetUserAttribute("QueuePackets", UintegerValue(10));
    mimo.SetAllocator("TwentyAllocator");
    mimo.SetScheduler("LeastServedScheduler");
    mimo.SetSupply("BlackoutSupply");
    mimo.SetPowerModel("ns3::mmimo::PowerModel", "MaxAntennas", UintegerValue(32));
    mimo.SetPathLoss(CreateObject<mmimo::MacroPathLoss>());
    mimo.SetChannel(CreateObject<mmimo::FastSpectrumChannel>());
    const NetDeviceContainer cell = mimo.Install(nodes);
    EXPECT(mimo.AssignStreams(cell, 10) > 0);
    mimo.EnableTraces(folder);
    mimo.EnablePcap(folder + "/station.pcap", cell.Get(0), true, true);

    const auto station = DynamicCast<mmimo::BaseStationNetDevice>(cell.Get(0));
    const auto user = DynamicCast<mmimo::UserNetDevice>(cell.Get(2));
    const Ptr<mmimo::RadioNetDevice> radio = user;
    EXPECT(user->GetStation() == station && radio->GetId() == 1 && radio->IsLinkUp());
    EXPECT(radio->GetSpectrumChannel() == mimo.GetChannel() && radio->GetMtu() == 1500);
    EXPECT(radio->GetChannelModel() == mimo.GetChannelModel());
    EXPECT(radio->GetChannel()->GetNDevices() == 3);
    EXPECT(mimo.GetChannelModel()->GetSpectrumModel()->GetNumBands() == 16);
    EXPECT(DynamicCast<TwentyAllocator>(station->GetAllocator()));
    EXPECT(station->GetPowerModel()->GetProfile().maxAntennas == 32);

    Sinks sinks;
    sinks.Connect(station, "Allocation", &Sinks::OnAllocation);
    sinks.Connect(station, "PowerConsumption", &Sinks::OnPower);
    sinks.Connect(station, "MeanPower", &Sinks::OnValue);
    sinks.Connect(station, "Capacity", &Sinks::OnValue);
    sinks.Connect(station, "Interval", &Sinks::OnInterval);
    sinks.Connect(station, "Block", &Sinks::OnBlock);
    sinks.Connect(user, "Sinr", &Sinks::OnValue);
    for (const char* source : {"MacTx", "MacRx", "Sniffer", "PromiscSniffer"})
    {
        sinks.Connect(station, source, &Sinks::OnPacket);
        sinks.Connect(user, source, &Sinks::OnPacket);
    }

    // Each user sends ten datagrams, some of them in the blackout, and gets them back.
    InternetStackHelper().Install(nodes);
    const Ipv4InterfaceContainer ip = Ipv4AddressHelper("10.0.0.0", "255.255.255.0").Assign(cell);
    NeighborCacheHelper().PopulateNeighborCache();
    UdpEchoServerHelper(9).Install(nodes.Get(0));
    UdpEchoClientHelper client(ip.GetAddress(0), 9);
    client.SetAttribute("MaxPackets", UintegerValue(10));
    client.SetAttribute("Interval", TimeValue(MilliSeconds(5)));
    const ApplicationContainer clients = client.Install(NodeContainer(nodes.Get(1), nodes.Get(2)));
    for (uint32_t i = 0; i < clients.GetN(); ++i)
    {
        sinks.Connect(clients.Get(i), "Rx", &Sinks::OnPacket);
    }
    RunFor(100);
    mimo.CloseTraces();

    EXPECT(g_calls["Rx"] == 20 && g_calls["Interval"] == 100 && sinks.outages == 20);
    EXPECT(sinks.decodedBits[mmimo::Direction::DOWNLINK] >= 16000);
    EXPECT(sinks.decodedBits[mmimo::Direction::UPLINK] >= 16000);
    EXPECT(user->GetQueuedPackets(mmimo::Direction::UPLINK) == 0);
    EXPECT(sinks.energyJ > 0.08 * 30 && sinks.energyJ < 0.08 * 80);
    EXPECT(Near(DynamicCast<BlackoutSupply>(station->GetSupply())->GetDrawnJ(), sinks.energyJ));
    const mmimo::Table allocations(folder + "/allocations.csv");
    EXPECT(allocations.GetRowCount() == 100 && allocations.GetNumber(0, "supply_w") == 80);
    EXPECT(allocations.GetText(25, "state") == "outage");
    EXPECT(std::filesystem::file_size(folder + "/station.pcap") > 4000);

    // More than a queue holds.
    sinks.Connect(user, "MacTxDrop", &Sinks::OnPacket);
    for (int i = 0; i < 15; ++i)
    {
        user->Send(Create<Packet>(100), station->GetAddress(), 0x88B5);
    }
    EXPECT(g_calls["MacTxDrop"] == 5);
    Simulator::Destroy();
}

void
RunSectorsOnBatteries()
{
    mmimo::HexLayout layout(3, 500, 3);
    const int64_t streams = layout.AssignStreams(0);
    const NodeContainer masts(3);
    const NodeContainer phones(6);
    MobilityHelper mobility;
    mobility.SetPositionAllocator(layout.GetStationPositions(25));
    mobility.Install(masts);
    mobility.SetPositionAllocator(layout.DropUsers(2, 1.5));
    mobility.Install(phones);

    mmimo::NetworkHelper mimo;
    mimo.SetChannelAttribute("Fading", StringValue("statistical"));
    mimo.SetChannelAttribute("Estimation", StringValue("mmse"));
    mimo.SetStationAttribute("FullBuffer", BooleanValue(true));
    mimo.SetStationAttribute("Link", StringValue("nr"));
    mimo.SetScheduler("ns3::mmimo::ProportionalFairScheduler",
                      "AveragingIntervals",
                      UintegerValue(20));
    mimo.SetAllocator("ns3::mmimo::DualAllocator", "Rounding", StringValue("floor"));
    const NetDeviceContainer stations = mimo.InstallBaseStations(masts);
    const NetDeviceContainer users = mimo.InstallUsers(phones);
    mimo.AssignStreams(streams);
    layout.InstallAntennas(stations);
    mmimo::NetworkHelper::AttachToStrongest(users, stations);
    uint32_t devices = 0;
    Sinks sinks;
    for (uint32_t i = 0; i < 3; ++i)
    {
        devices += mmimo::NetworkHelper::GetCell(stations.Get(i)).GetN();
        const auto station = DynamicCast<mmimo::BaseStationNetDevice>(stations.Get(i));
        sinks.Connect(station->GetAllocator(), "Iteration", &Sinks::OnIteration);
    }
    EXPECT(devices == 9);

    mmimo::EnergyHelper batteries;
    batteries.Set("Policy", StringValue("rolling"));
    batteries.Set("Lifetime", TimeValue(Seconds(1)));
    const mmimo::energy::EnergySourceContainer sources = batteries.InstallBatteries(stations, 60);
    const Ptr<mmimo::StationEnergyModel> model =
        DynamicCast<mmimo::BatterySupply>(
            DynamicCast<mmimo::BaseStationNetDevice>(stations.Get(0))->GetSupply())
            ->GetEnergyModel();
    const mmimo::StationEnergyModel::Stock stock = model->GetStock();
    EXPECT(Near(stock.totalJ, 60) && Near(stock.aboveThresholdJ, 60));
    EXPECT(model->GetEnergySource() == sources.Get(0));
    mmimo::PowerSchedule sun;
    sun.Add(0, 30);
    sun.Add(0.02, 0);
    const auto panel = CreateObject<mmimo::ScheduledHarvester>();
    panel->SetSchedule(sun);
    panel->Feed(sources.Get(0));
    sinks.Connect(panel, "HarvestedPower", &Sinks::OnChange);
    sinks.Connect(model, "TotalEnergyConsumption", &Sinks::OnChange);
    RunFor(50);

    const double drawnJ = model->GetTotalEnergyConsumption();
    EXPECT(Near(panel->GetHarvestedJ(), 0.6) && drawnJ > 0.05 * 20 && drawnJ < 0.05 * 61);
    EXPECT(Near(sources.Get(0)->GetRemainingEnergy(), 60.6 - drawnJ));
    Simulator::Destroy();
}

void
AddBits(double* bits, const mmimo::IntervalReport& report)
{
    *bits += report.servedBits;
}

/// The bits that a cell of two users with full buffers carries in 10 ms.
double
RunCell(mmimo::NetworkHelper mimo,
        const std::function<void(mmimo::BaseStationNetDevice&)>& check = {})
{
    const NodeContainer nodes = MakeNodes(2);
    nodes.Get(0)->GetObject<MobilityModel>()->SetPosition({0, 0, 25});
    for (const uint32_t i : {1, 2})
    {
        nodes.Get(i)->GetObject<MobilityModel>()->SetPosition({200, 30.0 * i, 1.5});
    }
    mimo.SetStationAttribute("FullBuffer", BooleanValue(true));
    mimo.SetChannelAttribute("Subcarriers", UintegerValue(8));
    const auto station =
        DynamicCast<mmimo::BaseStationNetDevice>(mimo.InstallBaseStations(nodes.Get(0)).Get(0));
    const NetDeviceContainer users = mimo.InstallUsers(NodeContainer(nodes.Get(1), nodes.Get(2)));
    mmimo::NetworkHelper::Attach(users.Get(0), station);
    DynamicCast<mmimo::UserNetDevice>(users.Get(1))->Attach(station);
    double bits = 0;
    station->TraceConnectWithoutContext("Interval", MakeBoundCallback(&AddBits, &bits));
    RunFor(10);
    if (check)
    {
        check(*station);
    }
    Simulator::Destroy();
    return bits;
}

void
RunStockParts()
{
    for (const TypeId& type : {mmimo::DualAllocator::GetTypeId(),
                               mmimo::FixedAllocator::GetTypeId(),
                               mmimo::ExactAllocator::GetTypeId(),
                               mmimo::EfficiencyAllocator::GetTypeId(),
                               mmimo::LoadAllocator::GetTypeId()})
    {
        mmimo::NetworkHelper mimo;
        mimo.SetAllocator(type.GetName());
        EXPECT(RunCell(mimo) > 1e4);
    }
    for (const TypeId& type : {mmimo::RoundRobinScheduler::GetTypeId(),
                               mmimo::ProportionalFairScheduler::GetTypeId(),
                               mmimo::MaxRateScheduler::GetTypeId()})
    {
        mmimo::NetworkHelper mimo;
        mimo.SetScheduler(type.GetName());
        mimo.SetStationAttribute("Precoder", StringValue("rzf"));
        mimo.SetStationAttribute("Streams", UintegerValue(2));
        EXPECT(RunCell(mimo) > 1e4);
    }
    const auto adapter = CreateObject<mmimo::ThreeGppAdapter>();
    adapter->SetAttribute("Rows", UintegerValue(2));
    EXPECT(adapter->AssignStreams(100) > 0);
    mmimo::NetworkHelper mimo;
    mimo.SetChannelAttribute("ThreeGpp", PointerValue(adapter));
    mimo.SetPowerModel("ns3::mmimo::PowerModel", "MaxAntennas", UintegerValue(16));
    EXPECT(RunCell(mimo) > 1e4);
    EXPECT(IsRefused([] { mmimo::NetworkHelper().SetAllocator("NoSuchAllocator"); }));
    EXPECT(
        IsRefused([] { mmimo::NetworkHelper().SetStationAttribute("Streams", UintegerValue(0)); }));
}

/// Aggregates are filled by position, as a script may do, so their fields must keep their order.
void
UseSolvers()
{
    using namespace mmimo;
    const PowerProfile
        power{10, 1, 0.4, 40, 5, 8, 400, {SleepCost{true, 9, 0.5, 2}, SleepCost{}, SleepCost{}}};
    power.Validate();
    EXPECT(power.maxTxW == 40 && power.maxTxPerAntennaW == 5 && power.minAntennas == 8);
    EXPECT(power.CostOf(Sleep::MICRO).powerW == 9 && power.CostOf(Sleep::MICRO).transitionJ == 2);
    EXPECT(!power.CostOf(Sleep::LIGHT).available && !power.CostOf(Sleep::DEEP).available);
    EXPECT(Near(power.ConsumedW(45, 18), 100) && Near(PowerDraw{1, 2, 3, 4}.TotalW(), 6));

    // Of the 90 W above the static power, half go to the antennas and half to the amplifiers.
    int iterates = 0;
    const DualIterate best =
        SolveDual(DualProblem{power, 100, 5e6}, Rounding::BEST, 5, [&](const DualIterate&) {
            ++iterates;
        });
    const RelaxedPoint relaxed = best.relaxed;
    EXPECT(best.antennas == 45 && Near(best.txPowerW, 18) && iterates > 1 && best.iteration <= 5);
    EXPECT(Near(relaxed.antennas, 45) && Near(best.wanted.txPowerW, 18));
    EXPECT(best.lambda == 0 && best.beta > 0 && best.dualityGapBpsHz < 1e-6);
    EXPECT(SolveDual({power, 5, 5e6}, Rounding::FLOOR).antennas == 0);

    const Candidate first{0, Subcarriers{0, 16}, 100, 1, 1, 1e9, 0};
    const Candidate second{1, {0, 16}, 100};
    Request request{power,
                    100,
                    5e6,
                    16,
                    Precoder::ZF,
                    2,
                    0,
                    1e-3,
                    0.8,
                    1,
                    1,
                    100,
                    {first, second},
                    2e9,
                    0,
                    0,
                    0,
                    Sleep::AWAKE,
                    nullptr};
    EXPECT(request.maxBitsPerSymbol == 100 && request.downlinkBits == 2e9 &&
           first.queuedBits == 1e9);
    const Allocation shared = SolveSumRate(request, 5, [](const Allocation&) {});
    CheckAllocation(request, shared);
    EXPECT(shared.grants.size() == 2 &&
           Near(shared.grants.at(0).powerW, shared.txPowerW / 2, 0.01));
    CheckAllocation(
        request,
        Allocation{20, 3, {Grant{0, {0, 16}, 1, {}}, Grant{1, {0, 16}, 2}}, Sleep::AWAKE, 0, 0, 0});
    EXPECT(IsRefused([&] { CheckAllocation(request, SpreadEvenly(request, 80, 30)); }));
    request.candidates = {first};
    EXPECT(CreateObject<FixedAllocator>()->Allocate(request).antennas == 64);

    std::vector<Candidate> chosen;
    const auto scheduler = CreateObject<RoundRobinScheduler>();
    scheduler->Schedule({Demand{first, 100, 1, MAX_SUBCARRIERS}}, 16, 1, chosen);
    EXPECT(chosen.size() == 1 && chosen.at(0).subcarriers == Subcarriers{0, 16});
    scheduler->Notify(chosen.at(0), true, 1600);

    const IntervalReport interval{Seconds(1), 2, State::SLEEP, 3, shared, PowerDraw{}, 4, 5};
    const BlockReport block{Seconds(1), 2, 3, Direction::UPLINK, 4, 5, 6, 7, 8, true, 9};
    EXPECT(interval.supplyW == 3 && interval.servedBits == 5 && block.sinr == 6 &&
           block.queuedPackets == 9);
    EXPECT(Subcarriers{0, 8}.Overlap({6, 4}).End() == 8 && SwitchingCost{1, 2, 3, 4}.outageW == 4);
    const std::array<double, 2> snrs{0.5, 1.5};
    EXPECT(Near(SumLog2OnePlus(snrs.data(), snrs.size(), 2), 3));
    EXPECT(Near(WToDbm(DbmToW(46)), 46) && Near(RatioToDb(DbToRatio(3)), 3));
    EXPECT(MAX_ANTENNAS >= 16384 && MAX_STREAMS >= 256 && MAX_STATIONS >= 1024 &&
           MAX_USERS >= 20000);
    EXPECT(MAX_POWER_W >= 1e9 && MIN_PA_EFFICIENCY <= 1e-6 && MAX_TRANSITION_S >= 3600 &&
           MAX_TRANSITION_J >= 1e9);
}

void
UseFading()
{
    using namespace mmimo;
    const Subcarriers band{0, 256};
    const auto mean = [](const std::vector<double>& values) {
        return std::accumulate(values.begin(), values.end(), 0.0) /
               static_cast<double>(values.size());
    };
    // Zero forcing of two streams on 64 antennas leaves a mean gain of 63, with a deviation of 7.9.
    const BeamGroup group{0, 64, Precoder::ZF, 3, 0, {Stream{0, {}, 0}, Stream{1}}};
    const std::array<double, 2> powers{2, 1};
    std::vector<double> gains;
    for (const Fidelity fidelity : {Fidelity::EXPLICIT, Fidelity::STATISTICAL, Fidelity::NONE})
    {
        const std::unique_ptr<Fading> fading = Fading::Create(fidelity, 7);
        fading->GetGains(group, 0, band, gains);
        EXPECT(gains.size() == 512 && Near(2 * mean(gains), 63, 0.05));
        std::vector<double> total(band.count);
        fading->AddReceived(group, 0, band, powers.data(), 0, 0.5, total.data());
        EXPECT(Near(mean(total), 63, 0.05));
        fading->GetExpectedGains(group, 0, band, gains);
        EXPECT(Near(gains.at(0), 63, 0.7));
    }
    const std::unique_ptr<Fading> fading = Fading::Create(Fidelity::EXPLICIT, 7);
    std::vector<std::complex<double>> amplitudes;
    fading->GetAmplitudes(group, 0, band, amplitudes);
    fading->GetGains(group, 0, band, gains);
    EXPECT(Near(std::norm(amplitudes.at(5)), gains.at(5), 1e-3));
    fading->GetAntennaGains(group, 0, band, gains);
    EXPECT(Near(mean(gains), 1, 0.05));
    EXPECT(Near(Stream{0, {PilotSource{0, 6, 1}, PilotSource{1, 3}}}.EstimateQuality(0), 0.6));
    EXPECT(Near(CreateObject<MacroPathLoss>()->GetLossDb(100), 90.5));
}

void
UseFilesAndPresets(const std::string& folder)
{
    using namespace mmimo;
    const std::string path = folder + "/supply.csv";
    std::ofstream(path) << "# seconds;watts\n0;100\n1,5;60,5\n";
    Table table(path);
    table.AssumeColumns({"time_s", "power_w"});
    const Table copy = table;
    EXPECT(copy.GetColumns().size() == 2 && copy.HasColumn("power_w") && copy.GetLine(1) == 3);
    EXPECT(copy.GetNumber(1, "power_w") == 60.5 && copy.GetText(1, "time_s") == "1,5");
    EXPECT(IsRefused([&] { copy.RefuseRow(0, "not wanted"); }));
    EXPECT(Table::MAX_BYTES >= (16U << 20) && Table::MAX_COLUMNS >= 4096);

    const PowerSchedule schedule = PowerSchedule::Read(path);
    EXPECT(schedule.GetPowerW(Seconds(2)) == 60.5 && schedule.GetNextStep(Time()) == Seconds(1.5));
    const auto supply = CreateObject<ScheduledSupply>();
    supply->SetAttribute("File", StringValue(path));
    EXPECT(Near(supply->GetBudgetW(Seconds(1)), 100) && !supply->GetSchedule().IsEmpty());
    supply->SetSchedule({});

    const PowerPreset preset = PowerPreset::Get("tr38864-set1-cat1", 6);
    const auto model = CreateObject<PowerModel>();
    preset.ApplyTo(*model);
    preset.ApplyTo(*supply);
    EXPECT(PowerPreset::GetNames().size() >= 7 && !preset.attributes.empty());
    EXPECT(Near(model->GetProfile().staticW, 330) && model->GetSwitchingCost().antennaWakeJ == 0);
    EXPECT(Near(supply->GetBudgetW(Seconds(1)), DbmToW(preset.gridPowerDbm)));
    PowerPreset::Get("earth-macro").SetDefaults();
    EXPECT(CreateObject<PowerModel>()->GetProfile().maxAntennas == 6);
    Simulator::Destroy();
}

/// The file holds every default of the release, but for four streams of zero forcing.
void
LoadDefaults(const std::string& path)
{
    Config::SetDefault("ns3::ConfigStore::Filename", StringValue(path));
    Config::SetDefault("ns3::ConfigStore::Mode", StringValue("Load"));
    Config::SetDefault("ns3::ConfigStore::FileFormat", StringValue("RawText"));
    ConfigStore().ConfigureDefaults();
    const double bits = RunCell(mmimo::NetworkHelper(), [](mmimo::BaseStationNetDevice& station) {
        StringValue precoder;
        UintegerValue streams;
        station.GetAttribute("Precoder", precoder);
        station.GetAttribute("Streams", streams);
        EXPECT(precoder.Get() == "zf" && streams.Get() == 4);
        EXPECT(station.GetPowerModel()->GetProfile().maxAntennas == 500);
    });
    EXPECT(bits > 1e4);
}

} // namespace

int
main(int argc, char* argv[])
{
    const std::string folder =
        (std::filesystem::temp_directory_path() / ("mmimo-script-" + std::to_string(getpid())))
            .string();
    try
    {
        if (argc != 2)
        {
            throw std::invalid_argument("give the path of defaults.txt");
        }
        RunOwnParts(folder);
        RunSectorsOnBatteries();
        RunStockParts();
        UseSolvers();
        UseFading();
        UseFilesAndPresets(folder);
        LoadDefaults(argv[1]);
    }
    catch (const std::exception& error)
    {
        Expect(false, error.what(), __LINE__);
    }
    std::error_code ignored;
    std::filesystem::remove_all(folder, ignored);
    for (const char* name : {"Allocate",
                             "Begin",
                             "GetPriority",
                             "OnGranted",
                             "Allocation",
                             "PowerConsumption",
                             "MeanPower",
                             "Capacity",
                             "Interval",
                             "Block",
                             "Sinr",
                             "MacTx",
                             "MacTxDrop",
                             "MacRx",
                             "Sniffer",
                             "PromiscSniffer",
                             "Iteration",
                             "HarvestedPower",
                             "TotalEnergyConsumption"})
    {
        Expect(g_calls[name] > 0, (name + std::string(" was called")).c_str(), __LINE__);
    }
    std::cout << g_failures << " checks failed\n";
    return g_failures == 0 ? 0 : 1;
}
