// SPDX-License-Identifier: GPL-2.0-only
#pragma once

// The planning model: SINR, rate and watts as functions of antennas, power, streams and time.

#include "ns3/mmimo-allocation.h"
#include "ns3/mmimo-beamformer.h"

#include <cmath>
#include <string>

namespace ns3::mmimo
{

/// No budget reaches so many bits a symbol, and their SINR is still far from overflow.
constexpr double UNREACHABLE_BITS = 200;

/**
 * A candidate as the planning model sees it. With power p on a subcarrier that carries P in all,
 * SINR = p x ArrayGain / (noiseW + leak x (P - p)).
 */
struct PlannedLink
{
    PlannedLink(const Request& request, const Candidate& candidate)
        : noiseW(1 / candidate.gain),
          quality(candidate.estimateQuality),
          leak(Beamformer::Get(request.precoder).GetLeak(quality)),
          m_user(candidate.user),
          m_error(1 - quality),
          m_gainSlope(quality)
    {
    }

    /// With a perfect estimate, so that its array gain is its dimensions.
    explicit PlannedLink(double noise = 1, double leakage = 1)
        : noiseW(noise),
          quality(1),
          leak(leakage),
          m_user(0),
          m_error(0),
          m_gainSlope(1)
    {
    }

    /**
     * Takes the gains from the request's forecast, which there must be.
     *
     * \param group the users of a subband's streams, with or without this one
     */
    void Place(const Request& request, uint32_t antennas, std::vector<uint32_t> group);

    /// \param dimensions what the other streams leave of the antennas; see Dimensions
    double ArrayGain(double dimensions) const
    {
        return quality * m_separation * dimensions + m_error;
    }

    /// The same with no other stream.
    double SoleGain(double antennas) const
    {
        return quality * antennas + m_error;
    }

    /// With so much power on a subcarrier, of so much in all.
    double GetSinr(double dimensions, double ownW, double allW) const
    {
        return ownW * ArrayGain(dimensions) / GetDisturbanceW(ownW, allW);
    }

    /// The noise and all interference, the own cell's too.
    double GetDisturbanceW(double ownW, double allW) const
    {
        return noiseW + leak * std::max(0.0, allW - ownW);
    }

    /// The share by which one more antenna raises the SINR, beside streams of this power.
    double AntennaRise(double dimensions, double othersW) const
    {
        return std::max(0.0,
                        m_gainSlope / ArrayGain(dimensions) -
                            m_leakSlope * othersW / GetDisturbanceW(0, othersW));
    }

    double noiseW;
    double quality;
    double leak;

    uint32_t GetUser() const
    {
        return m_user;
    }

  private:
    uint32_t m_user;
    double m_separation{1};
    double m_error;
    double m_gainSlope;
    double m_leakSlope{0};
};

/// Under Rayleigh fading, d dimensions carry about what d - 1/2 would without it.
constexpr double FADING_DIMENSIONS = 0.5;

/// What a link carries at an SINR.
inline double
BitsPerSymbol(const Request& request, double sinr)
{
    return std::min(request.maxBitsPerSymbol, std::log1p(sinr / request.sinrGap) / M_LN2);
}

/// The slope of that against ln(sinr).
inline double
BitsByLogSinr(const Request& request, double sinr)
{
    return BitsPerSymbol(request, sinr) < request.maxBitsPerSymbol
               ? sinr / (request.sinrGap + sinr) / M_LN2
               : 0;
}

/**
 * The true mean draw over intervals in which the station is awake. It radiates so much in a share
 * of the downlink's time, and receives in a share of the uplink's.
 */
double AwakeW(const Request& request,
              uint32_t antennas,
              double txW,
              double sendingShare = 1,
              double receivingShare = 0);

/// The antennas that a beam has left after its nulls.
inline double
Dimensions(const Request& request, uint32_t antennas, size_t streams)
{
    return Beamformer::Get(request.precoder).GetDimensions(antennas, streams);
}

/// Whether each stream of a subband takes an antenna of its own.
inline bool
HasNulls(const Request& request)
{
    return Beamformer::Get(request.precoder).GetTraits().nulls;
}

/// Whether power costs other cells something, or may at any time.
inline bool
IsPriced(const Request& request)
{
    return request.prices.coordinated || request.prices.PerWattAt(1) > 0;
}

/// The downlink data symbols on one subcarrier in an interval.
inline double
SymbolsPerSubcarrier(const Request& request)
{
    return request.bandwidthHz / request.subcarriers * request.intervalS * request.downlinkShare *
           request.dataShare;
}

/// The largest count that leaves some power to radiate, or 0 in outage.
uint32_t MostAntennas(const Request& request);

/// No count of antennas radiates more.
double MostTxW(const Request& request);

/// The most streams on a subband that leave each beam a dimension, within the request's limit.
size_t MostPlannedStreams(const Request& request, uint32_t antennas);

/// For each candidate, the bits on each of its downlink data symbols that would empty its queue.
std::vector<double> QueuedBitsPerSymbol(const Request& request);

/// For a log: what an allocation serves, and why each other candidate gets nothing.
std::string ExplainGrants(const Request& request, const Allocation& allocation);

/// Throws std::invalid_argument, naming the field, if a request has a value out of range.
void CheckRequest(const Request& request);

} // namespace ns3::mmimo
