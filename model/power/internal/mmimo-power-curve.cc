// SPDX-License-Identifier: GPL-2.0-only

#include "mmimo-power-curve.h"

#include "../../internal/mmimo-check.h"

#include <cmath>
#include <utility>

namespace ns3::mmimo
{

namespace
{

/// Of the radiated power, at which the curve of each antenna count is read.
constexpr size_t STEPS = 64;

/// The fit is lowest at a point this far from the full load towards half of it, which breaks ties.
constexpr double INSIDE = 1e-3;

constexpr double GOLDEN = 0.6180339887498949;

/// Where a function with one minimum has it, and its value there, by golden-section search.
template <typename Function>
std::pair<double, double>
Minimise(const Function& function, double low, double high)
{
    constexpr int ROUNDS = 64; // which leave 4e-14 of the range
    double best = low + GOLDEN * (high - low);
    double least = function(best);
    for (int round = 0; round < ROUNDS; ++round)
    {
        // The best so far is the golden section that is nearer to high, whichever end that is.
        const double other = high + GOLDEN * (low - high);
        if (const double value = function(other); value < least)
        {
            high = std::exchange(best, other);
            least = value;
        }
        else
        {
            low = std::exchange(high, other);
        }
    }
    return {best, least};
}

/// The most that so many antennas draw at any moment of an interval in which they radiate so much.
double
GetPeakW(const PowerModel& model, uint32_t antennas, double txW)
{
    const double sendingW = GetCheckedW(model, {antennas, txW});
    return txW > 0 ? sendingW
                   : std::max({sendingW,
                               GetCheckedW(model, {antennas, 0, 1, Direction::UPLINK}),
                               GetCheckedW(model, {antennas, 0, 0})});
}

/// The peak of one antenna count, at even steps of its radiated power.
struct Row
{
    uint32_t antennas;
    double stepW;
    std::array<double, STEPS + 1> peakW;

    /// By how much the peak at a step exceeds a line through the origin.
    double GetExcessW(size_t step, double slope) const
    {
        return peakW[step] - slope * stepW * static_cast<double>(step);
    }

    double GetMostExcessW(double slope) const
    {
        double mostW = 0;
        for (size_t step = 0; step <= STEPS; ++step)
        {
            mostW = std::max(mostW, GetExcessW(step, slope));
        }
        return mostW;
    }

    /// The same with the points between the steps, which are searched around each local maximum.
    double SearchMostExcessW(const PowerModel& model, double slope) const
    {
        const auto shortfallW = [&](double step) {
            return slope * step * stepW - GetPeakW(model, antennas, step * stepW);
        };
        double mostW = GetMostExcessW(slope);
        for (size_t step = 0; step <= STEPS; ++step)
        {
            const size_t before = std::max<size_t>(step, 1) - 1;
            const size_t after = std::min(step + 1, STEPS);
            const auto [lowerW, higherW] =
                std::minmax({GetExcessW(before, slope), GetExcessW(after, slope)});
            const double roundingW = 1e-11 * peakW[step];
            const double excessW = GetExcessW(step, slope);
            if (excessW >= higherW - roundingW && excessW > lowerW + roundingW)
            {
                for (const size_t end : {before, after})
                {
                    mostW = std::max(
                        mostW,
                        -Minimise(shortfallW, static_cast<double>(end), static_cast<double>(step))
                             .second);
                }
            }
        }
        return mostW;
    }
};

} // namespace

double
GetCheckedW(const PowerModel& model, const PowerModel::OperatingPoint& point)
{
    const double powerW = model.GetPowerW(point);
    if (!(powerW >= 0 && std::isfinite(powerW)))
    {
        Refuse("The PowerModel's GetPowerW gives ",
               powerW,
               " W for ",
               point.antennas,
               " antennas that radiate ",
               point.radiatedW,
               " W, with a timeShare of ",
               point.timeShare,
               " in the ",
               point.direction == Direction::UPLINK ? "uplink" : "downlink",
               ", but must give a finite number that is not negative");
    }
    return powerW;
}

PowerDraw
SplitCurve(const PowerModel& model, const PowerModel::OperatingPoint& point)
{
    const auto getSilentW = [&](uint32_t antennas) {
        return GetCheckedW(model, {antennas, 0, point.timeShare, point.direction});
    };
    const double totalW = GetCheckedW(model, point);
    const double silentW = std::min(totalW, getSilentW(point.antennas));
    const double staticW = std::clamp(2 * getSilentW(1) - getSilentW(2), 0.0, silentW);
    return {totalW - silentW, silentW - staticW, staticW};
}

PowerProfile
FitCurve(const PowerModel& model, PowerProfile limits)
{
    std::vector<Row> rows;
    double highestW = 0;
    for (uint32_t antennas = limits.minAntennas; antennas <= limits.maxAntennas; ++antennas)
    {
        Row& row = rows.emplace_back(Row{antennas, limits.MaxTxW(antennas, HUGE_VAL) / STEPS, {}});
        for (size_t step = 0; step <= STEPS; ++step)
        {
            row.peakW[step] = GetPeakW(model, antennas, row.stepW * static_cast<double>(step));
        }
        highestW = std::max(highestW, row.GetMostExcessW(0));
    }

    // A linear programme in three terms. The static one follows from the others, and the height at
    // the target is convex in those.
    const double antennas =
        limits.maxAntennas - INSIDE * (limits.maxAntennas - limits.minAntennas) / 2;
    const double txW = (1 - INSIDE / 2) * limits.MaxTxW(antennas, HUGE_VAL);
    std::vector<double> excessW(rows.size());
    const auto getStaticW = [&](double antennaW) {
        double staticW = 0;
        for (size_t i = 0; i < rows.size(); ++i)
        {
            staticW = std::max(staticW, excessW[i] - antennaW * rows[i].antennas);
        }
        return staticW;
    };
    const auto fitAntennaW = [&](double slope) {
        std::transform(rows.begin(), rows.end(), excessW.begin(), [&](const Row& row) {
            return row.GetMostExcessW(slope);
        });
        return Minimise([&](double antennaW) { return getStaticW(antennaW) + antennaW * antennas; },
                        0,
                        highestW / antennas);
    };
    const double slope =
        Minimise([&](double tried) { return fitAntennaW(tried).second + tried * txW; },
                 1,
                 std::min(1 + highestW / txW, 1 / MIN_PA_EFFICIENCY))
            .first;
    limits.paEfficiency = 1 / slope;
    limits.antennaW = fitAntennaW(slope).first;
    std::transform(rows.begin(), rows.end(), excessW.begin(), [&](const Row& row) {
        return row.SearchMostExcessW(model, slope);
    });
    limits.staticW = getStaticW(limits.antennaW);
    return limits;
}

std::vector<double>
SampleCurve(const PowerModel& model, const PowerProfile& limits)
{
    constexpr int LOADS = 8;
    std::vector<double> samples;
    samples.reserve(LOADS + 7);
    samples = {limits.maxTxW,
               limits.maxTxPerAntennaW,
               1.0 * limits.minAntennas,
               1.0 * limits.maxAntennas,
               GetPeakW(model, limits.maxAntennas, 0)};
    const auto sample = [&](uint32_t antennas, double load) {
        samples.push_back(GetPeakW(model, antennas, load * limits.MaxTxW(antennas, HUGE_VAL)));
    };
    sample(limits.minAntennas, 1);
    sample((limits.minAntennas + limits.maxAntennas) / 2, GOLDEN);
    for (int load = 1; load <= LOADS; ++load)
    {
        sample(limits.maxAntennas, 1.0 * load / LOADS);
    }
    return samples;
}

} // namespace ns3::mmimo
