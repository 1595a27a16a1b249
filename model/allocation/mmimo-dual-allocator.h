// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "ns3/mmimo-allocator.h"
#include "ns3/mmimo-dual-solver.h"
#include "ns3/traced-callback.h"

namespace ns3::mmimo
{

/**
 * The most capacity that the budget allows.
 *
 * While no candidates share subcarriers, their weights are equal and interference has no price,
 * this is the paper's algorithm (SolveDual), with the same power on every subcarrier. Otherwise it
 * is SolveSumRate.
 *
 * \ingroup mmimo-allocation
 */
class DualAllocator : public Allocator
{
  public:
    static TypeId GetTypeId();

    Allocation Allocate(const Request& request) override;

    bool ChoosesStreams() const override
    {
        return true;
    }

    NetworkObjective GetNetworkObjective() const override
    {
        return NetworkObjective::WEIGHTED_RATE;
    }

    Appraisal Appraise(const Request& request, const Allocation& allocation) const override;

    /// The signature of the Iteration trace source.
    using IterationTracedCallback = void (*)(const DualIterate& iterate);

  private:
    uint32_t m_maxIterations{5};
    Rounding m_rounding{Rounding::BEST};
    TracedCallback<const DualIterate&> m_iterationTrace;
};

} // namespace ns3::mmimo
