// SPDX-License-Identifier: GPL-2.0-only

// One station sends UDP to one user. Copy this file to start a scenario of your own.

#include "ns3/applications-module.h"
#include "ns3/core-module.h"
#include "ns3/internet-module.h"
#include "ns3/massive-mimo-module.h"
#include "ns3/mobility-module.h"

#include <iostream>

using namespace ns3;

int
main(int argc, char* argv[])
{
    std::string output = "results";
    CommandLine cmd(__FILE__);
    cmd.AddValue("output", "The folder for the traces", output);
    try
    {
        mmimo::SettingWatch settings;
        settings.Follow([&] { cmd.Parse(argc, argv); });

        NodeContainer nodes(2);
        MobilityHelper().Install(nodes);
        nodes.Get(1)->GetObject<MobilityModel>()->SetPosition({500, 0, 0});

        mmimo::NetworkHelper mimo;
        mimo.SetAllocator("ns3::mmimo::DualAllocator", "MaxIterations", UintegerValue(5));
        NetDeviceContainer stations = mimo.InstallBaseStations(nodes.Get(0));
        NetDeviceContainer users = mimo.InstallUsers(nodes.Get(1));
        mimo.AttachToStrongest(users, stations);
        mimo.EnableTraces(output);

        InternetStackHelper().Install(nodes);
        Ipv4InterfaceContainer ip =
            Ipv4AddressHelper("10.0.0.0", "255.255.255.0").Assign({stations, users});
        NeighborCacheHelper().PopulateNeighborCache();

        InetSocketAddress target(ip.GetAddress(1), 9000);
        OnOffHelper source("ns3::UdpSocketFactory", target);
        source.SetConstantRate(DataRate("20Mbps"), 1250);
        source.Install(nodes.Get(0));
        ApplicationContainer sink =
            PacketSinkHelper("ns3::UdpSocketFactory", target).Install(nodes.Get(1));

        settings.RefuseUnused(); // attributes on the command line that would have no effect
        Simulator::Stop(Seconds(1));
        Simulator::Run();
        const uint64_t bytes = DynamicCast<PacketSink>(sink.Get(0))->GetTotalRx();
        std::cout << "Received " << static_cast<double>(bytes) * 8 / 1e6 << " Mbit in 1 s\n";
        Simulator::Destroy();
    }
    catch (const std::exception& error)
    {
        std::cerr << "mmimo-simple: " << error.what() << '\n';
        return 1;
    }
}
