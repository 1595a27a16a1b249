// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include <cmath>

namespace ns3::mmimo
{

inline double
DbToRatio(double db)
{
    return std::pow(10.0, db / 10.0);
}

inline double
RatioToDb(double ratio)
{
    return 10.0 * std::log10(ratio);
}

inline double
DbmToW(double dbm)
{
    return DbToRatio(dbm - 30.0);
}

inline double
WToDbm(double watts)
{
    return RatioToDb(watts) + 30.0;
}

} // namespace ns3::mmimo
