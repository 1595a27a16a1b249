// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "../../table/internal/mmimo-series.h"

namespace ns3::mmimo
{

/// The column of a series that holds the power.
struct PowerColumn
{
    size_t index{0};
    double unitW{1};
    std::string note; ///< for the user to see, if any

    /**
     * Takes the column and the unit that are given, and finds in the file those that are empty.
     * Where the file leaves one open, it refuses with the attribute that settles it.
     */
    static PowerColumn Choose(const Series& series,
                              const std::string& column,
                              const std::string& unit);
};

/// The watts in a value of the attribute Unit. Refuses one that is no unit of power.
double RequireUnit(const std::string& unit);

} // namespace ns3::mmimo
