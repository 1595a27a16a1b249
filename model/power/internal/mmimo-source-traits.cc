// SPDX-License-Identifier: GPL-2.0-only

#include "mmimo-source-traits.h"

#include "ns3/double.h"

namespace ns3::mmimo
{

SourceTraits
SourceTraits::Of(const energy::EnergySource& source)
{
    // The classes come, go and move between ns-3's releases, but their attributes keep their names.
    SourceTraits traits;
    DoubleValue share(0);
    DoubleValue unused;
    source.GetAttributeFailSafe("BasicEnergyLowBatteryThreshold", share);
    const bool liIon = source.GetAttributeFailSafe("LiIonEnergyLowBatteryThreshold", share);
    const bool rv = source.GetAttributeFailSafe("RvBatteryModelLowBatteryThreshold", share);
    const bool generic = source.GetAttributeFailSafe("TypicalDischargeCurrent", unused);
    traits.thresholdShare = share.Get();
    traits.repeatsDepletion = liIon || rv || generic;
    if (rv)
    {
        TimeValue interval;
        source.GetAttribute("RvBatteryModelPeriodicEnergyUpdateInterval", interval);
        traits.costlyUpdate = interval.Get();
        traits.joulesPerUnit = 60 / 1e3; // it multiplies volts by milliampere-minutes
    }
    return traits;
}

} // namespace ns3::mmimo
