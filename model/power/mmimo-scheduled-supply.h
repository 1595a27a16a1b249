// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "ns3/mmimo-power-schedule.h"
#include "ns3/mmimo-power-supply.h"

namespace ns3::mmimo
{

/**
 * \ingroup mmimo-power
 * A budget that follows a schedule, capped by the grid limit. An interval has the power that holds
 * at its start. With no schedule, the grid limit alone applies.
 */
class ScheduledSupply : public PowerSupply
{
  public:
    static TypeId GetTypeId();

    /// Takes the place of the attribute File.
    void SetSchedule(PowerSchedule schedule);
    const PowerSchedule& GetSchedule() const;

    /// Takes another supply's schedule, with the attributes that name its file.
    void CopySchedule(const ScheduledSupply& other);

    double GetBudgetW(const Time& interval) override;

  private:
    void Load(const ScheduleFile& file);

    ScheduleFile m_file;
    PowerSchedule m_schedule;
    bool m_cutNoted{false}; ///< whether the user knows that the grid limit cuts this schedule
};

} // namespace ns3::mmimo
