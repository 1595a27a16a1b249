// SPDX-License-Identifier: GPL-2.0-only

// An allocator that is defined in a script: four antennas for each user that is being served.

#include "ns3/boolean.h"
#include "ns3/command-line.h"
#include "ns3/double.h"
#include "ns3/massive-mimo-module.h"
#include "ns3/mobility-helper.h"
#include "ns3/simulator.h"

#include <iostream>

using namespace ns3;

class FourEachAllocator : public mmimo::Allocator
{
  public:
    static TypeId GetTypeId()
    {
        static const TypeId tid = TypeId("FourEachAllocator")
                                      .SetParent<mmimo::Allocator>()
                                      .AddConstructor<FourEachAllocator>();
        return tid;
    }

    mmimo::Allocation Allocate(const mmimo::Request& request) override
    {
        const auto wanted = static_cast<uint32_t>(4 * request.candidates.size());
        const uint32_t antennas =
            std::clamp(wanted, request.power.minAntennas, request.power.maxAntennas);
        const double txW = request.power.MaxTxW(antennas, request.budgetW);
        return txW > 0 ? mmimo::SpreadEvenly(request, antennas, txW) : mmimo::Allocation{};
    }
};

NS_OBJECT_ENSURE_REGISTERED(FourEachAllocator);

void
PrintInterval(const mmimo::IntervalReport& report)
{
    std::cout << report.start.As(Time::MS) << ": " << report.allocation.antennas << " antennas, "
              << report.allocation.txPowerW << " W, " << report.capacityBps / 1e6 << " Mbit/s\n";
}

int
main(int argc, char* argv[])
try
{
    mmimo::SettingWatch settings;
    settings.Follow([&] { CommandLine(__FILE__).Parse(argc, argv); });

    NodeContainer nodes(6);
    MobilityHelper mobility;
    mobility.SetPositionAllocator("ns3::GridPositionAllocator", "DeltaX", DoubleValue(100));
    mobility.Install(nodes);

    mmimo::NetworkHelper mimo;
    mimo.SetAllocator("FourEachAllocator");
    mimo.SetStationAttribute("FullBuffer", BooleanValue(true));
    const Ptr<NetDevice> station = mimo.Install(nodes).Get(0);
    station->TraceConnectWithoutContext("Interval", MakeCallback(&PrintInterval));

    settings.RefuseUnused();
    Simulator::Stop(MilliSeconds(3));
    Simulator::Run();
    Simulator::Destroy();
}

catch (const std::exception& error)
{
    std::cerr << "mmimo-custom-allocator: " << error.what() << '\n';
    return 1;
}
