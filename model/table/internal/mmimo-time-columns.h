// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "mmimo-label.h"
#include "mmimo-timeline.h"

namespace ns3::mmimo
{

/// The columns of a series that tell the time.
struct TimeColumns
{
    static constexpr size_t NONE = SIZE_MAX;

    size_t number{NONE}; ///< the time since the start, a Unix time or a spreadsheet's day number
    size_t moment{NONE}; ///< a date with or without a clock, or a clock alone
    /// Columns that hold one part each. The hour may hold a whole clock.
    size_t year{NONE}, month{NONE}, day{NONE}, hour{NONE}, minute{NONE}, second{NONE};
    std::vector<size_t> all; ///< these, and those that tell the time once more

    /// Finds them by the labels and by the first row of data. Gives nothing if there are none.
    static std::optional<TimeColumns> Find(const std::vector<Label>& labels,
                                           const fields::Fields& first);

    /// Whether a row has a time where these columns are, as a row of totals has not.
    bool IsToldBy(const fields::Fields& row) const;

    /// Whether the rows have dates or clocks, and not the time since the start.
    bool AreDated(const Sheet& sheet, const std::vector<Label>& labels) const;

    /// The time of each row of a sheet of data.
    Timeline Read(const Sheet& sheet,
                  const std::vector<Label>& labels,
                  DateSettings settings) const;
};

/// Whether a column's name says that it tells the time.
bool NamesTime(const Label& label);

} // namespace ns3::mmimo
