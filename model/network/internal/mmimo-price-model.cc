// SPDX-License-Identifier: GPL-2.0-only

#include "mmimo-price-model.h"

#include <algorithm>
#include <cmath>

namespace ns3::mmimo
{

namespace
{

/// The factor s that minimises loss / s + harm x s + the station's own cost.
double
FindFactor(const PowerCost& cost, double radiatedW, double loss, double harm)
{
    const double free = harm > 0 ? std::sqrt(loss / harm) : HUGE_VAL;
    const double charged = std::sqrt(loss / (harm + cost.perWatt * radiatedW));
    return std::min(std::clamp(cost.freeW / radiatedW, charged, free), cost.mostW / radiatedW);
}

} // namespace

void
CellLosses::Add(const Listener& listener, double lossPerW)
{
    noise += lossPerW * listener.noiseW;
    for (size_t b = 0; b < perWatt.size(); ++b)
    {
        perWatt[b] += lossPerW * listener.gains[b];
        perWattAntenna[b] += lossPerW * listener.slopes[b];
    }
}

std::vector<double>
AnticipatePowers(const std::vector<CellLosses>& cells)
{
    // Coordinate descent on a geometric program.
    std::vector<double> factors(cells.size(), 1);
    double change = HUGE_VAL;
    for (int sweep = 0; sweep < MAX_STEPS && change > CONVERGED; ++sweep)
    {
        change = 0;
        for (size_t b = 0; b < cells.size(); ++b)
        {
            const CellLosses& own = cells[b];
            double loss = own.noise;
            double price = 0;
            for (size_t c = 0; c < cells.size(); ++c)
            {
                loss += own.perWatt[c] * cells[c].radiatedW * factors[c];
                price += cells[c].perWatt[b] / factors[c];
            }
            if (own.powerCost && own.powerCost->mostW > 0 && own.radiatedW > 0 && loss > 0)
            {
                const double factor = std::clamp(
                    FindFactor(*own.powerCost, own.radiatedW, loss, price * own.radiatedW),
                    1 / MOST_POWER_FACTOR,
                    MOST_POWER_FACTOR);
                change = std::max(change, std::abs(factor / factors[b] - 1));
                factors[b] = factor;
            }
        }
    }
    return factors;
}

std::vector<Prices>
ComputePrices(const std::vector<CellLosses>& cells, const std::vector<double>& factors)
{
    std::vector<Prices> prices;
    for (size_t b = 0; b < cells.size(); ++b)
    {
        double price = 0;
        double slope = 0;
        for (size_t c = 0; c < cells.size(); ++c)
        {
            price += cells[c].perWatt[b] / factors[c];
            slope += cells[c].perWattAntenna[b] / factors[c];
        }
        // Nulls make the tangent negative at few antennas, which no real cost is.
        const double antennas = cells[b].antennas;
        slope = antennas > 0 ? std::min(slope, price / antennas) : 0;
        prices.push_back({true, std::max(0.0, price - slope * antennas), slope});
    }
    return prices;
}

} // namespace ns3::mmimo
