// SPDX-License-Identifier: GPL-2.0-only

#include "mmimo-nr-code.h"

#include "../../internal/mmimo-sinr-kernels.h"

#include "ns3/mmimo-units.h"

#include <algorithm>
#include <array>
#include <vector>

namespace ns3::mmimo::nr
{
namespace
{

/// The standard normal variable exceeds these with a probability of 10 %, 1 % and 0.1 %.
constexpr double TEN_PERCENT = 1.2815515655;
constexpr double ONE_PERCENT = 2.3263478740;
constexpr double ONE_IN_A_THOUSAND = 3.0902323062;

struct Scheme
{
    Scheme(int order, double rateX1024, double tenPercentDb, double onePercentDb) noexcept
        : bitsPerSymbol(order * rateX1024 / 1024),
          shannonSinr(std::exp2(bitsPerSymbol) - 1),
          gap(DbToRatio(tenPercentDb) / shannonSinr),
          saturation(gap * (std::exp2(order) - 1)),
          spreadDb((onePercentDb - tenPercentDb) / (ONE_PERCENT - TEN_PERCENT)),
          safeSinr(DbToRatio(tenPercentDb + spreadDb * (ONE_IN_A_THOUSAND - TEN_PERCENT)))
    {
    }

    double bitsPerSymbol;
    double shannonSinr; ///< that a capacity-achieving code would need
    double gap;         ///< from there to the SINR at which 10 % of blocks fail
    double saturation;  ///< the SINR beyond which the modulation gains nothing
    double spreadDb;    ///< of the waterfall
    double safeSinr;    ///< at which 0.1 % of blocks fail
};

/// TS 38.214 table 5.1.3.1-2. The thresholds are read off 5G-LENA 4.1.1's curves for large blocks.
const std::array<Scheme, TOP_MCS + 1> SCHEMES{{
    {2, 120, -1.01, -0.78}, {2, 193, 0.21, 0.37},   {2, 308, 1.95, 2.1},
    {2, 449, 3.44, 3.6},    {2, 602, 4.83, 4.97},   {4, 378, 6.97, 7.11},
    {4, 434, 7.71, 7.86},   {4, 490, 8.5, 8.63},    {4, 553, 9.31, 9.47},
    {4, 616, 10.26, 10.39}, {4, 658, 10.82, 10.95}, {6, 466, 12.19, 12.34},
    {6, 517, 13.14, 13.34}, {6, 567, 14, 14.15},    {6, 616, 14.83, 15.02},
    {6, 666, 15.75, 15.88}, {6, 719, 16.62, 16.78}, {6, 772, 17.66, 17.83},
    {6, 822, 18.47, 18.7},  {6, 873, 19.65, 19.84}, {8, 682.5, 20.82, 20.99},
    {8, 711, 21.44, 21.63}, {8, 754, 22.42, 22.59}, {8, 797, 23.28, 23.51},
    {8, 841, 24.34, 24.52}, {8, 885, 25.25, 25.45}, {8, 916.5, 26.42, 26.64},
    {8, 948, 27.08, 27.33},
}};

/// As GetInformation, with every SINR multiplied by a boost.
double
GetBoostedInformation(const Scheme& scheme, const double* sinr, size_t count, double boost)
{
    return kernels::SumLogOnePlus(sinr, count, boost / scheme.gap, scheme.saturation / boost) /
           M_LN2;
}

/// The flat SINR on a whole grant that would serve a format as well as the real ones do.
double
GetGrantSinr(Format format, const double* sinr, uint32_t count)
{
    const Scheme& scheme = SCHEMES.at(format.mcs);
    const double width = format.subcarriers;
    const double information =
        GetBoostedInformation(scheme, sinr, format.subcarriers, count / width);
    return scheme.gap * std::expm1(information / width * M_LN2) * width / count;
}

/// The corners of the upper convex hull of the origin and the schemes, as SINR and bits.
std::vector<std::pair<double, double>>
FindHull()
{
    std::vector<std::pair<double, double>> hull{{0, 0}};
    const auto slope = [](const auto& from, const auto& to) {
        return (to.second - from.second) / (to.first - from.first);
    };
    for (const Scheme& scheme : SCHEMES)
    {
        const std::pair corner{scheme.safeSinr, scheme.bitsPerSymbol};
        while (hull.size() > 1 && slope(hull.end()[-2], hull.back()) <= slope(hull.back(), corner))
        {
            hull.pop_back();
        }
        hull.push_back(corner);
    }
    return hull;
}

} // namespace

double
GetBitsPerSymbol(uint32_t mcs)
{
    return SCHEMES.at(mcs).bitsPerSymbol;
}

double
GetInformation(uint32_t mcs, const double* sinr, size_t count)
{
    return GetBoostedInformation(SCHEMES.at(mcs), sinr, count, 1);
}

double
GetSinr(uint32_t mcs, double information)
{
    return SCHEMES.at(mcs).gap * std::expm1(information * M_LN2);
}

uint32_t
ChooseMcs(const double* sinr, size_t count)
{
    uint32_t good = 0;
    uint32_t bad = TOP_MCS + 1;
    while (bad - good > 1)
    {
        const uint32_t mcs = (good + bad) / 2;
        const double needed = static_cast<double>(count) * GetBitsPerSymbol(mcs);
        (GetInformation(mcs, sinr, count) >= needed ? good : bad) = mcs;
    }
    return good;
}

double
GetErrorProbability(uint32_t mcs, double informationPerSymbol)
{
    const Scheme& scheme = SCHEMES.at(mcs);
    const double marginDb =
        RatioToDb(std::expm1(informationPerSymbol * M_LN2) / scheme.shannonSinr);
    return std::erfc((TEN_PERCENT + marginDb / scheme.spreadDb) / M_SQRT2) / 2;
}

std::optional<Format>
ChooseFormat(const double* sinr, uint32_t count, uint32_t fewest)
{
    // The effective SINR says how wide each scheme could be. But it depends a little on the scheme
    // and on the subcarriers that remain, so the most promising format is checked until one holds.
    std::array<uint32_t, TOP_MCS + 1> widths{};
    const auto limit = [&](uint32_t mcs, double grantSinr, uint32_t most) {
        const double widest = std::min<double>(most, count * grantSinr / SCHEMES.at(mcs).safeSinr);
        widths.at(mcs) = widest >= fewest ? static_cast<uint32_t>(widest) : 0;
    };
    const double wholeSinr = GetGrantSinr({ChooseMcs(sinr, count), count}, sinr, count);
    for (uint32_t mcs = 0; mcs <= TOP_MCS; ++mcs)
    {
        limit(mcs, wholeSinr, count);
    }
    while (true)
    {
        Format best{0, widths[0]};
        for (uint32_t mcs = 1; mcs <= TOP_MCS; ++mcs)
        {
            if (widths.at(mcs) * GetBitsPerSymbol(mcs) >
                best.subcarriers * GetBitsPerSymbol(best.mcs))
            {
                best = {mcs, widths.at(mcs)};
            }
        }
        if (best.subcarriers == 0)
        {
            return std::nullopt;
        }
        limit(best.mcs, GetGrantSinr(best, sinr, count), best.subcarriers);
        if (widths.at(best.mcs) == best.subcarriers)
        {
            return best;
        }
    }
}

double
PredictBitsPerSymbol(double sinr, uint32_t count)
{
    const Scheme& slowest = SCHEMES.front();
    double bits = slowest.bitsPerSymbol / std::ceil(slowest.safeSinr / (sinr * count));
    for (const Scheme& scheme : SCHEMES)
    {
        const double width = std::min<double>(count, std::floor(count * sinr / scheme.safeSinr));
        bits = std::max(bits, scheme.bitsPerSymbol * width);
    }
    return bits / count;
}

double
BoundBitsPerSymbol(double sinr)
{
    static const std::vector<std::pair<double, double>> hull = FindHull();
    const auto above = std::upper_bound(hull.begin() + 1, hull.end(), std::pair(sinr, 0.0));
    if (above == hull.end())
    {
        return hull.back().second;
    }
    const auto [lowSinr, lowBits] = above[-1];
    return lowBits + (above->second - lowBits) * (sinr - lowSinr) / (above->first - lowSinr);
}

} // namespace ns3::mmimo::nr
