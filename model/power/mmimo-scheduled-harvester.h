// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "ns3/energy-harvester.h"
#include "ns3/mmimo-power-schedule.h"
#include "ns3/mmimo-station-energy-model.h"

namespace ns3::mmimo
{

/**
 * \ingroup mmimo-power
 * Charges an energy source with power that follows a schedule, such as a solar panel's.
 */
class ScheduledHarvester : public energy::EnergyHarvester
{
  public:
    static TypeId GetTypeId();

    /// Takes the place of the attribute File. A change during a run takes effect at once.
    void SetSchedule(PowerSchedule schedule);

    /**
     * Connects the harvester and the source, and starts. Can be called once. The two hold each
     * other until the source is disposed of, which its node does if a helper installed it.
     */
    void Feed(const Ptr<energy::EnergySource>& source);

    /// What the source has been given up to now.
    double GetHarvestedJ() const;

  private:
    double DoGetPower() const override;

    void Load(const ScheduleFile& file);

    /// Starts a new chain of updates, which ends any earlier one.
    void Restart();
    void Update(uint64_t chain);
    void SetPower(double powerW);

    ScheduleFile m_file;
    PowerSchedule m_schedule;
    double m_capacityJ{0};
    Time m_updateInterval;

    double m_joulesPerUnit{1}; ///< in what the source calls its energy
    uint64_t m_chain{0};       ///< 0 until there is a source
    TracedValue<double> m_powerW{0};
    Time m_since;
    double m_harvestedJ{0}; ///< up to m_since
};

} // namespace ns3::mmimo
