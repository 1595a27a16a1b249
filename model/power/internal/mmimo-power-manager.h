// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "ns3/mmimo-power-profile.h"
#include "ns3/nstime.h"

namespace ns3::mmimo
{

class PowerModel;
class PowerSupply;

/// What a station may use in an interval.
struct PowerOffer
{
    double supplyW{0};    ///< what the supply gives
    double budgetW{0};    ///< what is left of it for the allocator
    PowerProfile profile; ///< with the antenna limits that hold in this interval
    /// Whether the allocator is asked. It is not in outage, or on the way out of sleep.
    bool open{false};
    Sleep sleep{Sleep::AWAKE}; ///< the state that the last interval ended in
};

/// What a station did with an offer.
struct PowerUse
{
    uint32_t antennas{0}; ///< none, when not asleep, is an outage
    double txW{0};        ///< allocated
    double meanTxW{0};    ///< really radiated, averaged over the whole interval
    Sleep sleep{Sleep::AWAKE};
};

/**
 * A station's power state from one interval to the next: outage, sleep and waking antennas.
 *
 * In each interval the station calls Begin. While the offer is open it runs the allocator and
 * calls Negotiate, which asks for at most one more run. It ends with Commit.
 */
class PowerManager
{
  public:
    /// Starts an interval. The offer stays valid, and follows Negotiate, until the next one.
    const PowerOffer& Begin(const PowerModel& model, PowerSupply& supply, const Time& interval);

    /**
     * Tells what the allocator wants.
     *
     * \return true if the allocation stands. Otherwise the offer has changed: it is closed because
     * the station must wake first, or it is narrowed to the antennas that can be had now, and the
     * allocator's answer to that is final.
     */
    bool Negotiate(uint32_t antennas, Sleep sleep);

    /// Ends the interval and charges the supply. With a closed offer, the use is empty.
    PowerDraw Commit(PowerSupply& supply, const PowerUse& use);

    /// The state of the interval that was last committed.
    State GetState() const;
};

} // namespace ns3::mmimo
