// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "ns3/mmimo-allocation.h"
#include "ns3/nstime.h"

#include <optional>

namespace ns3::mmimo
{

/**
 * \ingroup mmimo-mac
 * What a station did in one scheduling interval.
 */
struct IntervalReport
{
    Time start;
    uint32_t cell{0};
    State state{State::IDLE};
    double supplyW{0};
    Allocation allocation;
    PowerDraw draw;
    /// The sum of W log2(1 + SINR) that the allocation offers, however little data there was.
    double capacityBps{0};
    double servedBits{0}; ///< decoded in the downlink
    /// Those in force. Weights count as the schedulers give them, before the heaviest is made 1.
    Prices prices{};
    /// The shares of this interval in which data can be sent. They vary with a TddPattern.
    /// @{
    double downlinkShare{0};
    double uplinkShare{0};
    /// @}
    /// The shares of those that carry data with MicroDtx. Without it they are 1 while it is awake.
    /// @{
    double sendingShare{0};
    double receivingShare{0};
    /// @}
};

/**
 * \ingroup mmimo-mac
 * One transmission of a block of data, to or from one user. A block on several layers has a report
 * for each, with that layer's power, SINR and share of the bits.
 */
struct BlockReport
{
    Time start; ///< of the interval
    uint32_t cell{0};
    uint32_t user{0};
    Direction direction{Direction::DOWNLINK};
    uint32_t subcarriers{0}; ///< that carried it
    double powerW{0};        ///< radiated on those, averaged over its direction's time
    double sinr{0};          ///< the flat SINR that would give them the same capacity; linear
    uint64_t bits{0};
    uint32_t attempt{1}; ///< above 1 only for HARQ; data that is cut anew makes a new block
    bool decoded{false};
    uint32_t queuedPackets{0}; ///< that have not yet wholly arrived
    /// The share of its direction's time and subcarriers that it took, less what the blocks before
    /// it in this interval also took. So the sum over a station's interval is at most 1.
    double resourceShare{0};
    uint32_t layer{0};             ///< of the user, from 0
    std::optional<uint32_t> mcs{}; ///< none for a capacity-achieving code
    uint32_t firstSubcarrier{0};   ///< the others follow it, and wrap around within the grant
};

} // namespace ns3::mmimo
