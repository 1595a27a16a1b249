// SPDX-License-Identifier: GPL-2.0-only

#include "mmimo-water-filling.h"

#include <cmath>

namespace ns3::mmimo
{

double
FindWaterLevel(const Vessel* vessels, size_t count, double totalW, double guess)
{
    // The content is piecewise linear in the level, so Newton's method ends on the exact answer.
    // Ceilings make it non-convex; the bracket keeps the steps from cycling.
    double low = 0;
    double high = std::numeric_limits<double>::infinity();
    double level = guess;
    for (int step = 0; step < 200 && high - low > 1e-15 * low; ++step)
    {
        double missingW = totalW;
        double slope = 0;
        for (const Vessel* vessel = vessels; vessel != vessels + count; ++vessel)
        {
            const double powerW = vessel->PowerW(level);
            missingW -= vessel->subcarriers * powerW;
            if (powerW > 0 && powerW != vessel->ceilingW)
            {
                slope += vessel->subcarriers *
                         (powerW < vessel->ceilingW ? vessel->weight : vessel->surplusWeight);
            }
        }
        if (std::abs(missingW) <= 1e-10 * totalW)
        {
            return level;
        }
        (missingW > 0 ? low : high) = level;
        level = slope > 0 ? level + missingW / slope : 0;
        if (!(level > low && level < high))
        {
            level = std::isinf(high) ? 64 * low : std::max(high / 64, std::sqrt(low * high));
        }
    }
    return std::isinf(high) ? low : high;
}

} // namespace ns3::mmimo
