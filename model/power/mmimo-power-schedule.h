// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "ns3/nstime.h"

#include <memory>
#include <string>
#include <vector>

namespace ns3::mmimo
{

/**
 * \ingroup mmimo-power
 * A file that holds a schedule, and what it may leave open. An empty text leaves that to the file.
 */
struct ScheduleFile
{
    std::string path{};
    std::string column{};    ///< the name of the column of power
    std::string unit{};      ///< mW, W, kW or MW
    std::string start{};     ///< the date and time that is time 0, in place of the first row's
    std::string dateOrder{}; ///< dmy, mdy or ymd
};

/**
 * \ingroup mmimo-power
 * Power against simulated time, in steps. Each holds until the next, and the last for ever.
 */
class PowerSchedule
{
  public:
    /// Reads a table of time_s and power_w, or one with dates and units as solar tools export it.
    static PowerSchedule Read(const std::string& path);

    /// The same, for a file that leaves something open. With no path, the schedule is empty.
    static PowerSchedule Load(const ScheduleFile& file);

    /**
     * Appends a step. The first must be at time 0, and of two at one time the later counts. Throws
     * std::invalid_argument if time goes back, or if a value is negative or not finite.
     */
    void Add(double timeS, double powerW);

    bool IsEmpty() const;

    /// The power at a time; 0 if the schedule is empty.
    double GetPowerW(const Time& time) const;

    /// The highest power of any step; 0 if the schedule is empty.
    double GetPeakW() const;

    /// The first step after a time, or Time::Max().
    Time GetNextStep(const Time& time) const;

  private:
    /// How many steps have begun by a time.
    size_t CountSteps(const Time& time) const;

    struct Step
    {
        int64_t time{0}; ///< in ns-3's time steps
        double powerW{0};
    };

    /// Copies share them until one is added to, so many stations can hold a year of minutes.
    std::shared_ptr<std::vector<Step>> m_steps;
    double m_peakW{0};
};

} // namespace ns3::mmimo
