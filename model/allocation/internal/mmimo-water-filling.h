// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include <algorithm>
#include <cstddef>
#include <limits>

namespace ns3::mmimo
{

/// A channel whose rate is weight x log(1 + power / floor) on each of its subcarriers.
struct Vessel
{
    double weight{1};
    double floorW{0};
    double subcarriers{1};
    double ceilingW{std::numeric_limits<double>::infinity()}; ///< the power beyond which is surplus
    double surplusWeight{0};

    /// The power on each subcarrier at a water level.
    double PowerW(double level) const
    {
        return std::max(
            {0.0, std::min(weight * level - floorW, ceilingW), surplusWeight * level - floorW});
    }
};

/// The level at which the vessels hold totalW in all. A good guess, which is positive, saves time.
double FindWaterLevel(const Vessel* vessels, size_t count, double totalW, double guess);

} // namespace ns3::mmimo
