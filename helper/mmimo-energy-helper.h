// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "ns3/energy-model-helper.h"
#include "ns3/mmimo-battery-supply.h"

#include <map>

namespace ns3::mmimo
{

/**
 * \ingroup mmimo-helper
 * Runs base stations from ns-3 energy sources, through Install(stations, sources) or
 * InstallBatteries. A station's supply becomes a BatterySupply, which keeps the grid limit and the
 * schedule of the one before it.
 */
class EnergyHelper : public DeviceEnergyModelHelper
{
  public:
    /// Sets an attribute of the BatterySupply of each station that is installed after this.
    void Set(std::string name, const AttributeValue& value) override;

    /**
     * Runs each station from a new BasicEnergySource, all of whose energy can be spent. At most
     * 1e9 J, as a fuller source is too coarse to count an interval's draw.
     */
    energy::EnergySourceContainer InstallBatteries(const NetDeviceContainer& stations,
                                                   double energyJ) const;

  private:
    Ptr<energy::DeviceEnergyModel> DoInstall(Ptr<NetDevice> device,
                                             Ptr<energy::EnergySource> source) const override;

    std::map<std::string, Ptr<AttributeValue>> m_attributes;
};

} // namespace ns3::mmimo
