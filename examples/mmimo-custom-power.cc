// SPDX-License-Identifier: GPL-2.0-only

// A power model that is defined in a script: a class-B amplifier on each antenna.

#include "ns3/core-module.h"
#include "ns3/massive-mimo-module.h"

#include <cmath>
#include <iostream>

using namespace ns3;

class ClassBPower : public mmimo::PowerModel
{
  public:
    double GetPowerW(const OperatingPoint& point) const override
    {
        // The draw grows with the root of the output, and the efficiency is pi / 4 at saturation.
        const double saturationW = 4;
        const double amplifierW =
            4 / M_PI * std::sqrt(saturationW * point.radiatedW / point.antennas);
        return 20 + point.timeShare * point.antennas * (0.5 + amplifierW);
    }
};

int
main(int argc, char* argv[])
{
    mmimo::Flags flags(__FILE__, "Three cells with class-B amplifiers.");
    return flags.Run(argc, argv, [&] {
        // The attributes still give the limits and the sleep states.
        const auto power = CreateObject<ClassBPower>();
        power->SetAttribute("MaxAntennas", UintegerValue(32));
        power->SetAttribute("MaxTxPowerPerAntennaW", DoubleValue(0.5));
        power->SetAttribute("MicroDtx", BooleanValue(true));

        mmimo::NetworkHelper mimo;
        mimo.SetStationAttribute("PowerModel", PointerValue(power));
        mmimo::ScenarioSettings settings;
        settings.cells = 3;
        mmimo::Scenario scenario(settings, mimo);
        scenario.Run(MilliSeconds(200));
        scenario.Print(std::cout);
        scenario.WriteSummary(flags.GetOutput(), flags);
        Simulator::Destroy();
    });
}
