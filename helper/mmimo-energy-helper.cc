// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/mmimo-energy-helper.h"

#include "../model/internal/mmimo-check.h"

#include "ns3/basic-energy-source-helper.h"
#include "ns3/double.h"
#include "ns3/pointer.h"

namespace ns3::mmimo
{
namespace
{

Ptr<PowerSupply>
GetSupply(const Ptr<NetDevice>& device)
{
    PointerValue supply;
    if (!device->GetAttributeFailSafe("Supply", supply) || !supply.Get<PowerSupply>())
    {
        Refuse("EnergyHelper needs base stations, but was given a ",
               device->GetInstanceTypeId().GetName());
    }
    return supply.Get<PowerSupply>();
}

} // namespace

void
EnergyHelper::Set(std::string name, const AttributeValue& value)
{
    TypeId::AttributeInformation attribute;
    if (!BatterySupply::GetTypeId().LookupAttributeByName(name, &attribute))
    {
        Refuse("BatterySupply has no attribute ", name);
    }
    const Ptr<AttributeValue> valid = attribute.checker->CreateValidValue(value);
    if (!valid)
    {
        Refuse(name, " takes a ", attribute.checker->GetValueTypeName());
    }
    m_attributes[name] = valid;
}

energy::EnergySourceContainer
EnergyHelper::InstallBatteries(const NetDeviceContainer& stations, double energyJ) const
{
    RequireRange("The battery's energy in joules", energyJ, 0, 1e9);
    BasicEnergySourceHelper batteries;
    batteries.Set("BasicEnergySourceInitialEnergyJ", DoubleValue(energyJ));
    batteries.Set("BasicEnergyLowBatteryThreshold", DoubleValue(0));
    batteries.Set("BasicEnergyHighBatteryThreshold", DoubleValue(0));
    energy::EnergySourceContainer sources;
    for (auto station = stations.Begin(); station != stations.End(); ++station)
    {
        sources.Add(batteries.Install((*station)->GetNode()));
    }
    Install(stations, sources);
    return sources;
}

Ptr<energy::DeviceEnergyModel>
EnergyHelper::DoInstall(Ptr<NetDevice> device, Ptr<energy::EnergySource> source) const
{
    const Ptr<PowerSupply> before = GetSupply(device);
    // A BatterySupply that waits for its source has settings of the user's.
    Ptr<BatterySupply> supply = DynamicCast<BatterySupply>(before);
    if (!supply || supply->GetEnergyModel())
    {
        supply = CreateObject<BatterySupply>();
        DoubleValue gridDbm;
        before->GetAttribute("GridPowerDbm", gridDbm);
        supply->SetAttribute("GridPowerDbm", gridDbm);
        if (const auto scheduled = DynamicCast<ScheduledSupply>(before))
        {
            supply->CopySchedule(*scheduled);
        }
    }
    for (const auto& [name, value] : m_attributes)
    {
        supply->SetAttribute(name, *value);
    }
    supply->SetEnergySource(source);
    device->SetAttribute("Supply", PointerValue(supply));
    return supply->GetEnergyModel();
}

} // namespace ns3::mmimo
