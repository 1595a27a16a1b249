// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/mmimo-dual-allocator.h"

#include "../internal/mmimo-attributes.h"
#include "internal/mmimo-granted-links.h"

#include "ns3/log.h"
#include "ns3/mmimo-sum-rate-solver.h"

namespace ns3::mmimo
{

namespace
{

bool
IsPapersCase(const std::vector<Candidate>& candidates)
{
    const auto differs = [](const Candidate& a, const Candidate& b) {
        return a.subcarriers == b.subcarriers || a.weight != b.weight;
    };
    return std::adjacent_find(candidates.begin(), candidates.end(), differs) == candidates.end();
}

DualIterate
AsIterate(const Allocation& allocation)
{
    const RelaxedPoint point{static_cast<double>(allocation.antennas), allocation.txPowerW};
    return {allocation.iterations,
            allocation.antennas,
            allocation.txPowerW,
            allocation.lambda,
            allocation.beta,
            point,
            point,
            std::numeric_limits<double>::quiet_NaN()};
}

} // namespace

NS_LOG_COMPONENT_DEFINE("MmimoDualAllocator");
NS_OBJECT_ENSURE_REGISTERED(DualAllocator);

TypeId
DualAllocator::GetTypeId()
{
    static const TypeId tid =
        TypeBuilder<DualAllocator, Allocator>("DualAllocator")
            .Count("MaxIterations",
                   "The most iterations of the solver in an interval.",
                   &DualAllocator::m_maxIterations,
                   5,
                   {1, 1000})
            .Choice("Rounding",
                    "How the paper's antenna count becomes whole: the better neighbour with the "
                    "rest of the budget radiated (best), or rounded down as in the paper (floor).",
                    &DualAllocator::m_rounding,
                    {"best", "floor"})
            .Trace("Iteration",
                   "The solver's state after each of its iterations. The problem for several "
                   "users is not convex, so its duality gap is not a number.",
                   &DualAllocator::m_iterationTrace,
                   "ns3::mmimo::DualAllocator::IterationTracedCallback");
    return tid;
}

Allocation
DualAllocator::Allocate(const Request& request)
{
    if (IsPriced(request) || !IsPapersCase(request.candidates))
    {
        std::function<void(const Allocation&)> observer;
        if (!m_iterationTrace.IsEmpty())
        {
            observer = [this](const Allocation& plan) { m_iterationTrace(AsIterate(plan)); };
        }
        Allocation allocation = SolveSumRate(request, m_maxIterations, observer);
        NS_LOG_INFO(ExplainGrants(request, allocation));
        return allocation;
    }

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
    NS_LOG_INFO(ExplainGrants(request, allocation));
    return allocation;
}

Appraisal
DualAllocator::Appraise(const Request& request, const Allocation& allocation) const
{
    Appraisal appraisal = AppraiseOptimum(request, allocation, allocation.worthPerW, true);

    // A watt costs the antennas that its supply would run, once the whole array no longer fits.
    const std::vector<GrantedLink> links = DescribeGrants(request, allocation);
    double antennaWorth = 0;
    for (size_t i = 0; i < links.size(); ++i)
    {
        const GrantedLink& link = links[i];
        antennaWorth +=
            appraisal.losses[i] * link.DisturbanceW() / link.noiseW *
            link.AntennaRise(link.dimensions, std::max(0.0, link.subbandW - link.powerW));
        antennaWorth -= request.prices.perWattAntenna *
                        request.candidates[link.candidate].priceFactor *
                        allocation.grants[i].powerW;
    }
    const PowerProfile& power = request.power;
    const auto leftW = [&](uint32_t antennas) {
        return std::max(0.0, request.budgetW - power.ConsumedW(antennas, 0)) * power.paEfficiency;
    };
    appraisal.powerCost = PowerCost{
        power.antennaW > 0 ? std::max(0.0, antennaWorth) / (power.antennaW * power.paEfficiency)
                           : 0,
        leftW(power.maxAntennas),
        std::min(leftW(power.minAntennas), power.MaxTxW(allocation.antennas, HUGE_VAL))};
    return appraisal;
}

} // namespace ns3::mmimo
