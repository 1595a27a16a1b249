// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "ns3/mmimo-scheduled-supply.h"
#include "ns3/mmimo-station-energy-model.h"

namespace ns3::mmimo
{

/**
 * \ingroup mmimo-power
 * A budget from an ns-3 energy source, which is charged for what the station really draws. The grid
 * limit, and the schedule if there is one, still cap it. EnergyHelper installs it.
 *
 * The budget never spends more in an interval than the source holds at its start, and is 0 while
 * the source calls itself depleted.
 */
class BatterySupply : public ScheduledSupply
{
  public:
    /// How fast the energy above the source's low threshold, E, is spent.
    enum class Policy
    {
        GREEDY,   ///< as fast as the caps allow
        DEADLINE, ///< E / (Lifetime - now), and greedily from then on
        ROLLING,  ///< E / Lifetime
    };

    static TypeId GetTypeId();

    /// Can be called once.
    void SetEnergySource(const Ptr<energy::EnergySource>& source);

    /// Null until there is a source.
    Ptr<StationEnergyModel> GetEnergyModel() const;

    double GetBudgetW(const Time& interval) override;
    void Draw(double energyJ, const Time& interval) override;

  private:
    StationEnergyModel& RequireModel() const;

    Ptr<StationEnergyModel> m_model;
    Policy m_policy{Policy::GREEDY};
    Time m_lifetime;
    double m_floorW{0};
};

} // namespace ns3::mmimo
