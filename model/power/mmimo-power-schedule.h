// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "ns3/nstime.h"

#include <string>
#include <vector>

namespace ns3::mmimo
{

/**
 * \ingroup mmimo-power
 * Power against simulated time, in steps. Each holds until the next, and the last for ever.
 */
class PowerSchedule
{
  public:
    /// Reads a Table with the columns time_s and power_w.
    static PowerSchedule Read(const std::string& path);

    /**
     * Appends a step. The first must be at time 0, and of two at one time the later counts. Throws
     * std::invalid_argument if time goes back, or if a value is negative or not finite.
     */
    void Add(double timeS, double powerW);

    bool IsEmpty() const;

    /// The power at a time; 0 if the schedule is empty.
    double GetPowerW(const Time& time) const;

    /// The first step after a time, or Time::Max().
    Time GetNextStep(const Time& time) const;

  private:
    /// How many steps have begun by a time.
    size_t CountSteps(const Time& time) const;

    std::vector<Time> m_times;
    std::vector<double> m_powersW;
};

} // namespace ns3::mmimo
