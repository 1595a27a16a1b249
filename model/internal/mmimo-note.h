// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include <sstream>
#include <string>

namespace ns3::mmimo
{

/// Writes a line to standard error, once in a simulation however many devices have it to say.
void WriteNote(const std::string& text);

/// Tells the user of a setting that has no effect, or not the expected one.
template <typename... Parts>
void
Note(const Parts&... parts)
{
    std::ostringstream text;
    (text << ... << parts);
    WriteNote(text.str());
}

} // namespace ns3::mmimo
