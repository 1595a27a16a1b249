// SPDX-License-Identifier: GPL-2.0-only

#include "scenario.h"

#include "../../model/internal/mmimo-check.h"
#include "file-queues.h"

#include "ns3/boolean.h"
#include "ns3/double.h"
#include "ns3/pointer.h"
#include "ns3/queue-disc.h"
#include "ns3/simulator.h"
#include "ns3/traffic-control-layer.h"

namespace ns3::mmimo::example
{
namespace
{

/// Behind those of the layout and the channel, which so do not depend on the traffic.
enum Streams : int64_t
{
    TRAFFIC_STREAM = 999,
    INTERNET_STREAMS,
};

constexpr uint64_t WIRE_DELAY_MS = 1;

void
CountPacket(uint64_t* count, Ptr<const Packet> /*packet*/)
{
    ++*count;
}

/// The queue discs that hold a device's packets while flow control stops it.
std::vector<Ptr<QueueDisc>>
GetDiscs(const Ptr<NetDevice>& device)
{
    const auto control = device->GetNode()->GetObject<TrafficControlLayer>();
    const Ptr<QueueDisc> root = control ? control->GetRootQueueDiscOnDevice(device) : nullptr;
    if (root && root->GetWakeMode() != QueueDisc::WAKE_CHILD)
    {
        return {root};
    }
    std::vector<Ptr<QueueDisc>> children;
    for (size_t i = 0; root && i < root->GetNQueueDiscClasses(); ++i)
    {
        children.push_back(root->GetQueueDiscClass(i)->GetQueueDisc());
    }
    return children;
}

/// Stops behind the events that end an interval now, and before those that start the next.
void
StopBetweenIntervals()
{
    Simulator::Stop(Time());
}

} // namespace

Scenario::Scenario(const ScenarioSettings& settings, NetworkHelper& helper)
    : m_settings(settings),
      m_hasPackets(settings.traffic != "full" && settings.traffic != "none"),
      m_traffic(TRAFFIC_STREAM)
{
    constexpr uint32_t MAX_FLOWS = 16000;
    if (m_hasPackets && settings.CountUsers() > MAX_FLOWS)
    {
        Refuse("The server has ports for ",
               MAX_FLOWS,
               " flows, so more users need full or no traffic");
    }
    const auto devices = settings.Install(helper);
    m_stations = devices.stations;
    m_users = devices.users;
    m_decodedBits.resize(m_users.GetN());

    const bool up = settings.direction == "up";
    if (GetStation(0)->GetTimeShare(Direction::UPLINK) == 0 && settings.traffic != "none" &&
        (up || settings.traffic == "tcp" || settings.traffic == "ping"))
    {
        Refuse("DownlinkShare is 1 or the TddPattern has no U, which leaves no uplink for this "
               "traffic");
    }

    const NetDeviceContainer all(m_stations, m_users);
    for (uint32_t i = 0; i < all.GetN(); ++i)
    {
        const Ptr<NetDevice> device = all.Get(i);
        const bool isStation = i < m_stations.GetN();
        if (settings.traffic == "full" && isStation != up)
        {
            device->SetAttribute("FullBuffer", BooleanValue(true));
        }
        device->TraceConnectWithoutContext(
            "MacTx",
            MakeBoundCallback(&CountPacket, &m_totals.offeredPackets));
        device->TraceConnectWithoutContext(
            "MacRx",
            MakeBoundCallback(&CountPacket, &m_totals.deliveredPackets));
        device->TraceConnectWithoutContext(
            "MacTxDrop",
            MakeBoundCallback(&CountPacket, &m_totals.droppedPackets));
        if (isStation)
        {
            device->TraceConnectWithoutContext("Interval",
                                               MakeCallback(&Scenario::OnInterval, this));
            device->TraceConnectWithoutContext("Block", MakeCallback(&Scenario::OnBlock, this));
        }
        if (PointerValue model;
            device->GetAttributeFailSafe("EnergyModel", model) && model.GetObject())
        {
            model.GetObject()->TraceConnectWithoutContext(
                "Energy",
                Callback<void, double>(
                    [this](double energyJ) { m_totals.userEnergyJ += energyJ; }));
        }
    }
    if (m_hasPackets)
    {
        Wire();
        WatchLosses();
    }
    if (settings.warmup.IsStrictlyPositive())
    {
        // In two steps, so that it comes behind the events that end the warm-up's last interval.
        Simulator::Schedule(RoundUp(settings.warmup),
                            [this] { Simulator::ScheduleNow(&Scenario::EndWarmup, this); });
    }
}

void
Scenario::Wire()
{
    WireSettings wire;
    wire.delay = MilliSeconds(WIRE_DELAY_MS);
    if (m_settings.traffic == "ftp")
    {
        // A file crosses the wire as one burst, whatever its size.
        wire.rate = DataRate("1000000000Gbps");
        wire.queuePackets = 1000000000;
    }
    Backhaul backhaul(wire);
    backhaul.Install(m_stations, m_users);
    backhaul.AssignStreams(INTERNET_STREAMS);
    for (uint32_t user = 0; user < m_users.GetN(); ++user)
    {
        AddFlow(user, backhaul);
    }
}

void
Scenario::WatchLosses()
{
    PacketMeter& meter = m_traffic.GetPackets();
    meter.SetDeadline(m_settings.delayTarget + MilliSeconds(WIRE_DELAY_MS));
    const Callback<void, Ptr<const QueueDiscItem>> onDrop(
        [&meter](const Ptr<const QueueDiscItem>& item) { meter.OnLoss(item->GetPacket()); });
    const NetDeviceContainer all(m_stations, m_users);
    for (uint32_t i = 0; i < all.GetN(); ++i)
    {
        const Ptr<NetDevice> device = all.Get(i);
        device->TraceConnectWithoutContext("MacTxDrop", MakeCallback(&PacketMeter::OnLoss, &meter));
        for (const Ptr<QueueDisc>& disc : GetDiscs(device))
        {
            disc->TraceConnectWithoutContext("Drop", onDrop);
        }
    }
}

void
Scenario::AddFlow(uint32_t user, const Backhaul& backhaul)
{
    const Ptr<Node> server = backhaul.GetServer();
    const bool up = m_settings.direction == "up";
    const Ptr<Node> node = m_users.Get(user)->GetNode();
    const Ptr<Node> from = up ? node : server;
    const Ptr<Node> to = up ? server : node;
    const Ipv4Address address =
        up ? backhaul.GetServerAddress(GetUser(user)) : backhaul.GetUserAddress(GetUser(user));
    if (m_settings.traffic == "tcp")
    {
        m_traffic.AddTcp(from, to, address);
    }
    else if (m_settings.traffic == "ftp")
    {
        const FileSettings files{m_settings.rate,
                                 m_settings.fileBytes,
                                 m_settings.packetBytes,
                                 MilliSeconds(WIRE_DELAY_MS)};
        MakeRoomForFiles(files, GetUser(user), up ? Direction::UPLINK : Direction::DOWNLINK);
        m_traffic.AddFtp(from, to, address, files);
    }
    else if (m_settings.traffic == "ping")
    {
        m_traffic.AddPing(from, to, address);
    }
    else
    {
        m_traffic.AddUdp(from, to, address, m_settings.rate, m_settings.packetBytes);
    }
}

Time
Scenario::RoundUp(const Time& duration) const
{
    const Time interval = GetStation(0)->GetInterval();
    const int64_t step = interval.GetTimeStep();
    return interval * ((duration.GetTimeStep() + step - 1) / step);
}

void
Scenario::Run(const Time& duration)
{
    StopAfter(duration);
    Simulator::Run();
}

void
Scenario::StopAfter(const Time& duration)
{
    const Time end = Simulator::Now() + RoundUp(duration);
    if (m_settings.warmup.IsStrictlyPositive() && end <= RoundUp(m_settings.warmup))
    {
        Refuse("--warmup is ",
               m_settings.warmup.GetSeconds(),
               " s, which leaves no whole interval of a --duration of ",
               end.GetSeconds(),
               " s");
    }
    Simulator::Schedule(RoundUp(duration), &StopBetweenIntervals);
}

void
Scenario::EndWarmup()
{
    m_measuredFrom = Simulator::Now();
    Totals totals;
    totals.offeredPackets = m_totals.offeredPackets;
    totals.deliveredPackets = m_totals.deliveredPackets;
    totals.droppedPackets = m_totals.droppedPackets;
    m_totals = totals;
    std::fill(m_decodedBits.begin(), m_decodedBits.end(), 0);
    m_traffic.Restart();
}

void
Scenario::OnInterval(const IntervalReport& report)
{
    m_totals.intervals += 1;
    m_totals.downlinkIntervals += report.downlinkShare > 0 ? 1 : 0;
    const bool up = m_settings.direction.front() == 'u';
    m_totals.directionIntervals += (up ? report.uplinkShare : report.downlinkShare) > 0 ? 1 : 0;
    m_totals.outages += report.state == State::OUTAGE ? 1 : 0;
    m_totals.capacityBps += report.capacityBps;
    m_totals.antennas += report.allocation.antennas;
    m_totals.txPowerW += report.allocation.txPowerW;
    m_totals.energyJ += report.draw.energyJ;
}

void
Scenario::OnBlock(const BlockReport& report)
{
    if ((report.direction == Direction::UPLINK) != (m_settings.direction.front() == 'u'))
    {
        return;
    }
    m_totals.resourceShares += report.resourceShare;
    m_totals.firstTransmissions += report.attempt == 1 ? 1 : 0;
    m_totals.firstFailures += report.attempt == 1 && !report.decoded ? 1 : 0;
    if (!m_hasPackets && report.decoded)
    {
        const uint32_t user = report.user - GetUser(0)->GetId();
        if (user < m_decodedBits.size())
        {
            m_decodedBits[user] += static_cast<double>(report.bits);
        }
    }
}

const NetDeviceContainer&
Scenario::GetStations() const
{
    return m_stations;
}

const NetDeviceContainer&
Scenario::GetUsers() const
{
    return m_users;
}

Ptr<BaseStationNetDevice>
Scenario::GetStation(uint32_t cell) const
{
    return StaticCast<BaseStationNetDevice>(m_stations.Get(cell));
}

Ptr<UserNetDevice>
Scenario::GetUser(uint32_t user) const
{
    return StaticCast<UserNetDevice>(m_users.Get(user));
}

const ScenarioSettings&
Scenario::GetSettings() const
{
    return m_settings;
}

const Traffic&
Scenario::GetTraffic() const
{
    return m_traffic;
}

double
Scenario::GetMeasuredS() const
{
    return (Simulator::Now() - m_measuredFrom).GetSeconds();
}

Totals
Scenario::GetTotals() const
{
    Totals totals = m_totals;
    for (uint32_t u = 0; u < m_users.GetN(); ++u)
    {
        const Ptr<UserNetDevice> user = GetUser(u);
        totals.queuedPackets +=
            user->GetQueuedPackets(Direction::DOWNLINK) + user->GetQueuedPackets(Direction::UPLINK);

        // Flow control moves a user's overload up into its queue disc.
        for (const Ptr<QueueDisc>& disc : GetDiscs(user))
        {
            const uint32_t dropped = disc->GetStats().nTotalDroppedPackets;
            totals.offeredPackets += dropped + disc->GetNPackets();
            totals.droppedPackets += dropped;
            totals.queuedPackets += disc->GetNPackets();
        }
    }
    return totals;
}

double
Scenario::GetGoodputBps(uint32_t user) const
{
    const double bits =
        m_hasPackets ? 8 * static_cast<double>(m_traffic.GetBytes(user)) : m_decodedBits.at(user);
    return bits / GetMeasuredS();
}

double
Scenario::GetGoodputBps() const
{
    double sum = 0;
    for (uint32_t user = 0; user < m_users.GetN(); ++user)
    {
        sum += GetGoodputBps(user);
    }
    return sum;
}

double
Scenario::GetMeanDelayS() const
{
    return m_traffic.GetMeanDelayS();
}

} // namespace ns3::mmimo::example
