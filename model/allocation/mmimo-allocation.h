// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "ns3/mmimo-power-profile.h"
#include "ns3/mmimo-types.h"

#include <limits>
#include <vector>

namespace ns3::mmimo
{

class BeamForecast;
class PowerModel;

/// A user that the scheduler has given a place in this interval.
/// \ingroup mmimo-allocation
struct Candidate
{
    uint32_t user{0};
    /// Candidates on the same subcarriers follow one another; other subbands do not overlap them.
    Subcarriers subcarriers;
    /// Mean SINR from one antenna for 1 W on one subcarrier, with the interference last reported.
    double gain{0};
    /// The share of the channel's power that the station's estimate holds; 1 is perfect.
    double estimateQuality{1};
    double weight{1}; ///< of its rate in the objective
    /// Waiting to be sent: infinite with a full buffer, 0 for the stand-in of an idle interval.
    double queuedBits{std::numeric_limits<double>::infinity()};
    double waitS{0}; ///< the age of the oldest of those bits

    double interference{0}; ///< from other cells as last reported, over the noise
    double margin{1};       ///< the outer loop's factor on the SINR that the gain promises
    /// The price of a watt in its beam, over the station's mean. It differs from 1 with shared
    /// pilots.
    double priceFactor{1};
    double arrivedBits{0}; ///< since the user was last a candidate
};

/// The fading as the station knows it, and when it can know it.
/// \ingroup mmimo-allocation
class ChannelView
{
  public:
    virtual ~ChannelView() = default;

    /**
     * Gives the estimated |h|^2 of the first antennas on a candidate's subcarriers, whose mean is
     * its estimateQuality: antenna a of its i-th subcarrier is gains[i * antennas + a]. Throws
     * std::invalid_argument if the channel has no single antennas, as with statistical fading.
     */
    virtual void GetAntennaGains(const Candidate& candidate,
                                 uint32_t antennas,
                                 std::vector<double>& gains) const = 0;

    /**
     * The time until the first slot that could carry data, if the station slept until so much
     * later. It is of that direction, and a downlink slot comes after pilots.
     */
    virtual double GetFirstSlotS(Direction /*direction*/, double asleepS) const
    {
        return asleepS;
    }
};

/**
 * What a station's signal costs the other cells. To radiate P watts from N antennas costs
 * P x (perWatt + N x perWattAntenna), in the unit of the allocator's NetworkObjective.
 *
 * \ingroup mmimo-allocation
 */
struct Prices
{
    bool coordinated{false}; ///< whether the station exchanges prices with others; they may be 0
    double perWatt{0};
    double perWattAntenna{0}; ///< above 0 only where cells share pilots
    double bitsPerJoule{
        0}; ///< of the whole network with NetworkObjective::EFFICIENCY, or 0 if unknown

    /// The cost of one watt that is radiated from so many antennas.
    double PerWattAt(double antennas) const
    {
        return perWatt + antennas * perWattAntenna;
    }
};

/// What stations have delivered, in both directions, of those whose allocator has a delay target.
/// \ingroup mmimo-allocation
struct Deliveries
{
    double bits{0};
    double lateBits{0}; ///< of those, beyond the target
};

/// All that an allocator knows about an interval. The defaults are the paper's.
/// \ingroup mmimo-allocation
struct Request
{
    PowerProfile power;
    double budgetW{100}; ///< P_PG: the most that the station may consume while sending

    double bandwidthHz{5e6};
    uint32_t subcarriers{128};
    Precoder precoder{Precoder::MRT};
    uint32_t maxStreams{1}; ///< the most users on one subcarrier

    double timeS{0}; ///< when the interval starts
    double intervalS{1e-3};
    double downlinkShare{0.8};
    double dataShare{1}; ///< the share of symbols that pilots leave for data

    /// The link carries about min(maxBitsPerSymbol, log2(1 + SINR / sinrGap)) bits a symbol.
    double sinrGap{1};
    double maxBitsPerSymbol{std::numeric_limits<double>::infinity()};

    /// In the order of their subcarriers. Empty only in a cell with no users.
    std::vector<Candidate> candidates;
    double downlinkBits{0};  ///< waiting for all users, candidates or not
    double downlinkWaitS{0}; ///< the age of the oldest of those
    double uplinkBits{0};    ///< waiting at all users, who can send only to a station that is awake
    double uplinkWaitS{0};   ///< the age of the oldest of those
    Sleep sleep{Sleep::AWAKE}; ///< the state that the last interval ended in

    const ChannelView* channel{nullptr}; ///< valid during the call

    Prices prices{};
    double feedbackS{0};    ///< from the start of a block that fails to that of its next attempt
    double antennaWakeS{0}; ///< until added antennas are ready
    /**
     * With a TddPattern, the longest run of slots with no downlink. The interval is then the mean
     * time between the other slots, and the downlink's share is that of the whole pattern.
     */
    double pauseS{0};
    /// A controller's limit, for an allocator whose count is a setting. The power's limits hold it.
    uint32_t antennaCap{MAX_ANTENNAS};

    uint32_t lastAntennas{0}; ///< of the last allocation that had any power, or 0
    bool weightsFollowRates{
        false};                ///< whether a weight falls as its user's rate rises, as under PF
    bool hasNeighbours{false}; ///< whether other stations share the channel

    /// Valid during the call. Null if the candidates' estimateQuality tells all of their beams.
    BeamForecast* forecast{nullptr};

    /// The true watts, valid during the call. If it is null, the three terms of the power are.
    const PowerModel* powerModel{nullptr};
    /// The least share of a slot that the station can pay for: 1 without MicroDtx, and with it a
    /// symbol's, or 0 without a numerology.
    double leastTimeShare{1};
    double errorRate{0.1}; ///< the share of first transmissions that links let fail

    double wakeToDataS{0};   ///< the mean wait for pilots and a downlink slot after a wake-up
    Deliveries deliveries{}; ///< of all stations on the channel, since the start
    double syncPeriodS{0};   ///< of synchronisation signals, or 0 without any
    double untilSyncS{0};    ///< from the start until those are due; 0 during a burst

    double uplinkShare{0}; ///< of the time, for data
    /**
     * The users with uplink data, if the allocator PlansUplink. Each has the subcarriers that it
     * would take alone, and as its gain the SINR there at one antenna.
     */
    std::vector<Candidate> uplinkCandidates{};
    bool canReceive{true}; ///< false in the downlink slots of a TddPattern
};

/// One user's part of an allocation.
/// \ingroup mmimo-allocation
struct Grant
{
    uint32_t user{0};
    /// Grants on the same subcarriers follow one another; other subbands do not overlap them.
    Subcarriers subcarriers;
    double powerW{0}; ///< radiated, summed over the subcarriers
    /// The power on each of the subcarriers, which sums to powerW. Empty for equal power.
    std::vector<double> subcarrierPowerW{};
};

/// An allocator's decision. With no antennas and no sleep, it is an outage.
/// \ingroup mmimo-allocation
struct Allocation
{
    uint32_t antennas{0};
    double txPowerW{0};        ///< radiated in all; the grants sum to it, if there are candidates
    std::vector<Grant> grants; ///< in the order of their subcarriers
    Sleep sleep{Sleep::AWAKE}; ///< a sleeping station has no antennas and no grants

    uint32_t iterations{0}; ///< of the dual solver
    double lambda{0};       ///< the price of radiated power (C1), in bit/s per watt
    double beta{0};         ///< the price of consumed power (C2), in bit/s per watt
    /// What the last radiated watt brings the cell's own users, in the unit of the prices.
    double worthPerW{0};
};

/**
 * Gives every subcarrier the same power, shared equally by the candidates on it. With zero
 * forcing, a subcarrier has at most as many as there are antennas: those of most weight.
 *
 * \ingroup mmimo-allocation
 */
Allocation SpreadEvenly(const Request& request, uint32_t antennas, double txPowerW);

/// Throws std::invalid_argument, naming the limit, unless the allocation is a feasible answer.
/// \ingroup mmimo-allocation
void CheckAllocation(const Request& request, const Allocation& allocation);

} // namespace ns3::mmimo
