// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "ns3/data-rate.h"
#include "ns3/nstime.h"

#include <vector>

namespace ns3::mmimo
{

/**
 * \ingroup mmimo-mac
 * Packets that are treated alike. Every user has a queue for each class in each direction, and one
 * for the packets of no class, which come last.
 */
struct TrafficClass
{
    /// A packet belongs to the first class that lists its DSCP, or else its socket priority.
    /// @{
    std::vector<uint8_t> dscps{};
    std::vector<uint8_t> socketPriorities{};
    /// @}

    uint32_t priority{1};       ///< lower goes first, as in 3GPP
    Time delayBudget{};         ///< for the wait in the radio's queue; 0 for none
    DataRate guaranteedRate{0}; ///< for each user in each direction, with all headers; 0 for none
};

/**
 * \ingroup mmimo-mac
 * What a user has waiting in one traffic class.
 */
struct ClassDemand
{
    const TrafficClass* trafficClass{nullptr};
    uint32_t rank{1}; ///< 1 for the user's classes that go last, and 1 more for each priority above
    double queuedBits{0};
    double waitS{0}; ///< the age of the oldest of those

    /**
     * How full the token bucket of the guaranteed rate is, from 0 to 1: near 0 if the class has had
     * more than that rate, and 1 if it has fallen behind or has no such rate.
     */
    double credit{1};
};

} // namespace ns3::mmimo
