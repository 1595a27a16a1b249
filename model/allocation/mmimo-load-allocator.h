// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "ns3/mmimo-allocator.h"
#include "ns3/nstime.h"

namespace ns3::mmimo
{

/**
 * Carries the queued traffic within a delay target with the least energy.
 *
 * It sleeps while a backlog builds up, then sends it at the cheapest pace that meets the target.
 * Where no pace does, it is a DualAllocator. Uplink data wakes the station at once.
 *
 * \ingroup mmimo-allocation
 */
class LoadAllocator : public Allocator
{
  public:
    static TypeId GetTypeId();

    LoadAllocator();

    Allocation Allocate(const Request& request) override;

    bool ChoosesStreams() const override
    {
        return true;
    }

  private:
    /// The whole intervals in which bits of this age can still be sent; at least 1.
    uint32_t IntervalsLeft(const Request& request, double waitS) const;

    /**
     * The cheapest state, no lighter than the given one, for a rest. AWAKE if it is time to get up.
     *
     * \param intervals until the station must be sending
     * \param expectedS for how long the rest will probably last
     */
    Sleep ChooseSleep(const Request& request,
                      Sleep lightest,
                      double idleW,
                      uint32_t intervals,
                      double expectedS) const;

    Allocation Serve(const Request& request, uint32_t fewest, uint32_t most);
    Allocation Overload(const Request& request, uint32_t fewest, uint32_t most);

    Time m_delayTarget;
    bool m_allowSleep{true};
    bool m_allowMuting{true};
    double m_marginDb{1};

    Ptr<Allocator> m_dual;
    double m_lastBusyS{0}; ///< when data was last waiting
    double m_burstEndS{0}; ///< a burst that has begun is not put off before then
};

} // namespace ns3::mmimo
