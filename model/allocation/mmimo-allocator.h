// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "ns3/mmimo-appraisal.h"
#include "ns3/mmimo-forecast.h"
#include "ns3/object.h"

namespace ns3::mmimo
{

/// Decides the antennas and powers of each interval. Every station has its own.
/// \ingroup mmimo-allocation
class Allocator : public Object
{
  public:
    static TypeId GetTypeId();

    /**
     * Answers a request. The station checks the result with CheckAllocation. It asks a second time
     * in one interval, with narrower antenna limits, if the first count cannot be had at once.
     */
    virtual Allocation Allocate(const Request& request) = 0;

    /// The largest array that it would ever choose. A user that needs more is out of reach.
    virtual uint32_t GetMostAntennas() const
    {
        return UINT32_MAX;
    }

    /**
     * Whether it decides for itself how many of the candidates on a subband to serve. If so, it is
     * offered as many as the array could separate. If not, the scheduler chooses their number.
     */
    virtual bool ChoosesStreams() const
    {
        return false;
    }

    /**
     * Whether it chooses the antennas of uplink slots too, from Request::uplinkCandidates. If not,
     * they keep those of the slot before.
     */
    virtual bool PlansUplink() const
    {
        return false;
    }

    /// The delay that it promises, by which Request::deliveries are judged; 0 for none.
    virtual double GetDelayTargetS() const
    {
        return 0;
    }

    /// What it serves in a coordinated network, which is the unit of its prices and appraisals.
    virtual NetworkObjective GetNetworkObjective() const
    {
        return NetworkObjective::NONE;
    }

    /// Says what interference costs an allocation. Only a coordinated station asks.
    virtual Appraisal Appraise(const Request& request, const Allocation& allocation) const
    {
        return AppraiseRates(request, allocation);
    }

    /**
     * Says what steady traffic would cost, for a Controller. By default the station sends as it
     * last did, for as much of the time as the traffic takes.
     */
    virtual Forecast Foresee(const SteadyState& state) const;
};

} // namespace ns3::mmimo
