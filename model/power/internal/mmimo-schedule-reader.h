// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "ns3/mmimo-power-schedule.h"

namespace ns3::mmimo
{

/// What the bytes of a file came to.
struct ParsedSchedule
{
    PowerSchedule schedule;
    std::vector<std::string> notes; ///< what was assumed, for the user to see
};

/// The schedule in the bytes of a file, whose path serves only in messages.
ParsedSchedule ParseSchedule(const ScheduleFile& file, std::string bytes);

/// Refuses a unit or an order of dates that no file could have.
void CheckSettings(const ScheduleFile& file);

} // namespace ns3::mmimo
