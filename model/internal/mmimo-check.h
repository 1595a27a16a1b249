// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include <sstream>
#include <stdexcept>
#include <string_view>

namespace ns3::mmimo
{

/// Throws std::invalid_argument, with the parts streamed into its message.
template <typename... Parts>
[[noreturn]] void
Refuse(const Parts&... parts)
{
    std::ostringstream message;
    message.precision(10);
    (message << ... << parts);
    throw std::invalid_argument(message.str());
}

/// Refuses a value outside [min, max], and NaN, by the setting's name.
inline void
RequireRange(std::string_view name, double value, double min, double max)
{
    if (!(value >= min && value <= max))
    {
        Refuse(name, " is ", value, ", but must be from ", min, " to ", max);
    }
}

} // namespace ns3::mmimo
