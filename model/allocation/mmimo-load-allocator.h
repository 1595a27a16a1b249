// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "ns3/mmimo-allocator.h"
#include "ns3/nstime.h"

#include <memory>

namespace ns3::mmimo
{

/**
 * Carries the traffic with the least energy, such that at most a set share of it misses a delay
 * target, beyond what no allocation could bring in time.
 *
 * It sends a backlog at the cheapest antennas, power and time that end by the deadline. In between
 * it sleeps as deeply as the recent traffic can bear, and sleeps on while the backlog can wait.
 *
 * \ingroup mmimo-allocation
 */
class LoadAllocator : public Allocator
{
  public:
    /// What the station does in an interval.
    enum class Mode
    {
        OUTAGE, ///< the budget runs no antennas
        REST,   ///< no data waits
        LISTEN, ///< data waits, but none for the candidates, as when it is all in the uplink
        GATHER, ///< data waits, and can wait longer while the station sleeps
        PACE,   ///< it sends at the cheapest rate that ends in time
        HURRY,  ///< no rate ends in time, so it sends at nearly the highest
    };

    static TypeId GetTypeId();

    LoadAllocator();
    ~LoadAllocator() override;

    Allocation Allocate(const Request& request) override;

    bool ChoosesStreams() const override
    {
        return true;
    }

    bool PlansUplink() const override
    {
        return true;
    }

    double GetDelayTargetS() const override
    {
        return m_delayTarget.GetSeconds();
    }

    NetworkObjective GetNetworkObjective() const override
    {
        return NetworkObjective::ENERGY;
    }

    Appraisal Appraise(const Request& request, const Allocation& allocation) const override;

    /// The least mean power that keeps up with the traffic, over antennas, power and streams.
    Forecast Foresee(const SteadyState& state) const override;

    /// That of the last allocation.
    Mode GetMode() const;

  private:
    struct Memory;

    /// Sets the mode too.
    Allocation Decide(const Request& request);

    Time m_delayTarget;
    double m_lateShare{0.01};
    bool m_allowSleep{true};
    bool m_allowMuting{true};
    double m_marginDb{1};

    std::unique_ptr<Memory> m_memory;
    Mode m_mode{Mode::REST};
};

} // namespace ns3::mmimo
