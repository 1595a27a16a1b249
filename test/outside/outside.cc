// SPDX-License-Identifier: GPL-2.0-only

// Sends ten datagrams through a cell, and fails unless all of them arrive.

#include "ns3/internet-stack-helper.h"
#include "ns3/ipv4-address-helper.h"
#include "ns3/massive-mimo-module.h"
#include "ns3/mobility-helper.h"
#include "ns3/packet-sink-helper.h"
#include "ns3/packet-sink.h"
#include "ns3/simulator.h"
#include "ns3/udp-echo-helper.h"
#include "ns3/uinteger.h"

#include <iostream>

using namespace ns3;

int
main()
{
    const NodeContainer nodes(2);
    MobilityHelper().Install(nodes);
    mmimo::NetworkHelper mimo;
    const NetDeviceContainer cell = mimo.Install(nodes);
    InternetStackHelper().Install(nodes);
    const Ipv4Address user =
        Ipv4AddressHelper("10.0.0.0", "255.255.255.0").Assign(cell).GetAddress(1);

    UdpEchoClientHelper source(user, 9);
    source.SetAttribute("MaxPackets", UintegerValue(10));
    source.SetAttribute("PacketSize", UintegerValue(100));
    source.SetAttribute("Interval", TimeValue(MilliSeconds(50)));
    source.Install(nodes.Get(0));
    const ApplicationContainer sink =
        PacketSinkHelper("ns3::UdpSocketFactory", InetSocketAddress(user, 9)).Install(nodes.Get(1));

    Simulator::Stop(Seconds(1));
    Simulator::Run();
    const uint64_t bytes = DynamicCast<PacketSink>(sink.Get(0))->GetTotalRx();
    Simulator::Destroy();
    std::cout << bytes << " of 1000 bytes arrived\n";
    return bytes == 1000 ? 0 : 1;
}
