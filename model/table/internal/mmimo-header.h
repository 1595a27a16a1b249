// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "mmimo-sheet.h"

namespace ns3::mmimo
{

/// What names the columns of a sheet.
struct Header
{
    size_t line{0};         ///< 0 if there is no header
    fields::Fields columns; ///< as fields::AsName gives them; all empty if there is no header
};

/// Refuses a row with more fields than there are columns.
void CheckWidths(const Sheet& sheet, const Header& header);

/**
 * Takes the header, and the titles above it, out of a sheet, which leaves the data. Refuses a sheet
 * that has none, and checks the widths.
 */
Header TakeHeader(Sheet& sheet);

} // namespace ns3::mmimo
