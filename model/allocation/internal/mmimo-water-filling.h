// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>

namespace ns3::mmimo
{

/// A channel whose rate is weight x log(1 + power / floor).
struct ParallelChannel
{
    double weight{1};
    double floorW{0};

    double PowerW(double level) const
    {
        return std::max(0.0, weight * level - floorW);
    }
};

/// What some channels hold at a water level.
struct Content
{
    double powerW{0};
    double slope{0}; ///< against the level
};

/// The level at which contentAt gives totalW. A good guess, which is positive, saves time.
template <typename Function>
double
FindWaterLevel(Function&& contentAt, double totalW, double guess)
{
    // The content is piecewise linear in the level, so Newton's method ends on the exact answer.
    // Ceilings make it non-convex; the bracket keeps the steps from cycling.
    double low = 0;
    double high = HUGE_VAL;
    double level = guess;
    for (int step = 0; step < 200 && high - low > 1e-15 * low; ++step)
    {
        const Content content = contentAt(level);
        const double missingW = totalW - content.powerW;
        if (std::abs(missingW) <= 1e-10 * totalW)
        {
            return level;
        }
        (missingW > 0 ? low : high) = level;
        level = content.slope > 0 ? level + missingW / content.slope : 0;
        if (!(level > low && level < high))
        {
            level = std::isinf(high) ? 64 * low : std::max(high / 64, std::sqrt(low * high));
        }
    }
    return std::isinf(high) ? low : high;
}

} // namespace ns3::mmimo
