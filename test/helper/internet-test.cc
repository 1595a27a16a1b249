// SPDX-License-Identifier: GPL-2.0-only

#include "test/network-fixture.h"
#include "test/scratch-file.h"

#include "ns3/flow-monitor-helper.h"
#include "ns3/internet-stack-helper.h"
#include "ns3/ipv4-address-helper.h"
#include "ns3/ipv4-global-routing-helper.h"
#include "ns3/ipv6-address-helper.h"
#include "ns3/mobility-helper.h"
#include "ns3/pcap-file.h"
#include "ns3/point-to-point-helper.h"
#include "ns3/udp-socket-factory.h"

using namespace ns3;
using namespace ns3::mmimo;

namespace
{

/// Two cells of two users each, whose stations are wired together, with nothing but stock helpers.
struct TwoCells : test::FreshSimulator
{
    NodeContainer nodes{6};
    NetworkHelper helper;
    std::array<NetDeviceContainer, 2> cells;
    std::array<Ipv4InterfaceContainer, 2> addresses;
    std::map<uint32_t, std::vector<uint32_t>> received; ///< by node: the sizes

    TwoCells()
    {
        MobilityHelper mobility;
        mobility.SetPositionAllocator("ns3::GridPositionAllocator",
                                      "DeltaX",
                                      DoubleValue(100),
                                      "DeltaY",
                                      DoubleValue(1000),
                                      "GridWidth",
                                      UintegerValue(3));
        mobility.Install(nodes);
        InternetStackHelper().Install(nodes);
        Ipv4AddressHelper subnets("10.0.0.0", "255.255.255.0");
        for (uint32_t c = 0; c < 2; ++c)
        {
            cells.at(c) =
                helper.Install({nodes.Get(3 * c), nodes.Get(3 * c + 1), nodes.Get(3 * c + 2)});
            addresses.at(c) = subnets.Assign(cells.at(c));
            subnets.NewNetwork();
        }
        PointToPointHelper wire;
        wire.SetDeviceAttribute("DataRate", StringValue("1Gbps"));
        subnets.Assign(wire.Install(nodes.Get(0), nodes.Get(3)));
        Ipv4GlobalRoutingHelper::PopulateRoutingTables();
        for (uint32_t n = 0; n < 6; ++n)
        {
            Listen(n, InetSocketAddress(Ipv4Address::GetAny(), 9));
        }
    }

    void Listen(uint32_t node, const Address& address)
    {
        const Ptr<Socket> socket =
            Socket::CreateSocket(nodes.Get(node), UdpSocketFactory::GetTypeId());
        socket->Bind(address);
        socket->SetRecvCallback(MakeCallback(&TwoCells::Receive, this));
    }

    void Receive(Ptr<Socket> socket)
    {
        received[socket->GetNode()->GetId()].push_back(socket->Recv()->GetSize());
    }

    /// Sends packets at once, and gives them time to arrive.
    void Send(uint32_t node, const Address& to, const std::vector<uint32_t>& sizes)
    {
        const Ptr<Socket> socket =
            Socket::CreateSocket(nodes.Get(node), UdpSocketFactory::GetTypeId());
        socket->SetAllowBroadcast(true);
        Simulator::ScheduleWithContext(node, Time(), [=] {
            for (const uint32_t size : sizes)
            {
                socket->SendTo(Create<Packet>(size), 0, to);
            }
        });
        Wait(0.1);
    }

    static void Wait(double seconds)
    {
        Simulator::Stop(Seconds(seconds));
        Simulator::Run();
    }
};

using Sizes = std::vector<uint32_t>;

} // namespace

BOOST_FIXTURE_TEST_SUITE(StockInternet, TwoCells)

BOOST_AUTO_TEST_CASE(ArpRoutingAndFlowMonitorWorkAcrossCells)
{
    FlowMonitorHelper flows;
    const Ptr<FlowMonitor> monitor = flows.InstallAll();
    const InetSocketAddress target(addresses[1].GetAddress(2), 9);
    Send(1, target, {1, 1400});
    Send(1, target, {20000, 0, 7});
    BOOST_TEST((received == decltype(received){{5, {1, 1400, 20000, 0, 7}}}));
    BOOST_TEST(monitor->GetFlowStats().begin()->second.rxPackets == 2U);
    BOOST_TEST(monitor->GetFlowStats().begin()->second.timesForwarded == 4U);
}

BOOST_AUTO_TEST_CASE(TheStationRelaysUnicastAndBroadcast)
{
    Send(1, InetSocketAddress(addresses[0].GetAddress(2), 9), {10});
    Send(1, InetSocketAddress("10.0.0.255", 9), {20});
    Send(0, InetSocketAddress("10.0.0.255", 9), {30});
    BOOST_TEST((received == decltype(received){{0, {20}}, {1, {30}}, {2, {10, 20, 30}}}));
}

BOOST_AUTO_TEST_CASE(Ipv6FindsItsNeighbours)
{
    const Ipv6InterfaceContainer six =
        Ipv6AddressHelper("2001:db8::", Ipv6Prefix(64)).Assign(cells[0]);
    Listen(2, Inet6SocketAddress(Ipv6Address::GetAny(), 10));
    Wait(1.1);
    Send(1, Inet6SocketAddress(six.GetAddress(2, 1), 10), {100});
    Send(0, Inet6SocketAddress(six.GetAddress(2, 1), 10), {200});
    BOOST_TEST(received[2] == (Sizes{100, 200}));
}

BOOST_AUTO_TEST_CASE(FlowControlHoldsABurstAboveTheUsersQueue)
{
    cells[0].Get(1)->SetAttribute("QueuePackets", UintegerValue(3));
    const InetSocketAddress station(addresses[0].GetAddress(0), 9);
    Send(1, station, {1});
    Send(1, station, Sizes(10, 500));
    BOOST_TEST(received[0].size() == 11U);
}

BOOST_AUTO_TEST_CASE(PcapHoldsEthernetFrames)
{
    const test::ScratchFile file("");
    helper.EnablePcap(file.GetPath(), cells[0].Get(1), false, true);
    Send(0, InetSocketAddress("10.0.0.255", 9), {100});
    helper.CloseTraces();

    PcapFile pcap;
    pcap.Open(file.GetPath(), std::ios::in);
    std::array<uint8_t, 200> frame{};
    std::array<uint32_t, 5> header{};
    pcap.Read(frame.data(), frame.size(), header[0], header[1], header[2], header[3], header[4]);
    BOOST_TEST(pcap.GetDataLinkType() == 1U);
    BOOST_TEST(header[3] == 14U + 20 + 8 + 100);
    BOOST_TEST((frame[0] == 0xFF && frame[12] == 0x08 && frame[13] == 0 && frame[14] == 0x45));
}

BOOST_AUTO_TEST_SUITE_END()
