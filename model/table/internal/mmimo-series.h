// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "mmimo-time-columns.h"

namespace ns3::mmimo
{

/// A sheet whose rows follow one another in time, as loggers and solar tools export it.
struct Series
{
    Sheet sheet;               ///< the data alone
    std::vector<Label> labels; ///< with the units that the file states anywhere
    size_t headerLine{0};      ///< 0 if there is no header, or only one in a comment
    TimeColumns time;

    /**
     * Parts the data from what surrounds it: site data above, a header, a row of units, totals and
     * a legend. With no header, the sheet must hold the time and one column more.
     */
    static Series From(Sheet sheet);
};

} // namespace ns3::mmimo
