// SPDX-License-Identifier: GPL-2.0-only

// Voice calls in a cell that bulk TCP overloads, with and without a traffic class.

#include "ns3/applications-module.h"
#include "ns3/core-module.h"
#include "ns3/internet-module.h"
#include "ns3/massive-mimo-module.h"
#include "ns3/mobility-module.h"

#include <iostream>

using namespace ns3;

namespace
{

constexpr uint32_t USERS = 8;
constexpr uint8_t EXPEDITED_FORWARDING = 46;

/// Sends a voice frame every 20 ms, with the time in it.
void
Talk(const Ptr<Socket>& socket)
{
    const auto packet = Create<Packet>(160);
    packet->AddHeader(SeqTsHeader());
    socket->Send(packet);
    Simulator::Schedule(MilliSeconds(20), &Talk, socket);
}

void
Listen(Time* longest, Ptr<Socket> socket)
{
    SeqTsHeader header;
    socket->Recv()->RemoveHeader(header);
    *longest = std::max(*longest, Simulator::Now() - header.GetTs());
}

void
Simulate(bool classified, mmimo::SettingWatch& settings)
{
    NodeContainer nodes(1 + USERS);
    MobilityHelper().Install(nodes);
    nodes.Get(0)->GetObject<MobilityModel>()->SetPosition({500, 0, 0});

    mmimo::NetworkHelper mimo;
    mimo.SetChannelAttribute("Fading", StringValue("statistical"));
    mimo.SetScheduler("ns3::mmimo::QosScheduler");
    if (classified)
    {
        mmimo::TrafficClass voice;
        voice.dscps = {EXPEDITED_FORWARDING};
        voice.delayBudget = MilliSeconds(10);
        mimo.AddTrafficClass(voice);
    }
    mimo.AssignStreams(0);
    const NetDeviceContainer devices = mimo.Install(nodes);
    InternetStackHelper().Install(nodes);
    const Ipv4InterfaceContainer ip =
        Ipv4AddressHelper("10.0.0.0", "255.255.255.0").Assign(devices);
    NeighborCacheHelper().PopulateNeighborCache();

    Time longest;
    ApplicationContainer sinks;
    for (uint32_t user = 1; user <= USERS; ++user)
    {
        const InetSocketAddress target(ip.GetAddress(user), 9000);
        BulkSendHelper("ns3::TcpSocketFactory", target).Install(nodes.Get(0));
        sinks.Add(PacketSinkHelper("ns3::TcpSocketFactory", target).Install(nodes.Get(user)));

        const auto ear = Socket::CreateSocket(nodes.Get(user), UdpSocketFactory::GetTypeId());
        ear->Bind(target);
        ear->SetRecvCallback(MakeBoundCallback(&Listen, &longest));
        const auto mouth = Socket::CreateSocket(nodes.Get(0), UdpSocketFactory::GetTypeId());
        mouth->Connect(target);
        mouth->SetIpTos(EXPEDITED_FORWARDING << 2);
        Simulator::ScheduleWithContext(0, MicroSeconds(2300 * user), &Talk, mouth);
    }

    settings.RefuseUnused();
    Simulator::Stop(Seconds(1));
    Simulator::Run();
    uint64_t bytes = 0;
    for (auto sink = sinks.Begin(); sink != sinks.End(); ++sink)
    {
        bytes += DynamicCast<PacketSink>(*sink)->GetTotalRx();
    }
    std::cout << (classified ? "With" : "Without") << " a class: voice takes at most "
              << longest.GetSeconds() * 1e3 << " ms, and TCP gets "
              << static_cast<double>(bytes) * 8 / 1e6 << " Mbit/s\n";
    Simulator::Destroy();
}

} // namespace

int
main(int argc, char* argv[])
{
    try
    {
        mmimo::SettingWatch settings;
        settings.Follow([&] { CommandLine(__FILE__).Parse(argc, argv); });
        Simulate(false, settings);
        Simulate(true, settings);
    }
    catch (const std::exception& error)
    {
        std::cerr << "mmimo-voice: " << error.what() << '\n';
        return 1;
    }
}
