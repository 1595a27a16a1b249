// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "mmimo-moment.h"
#include "mmimo-sheet.h"

namespace ns3::mmimo
{

/// What the user, or the header, says about a file's dates.
struct DateSettings
{
    std::optional<DateOrder> order;
    std::string start; ///< the date and time that is time 0; empty for the first row's
};

/// When the rows of a sheet are.
struct Timeline
{
    std::vector<double> timesS;     ///< of each row; negative before the start
    std::vector<std::string> notes; ///< what was assumed, for the user to see
};

/**
 * Turns the moments of a sheet's rows into seconds from the start. It settles the order of day and
 * month, joins a typical year, and takes out changes of summer time. Refuses time that goes back.
 */
Timeline MakeTimeline(const Sheet& sheet,
                      const std::vector<Moment>& moments,
                      const DateSettings& settings);

} // namespace ns3::mmimo
