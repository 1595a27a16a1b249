// SPDX-License-Identifier: GPL-2.0-only

#include "mmimo-price-silence.h"

#include <algorithm>
#include <cmath>
#include <functional>

namespace ns3::mmimo
{

namespace
{

/// The cells that are tried in one exchange. All of them would take time in the cube of their
/// number.
constexpr size_t MOST_TRIALS = 3;
/// An optimum that the prices would take more exchanges to reach is not counted on.
constexpr int LOOK_AHEAD = 30;
/// A gain counts if it is this share of a cell's mean rate.
constexpr double SILENCE_TOLERANCE = 1e-3;

/// The network with each station's power scaled by a factor, and its antennas and streams held.
struct Point
{
    Point(const std::vector<CellLosses>& cells, std::vector<double> scales)
        : factors(std::move(scales))
    {
        const size_t count = cells.size();
        for (size_t c = 0; c < count; ++c)
        {
            const CellLosses& cell = cells[c];
            rows.push_back({cell.radiatedW * factors[c],
                            cell.antennas,
                            cell.powerCost,
                            0,
                            std::vector<double>(count),
                            std::vector<double>(count)});
        }
        for (size_t c = 0; c < count; ++c)
        {
            const PowerCost cost = cells[c].powerCost.value_or(PowerCost{});
            if (rows[c].radiatedW == 0)
            {
                costs -= cost.silenceSaves.value_or(0);
                continue;
            }
            costs += cost.perWatt * std::max(0.0, rows[c].radiatedW - cost.freeW);
            for (const Listener& listener : cells[c].listeners)
            {
                Count(listener, c);
            }
        }
    }

    void Count(const Listener& listener, size_t cell)
    {
        double totalW = listener.noiseW;
        for (size_t b = 0; b < rows.size(); ++b)
        {
            totalW += listener.gains[b] * rows[b].radiatedW;
        }
        // Its own beam and the cell's others each have the cell's factor as their power.
        PlannedLink link = listener.link;
        link.noiseW *= totalW / listener.totalW;
        const double ownW = factors[cell];
        const double sinr = link.GetSinr(listener.sinr, ownW, 2 * ownW);
        bps += listener.hz * BitsPerSymbol(*listener.request, sinr);
        const double loss = listener.hz * BitsByLogSinr(*listener.request, sinr) * link.noiseW /
                            link.GetDisturbanceW(ownW, 2 * ownW);
        rows[cell].Add(listener, loss / totalW);
    }

    double Objective() const
    {
        return bps - costs;
    }

    std::vector<double> factors;
    std::vector<CellLosses> rows;
    double bps{0};
    double costs{0};
};

/// Repeats the exchange's look ahead, each of which maximises a lower bound on the objective.
Point
Ascend(const std::vector<CellLosses>& cells, Point point, double tolerance)
{
    for (int step = 0; step < LOOK_AHEAD; ++step)
    {
        std::vector<double> factors = AnticipatePowers(point.rows);
        std::transform(factors.begin(),
                       factors.end(),
                       point.factors.begin(),
                       factors.begin(),
                       std::multiplies<>());
        Point next(cells, std::move(factors));
        if (!(next.Objective() > point.Objective() + tolerance))
        {
            return next.Objective() > point.Objective() ? next : point;
        }
        point = std::move(next);
    }
    return point;
}

} // namespace

std::optional<std::vector<Prices>>
PriceSilence(const std::vector<CellLosses>& cells)
{
    const std::vector<double> ones(cells.size(), 1);
    const auto without = [&](size_t cell) {
        std::vector<double> factors = ones;
        factors[cell] = 0;
        return Point(cells, std::move(factors));
    };
    std::vector<std::pair<double, size_t>> trials;
    for (size_t b = 0; b < cells.size(); ++b)
    {
        const std::optional<PowerCost>& cost = cells[b].powerCost;
        if (cost && cost->silenceSaves && cells[b].radiatedW > 0)
        {
            trials.emplace_back(without(b).Objective(), b);
        }
    }
    std::sort(trials.rbegin(), trials.rend());
    trials.resize(std::min(trials.size(), MOST_TRIALS));

    const Point now(cells, ones);
    const double tolerance = SILENCE_TOLERANCE * now.bps / static_cast<double>(cells.size());
    double best = Ascend(cells, now, tolerance).Objective() + tolerance;
    std::optional<std::vector<Prices>> prices;
    for (const auto& [held, cell] : trials)
    {
        const Point top = Ascend(cells, without(cell), tolerance);
        if (top.Objective() > best)
        {
            best = top.Objective();
            prices = ComputePrices(top.rows, ones);
        }
    }
    return prices;
}

} // namespace ns3::mmimo
