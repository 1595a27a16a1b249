// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/mmimo-power-schedule.h"

#include "../internal/mmimo-check.h"

#include "ns3/mmimo-power-profile.h"
#include "ns3/mmimo-table.h"

#include <algorithm>

namespace ns3::mmimo
{

PowerSchedule
PowerSchedule::Read(const std::string& path)
{
    Table table(path);
    table.AssumeColumns({"time_s", "power_w"});
    PowerSchedule schedule;
    for (size_t row = 0; row < table.GetRowCount(); ++row)
    {
        const double timeS = table.GetNumber(row, "time_s");
        const double powerW = table.GetNumber(row, "power_w");
        try
        {
            schedule.Add(timeS, powerW);
        }
        catch (const std::invalid_argument& error)
        {
            table.RefuseRow(row, error.what());
        }
    }
    return schedule;
}

void
PowerSchedule::Add(double timeS, double powerW)
{
    RequireRange("time_s", timeS, 0, std::min(1e9, Time::Max().GetSeconds() / 2));
    if (powerW < 0)
    {
        Refuse("power_w is ", powerW, ", but must not be negative");
    }
    RequireRange("power_w", powerW, 0, MAX_POWER_W);
    const Time time = Seconds(timeS);
    if (IsEmpty() && !time.IsZero())
    {
        Refuse("the first time_s is ", timeS, ", so the power before it is unknown; start at 0");
    }
    if (!IsEmpty() && time < m_times.back())
    {
        Refuse("time goes back, from ", m_times.back().GetSeconds(), " s to ", timeS, " s");
    }
    m_times.push_back(time);
    m_powersW.push_back(powerW + 0.0); // which turns -0 into 0
}

bool
PowerSchedule::IsEmpty() const
{
    return m_times.empty();
}

size_t
PowerSchedule::CountSteps(const Time& time) const
{
    return std::upper_bound(m_times.begin(), m_times.end(), time) - m_times.begin();
}

double
PowerSchedule::GetPowerW(const Time& time) const
{
    const size_t steps = CountSteps(time);
    return steps == 0 ? 0 : m_powersW[steps - 1];
}

Time
PowerSchedule::GetNextStep(const Time& time) const
{
    const size_t steps = CountSteps(time);
    return steps == m_times.size() ? Time::Max() : m_times[steps];
}

} // namespace ns3::mmimo
