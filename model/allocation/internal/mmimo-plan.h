// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "mmimo-planning.h"
#include "mmimo-water-filling.h"

#include <functional>
#include <utility>

// In a plan, a rate is in nats a symbol, and a price or worth is such a rate for a watt. The powers
// and rates of streams and subbands are those on one subcarrier. The steps are doc/sum-rate.rst's.

namespace ns3::mmimo
{

/// The relative gain in the objective below which a search has converged.
constexpr double CONVERGED = 1e-6;
/// Ends an ascent that creeps, or that rounding errors keep from converging.
constexpr int MAX_STEPS = 200;

/// The bit/s of one nat a symbol on one subcarrier.
inline double
BpsPerNat(const Request& request)
{
    return request.bandwidthHz / request.subcarriers / M_LN2;
}

/// ln(1 + sinr). Unless the sum would lose digits, log is the faster.
inline double
Nats(double sinr)
{
    return sinr < 1e-3 ? std::log1p(sinr) : std::log(1 + sinr);
}

/// A candidate and its part in a plan. As a channel, it is the lower bound of step 1.
struct PlannedStream : ParallelChannel
{
    PlannedLink link;
    size_t candidate; ///< its index in the request
    double weight;
    double capSinr; ///< a higher SINR / sinrGap does not count

    double surcharge{0}; ///< its priceFactor, less the plan's leastFactor
    bool served{false};
    bool capped{false};
    double beforeW{0}; ///< its power before step 1
    double dimensions{0};
    double sinrGap{1};
    double gain{0};     ///< the array gain / sinrGap
    double capShare{0}; ///< its power at its cap, as a share of ReceivedW
    double surplus{0};  ///< what it adds to the Lagrangian, or could add, among the served streams
    double alone{0};    ///< and as its subband's only stream

    void Drop()
    {
        served = capped = false;
        powerW = 0;
    }

    void SetDimensions(const Request& request, double left)
    {
        dimensions = left;
        sinrGap = request.sinrGap;
        gain = link.ArrayGain(dimensions) / sinrGap;
    }

    /// Noise and interference, if the other streams have this power.
    double ReceivedW(double othersW) const
    {
        return link.GetDisturbanceW(0, othersW);
    }

    /// Weighted and capped.
    double Rate(double streamW, double subbandW) const
    {
        return weight *
               Nats(std::min(capSinr, link.GetSinr(dimensions, streamW, subbandW) / sinrGap));
    }

    /// The slope of the weighted rate against powerW, with the subband's power held.
    double Marginal(double subbandW) const
    {
        const double othersW = ReceivedW(subbandW - powerW);
        return weight * gain * ReceivedW(subbandW) / (othersW * (othersW + gain * powerW));
    }
};

/// The candidates on some subcarriers.
struct PlannedSubband
{
    std::vector<PlannedStream> streams;
    double subcarriers{0};
    double powerW{0};
    double mostW{0};          ///< the power that takes every served stream to its cap
    double level{HUGE_VAL};   ///< 1 / the worth of a watt to its streams, with powerW held
    double dimensionWorth{0}; ///< the rate that one more dimension would add

    size_t Count(bool PlannedStream::*flag = &PlannedStream::served) const
    {
        return std::count_if(streams.begin(), streams.end(), std::mem_fn(flag));
    }
};

/// Who is served with what power.
struct Plan
{
    std::vector<PlannedSubband> subbands;
    uint32_t antennas{0};
    double txPowerW{0};
    double rate{0};           ///< weighted, over all subcarriers
    double level{1};          ///< 1 / the worth of a radiated watt
    double multiplier{1};     ///< on txPowerW: that worth less the price
    double price{0};          ///< of a watt with a priceFactor of 1, in energy and interference
    double leastFactor{1};    ///< the lowest priceFactor of its streams
    double surchargedW{0};    ///< the sum of each stream's power times its surcharge
    double rateByLogLevel{0}; ///< about how fast the rate rises with the level
    double antennaWorth{0};   ///< the rate that one more antenna would add at the same power
    double antennaCost{0};    ///< and what it would cost

    double shortfall{HUGE_VAL}; ///< of the rate, below the minimum
    double objective{0};
};

/**
 * Steps 1 and 2: ascends from the plan's powers to a stationary point of
 * rate - price x txPowerW - beamPrice x surchargedW.
 */
void OptimisePowers(const Request& request, double price, double beamPrice, Plan& plan);

} // namespace ns3::mmimo
