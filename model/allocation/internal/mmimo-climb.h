// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include <algorithm>
#include <cstdint>

namespace ns3::mmimo
{

/**
 * The whole number from low to high at which a function with one peak is highest. It takes a number
 * of evaluations that is logarithmic in the distance from the start.
 */
template <typename Function>
uint32_t
Climb(Function&& function, uint32_t start, uint32_t low, uint32_t high)
{
    int64_t peak = std::clamp(start, low, high);
    auto height = function(static_cast<uint32_t>(peak));
    // The peak lies strictly between these.
    int64_t left = int64_t{low} - 1;
    int64_t right = int64_t{high} + 1;
    int64_t stride = 1 + peak / 32;
    bool upwards = true;
    while (right - left > 2)
    {
        const int64_t room = upwards ? right - peak : peak - left;
        if (room == 1)
        {
            upwards = !upwards;
            continue;
        }
        const bool open = upwards ? right > high : left < low;
        const int64_t step = open ? std::min(stride, room - 1) : room / 2;
        const int64_t next = upwards ? peak + step : peak - step;
        const auto nextHeight = function(static_cast<uint32_t>(next));
        if (height < nextHeight)
        {
            (upwards ? left : right) = peak;
            peak = next;
            height = nextHeight;
            stride *= 2;
        }
        else
        {
            (upwards ? right : left) = next;
            upwards = !upwards;
        }
    }
    return static_cast<uint32_t>(peak);
}

} // namespace ns3::mmimo
