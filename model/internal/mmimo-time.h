// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "ns3/nstime.h"

namespace ns3::mmimo
{

/// To the nanosecond, and much faster than Time::GetSeconds with its 128-bit arithmetic.
inline double
ToSeconds(const Time& time)
{
    return static_cast<double>(time.GetNanoSeconds()) / 1e9;
}

} // namespace ns3::mmimo
