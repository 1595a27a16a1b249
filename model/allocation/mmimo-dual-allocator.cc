// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/mmimo-dual-allocator.h"

#include "../internal/mmimo-attributes.h"

namespace ns3::mmimo
{

NS_OBJECT_ENSURE_REGISTERED(DualAllocator);

TypeId
DualAllocator::GetTypeId()
{
    static const TypeId tid =
        TypeBuilder<DualAllocator, Allocator>("DualAllocator")
            .Count("MaxIterations",
                   "The most steps on the multipliers of the paper's problem in an interval.",
                   &DualAllocator::m_maxIterations,
                   5,
                   {1, 1000})
            .Choice("Rounding",
                    "How the paper's antenna count becomes whole: the better neighbour with the "
                    "rest of the budget radiated (best), or rounded down as in the paper (floor).",
                    &DualAllocator::m_rounding,
                    {"best", "floor"})
            .Trace("Iteration",
                   "The solver's state after each of its iterations.",
                   &DualAllocator::m_iterationTrace,
                   "ns3::mmimo::DualAllocator::IterationTracedCallback");
    return tid;
}

Allocation
DualAllocator::Allocate(const Request& request)
{
    DualObserver observer;
    if (!m_iterationTrace.IsEmpty())
    {
        observer = [this](const DualIterate& iterate) {
            if (iterate.iteration > 0)
            {
                m_iterationTrace(iterate);
            }
        };
    }
    const DualIterate result = SolveDual({request.power, request.budgetW, request.bandwidthHz},
                                         m_rounding,
                                         m_maxIterations,
                                         observer);
    Allocation allocation = SpreadEvenly(request, result.antennas, result.txPowerW);
    allocation.iterations = result.iteration;
    allocation.lambda = result.lambda;
    allocation.beta = result.beta;
    return allocation;
}

} // namespace ns3::mmimo
