// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

namespace ns3::mmimo
{

/// A rising function's value and slope at one point.
struct Tangent
{
    double value{0};
    double slope{0};
};

/**
 * The positive level at which a rising function meets a target, to a relative tolerance, by
 * Newton's method within a bracket. Its last call of the function is at that level.
 */
template <typename Function>
double
FindLevel(Function&& tangentAt, double target, double tolerance, double guess)
{
    double low = 0;
    double high = HUGE_VAL;
    double level = guess;
    for (int step = 0;; ++step)
    {
        const Tangent tangent = tangentAt(level);
        const double missing = target - tangent.value;
        (missing > 0 ? low : high) = level;
        if (std::abs(missing) <= tolerance * target || high - low <= 1e-15 * low || step == 100)
        {
            return level;
        }
        level = tangent.slope > 0 ? level + missing / tangent.slope : 0;
        if (!(level > low && level < high))
        {
            level = std::isinf(high) ? 64 * low : std::max(high / 64, std::sqrt(low * high));
        }
    }
}

/// Equal channels, each worth width x ln(floorW + powerW) - price x powerW.
struct ParallelChannel
{
    double width{1};
    double floorW{0};
    double mostW{HUGE_VAL};
    double count{1};
    double powerW{0}; ///< of each
    double price{0};  ///< of a watt here, beyond the price that all channels pay

    /// Its own water level, if one that pays no more than the common price has this one.
    double LevelAt(double level) const
    {
        return price > 0 ? 1 / (1 / level + price) : level;
    }
};

/**
 * Gives the channels the powers that are worth most, with at most totalW in all.
 *
 * \param guess of the result, which saves time if it is good
 * \param top 1 / the price of a watt
 * \return the water level: 1 / the worth of one more watt, which is top if some power is left
 */
template <typename Channel>
double
WaterFill(std::vector<Channel>& channels, double totalW, double guess, double top = HUGE_VAL)
{
    double usedW = 0;
    const auto fill = [&](double level) {
        Tangent sum;
        for (ParallelChannel& channel : channels)
        {
            const double own = channel.LevelAt(level);
            const double wantedW = (channel.width > 0 ? channel.width * own : 0) - channel.floorW;
            const double damping = channel.price > 0 ? own / level : 1;
            channel.powerW = std::clamp(wantedW, 0.0, channel.mostW);
            sum.value += channel.count * channel.powerW;
            sum.slope +=
                channel.powerW == wantedW ? channel.count * channel.width * damping * damping : 0;
        }
        usedW = sum.value;
        return sum;
    };
    if (fill(top).value <= totalW)
    {
        return top;
    }
    const double level =
        FindLevel(fill, totalW, 1e-10, guess > 0 && guess < HUGE_VAL ? guess : totalW);
    // Under floors far above the total, rounding errors exceed the tolerance.
    const double scale = usedW > totalW ? totalW / usedW : 1;
    for (ParallelChannel& channel : channels)
    {
        channel.powerW *= scale;
    }
    return level;
}

} // namespace ns3::mmimo
