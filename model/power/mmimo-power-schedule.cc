// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/mmimo-power-schedule.h"

#include "../internal/mmimo-check.h"
#include "../internal/mmimo-note.h"
#include "../table/internal/mmimo-text-file.h"
#include "internal/mmimo-schedule-reader.h"

#include "ns3/mmimo-power-profile.h"
#include "ns3/mmimo-table.h"

#include <algorithm>
#include <tuple>

namespace ns3::mmimo
{

PowerSchedule
PowerSchedule::Read(const std::string& path)
{
    if (path.empty())
    {
        Refuse("A schedule's file has no name");
    }
    return Load({path});
}

PowerSchedule
PowerSchedule::Load(const ScheduleFile& file)
{
    CheckSettings(file);
    if (file.path.empty())
    {
        return {};
    }
    // Each station of a network loads the same file. It is parsed once, while its bytes stay the
    // same.
    std::string bytes = ReadBytes(file.path, Table::MAX_BYTES);
    auto key = std::tuple(std::hash<std::string>()(bytes),
                          bytes.size(),
                          Time::GetResolution(),
                          file.column,
                          file.unit,
                          file.start,
                          file.dateOrder);
    static thread_local std::pair<decltype(key), ParsedSchedule> last;
    if (last.second.schedule.IsEmpty() || last.first != key)
    {
        last = {std::move(key), ParseSchedule(file, std::move(bytes))};
    }
    for (const std::string& note : last.second.notes)
    {
        Note("in ", file.path, ", ", note);
    }
    return last.second.schedule;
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
    if (!IsEmpty() && time.GetTimeStep() < m_steps->back().time)
    {
        Refuse("time goes back, from ",
               TimeStep(m_steps->back().time).GetSeconds(),
               " s to ",
               timeS,
               " s");
    }
    if (m_steps.use_count() != 1)
    {
        m_steps = std::make_shared<std::vector<Step>>(m_steps ? *m_steps : std::vector<Step>());
    }
    m_steps->push_back({time.GetTimeStep(), powerW + 0.0}); // which turns -0 into 0
    m_peakW = std::max(m_peakW, powerW);
}

bool
PowerSchedule::IsEmpty() const
{
    return !m_steps;
}

size_t
PowerSchedule::CountSteps(const Time& time) const
{
    const auto hasBegun = [now = time.GetTimeStep()](const Step& step) { return step.time <= now; };
    return IsEmpty() ? 0
                     : std::partition_point(m_steps->begin(), m_steps->end(), hasBegun) -
                           m_steps->begin();
}

double
PowerSchedule::GetPowerW(const Time& time) const
{
    const size_t steps = CountSteps(time);
    return steps == 0 ? 0 : (*m_steps)[steps - 1].powerW;
}

double
PowerSchedule::GetPeakW() const
{
    return m_peakW;
}

Time
PowerSchedule::GetNextStep(const Time& time) const
{
    const size_t steps = CountSteps(time);
    return IsEmpty() || steps == m_steps->size() ? Time::Max() : TimeStep((*m_steps)[steps].time);
}

} // namespace ns3::mmimo
