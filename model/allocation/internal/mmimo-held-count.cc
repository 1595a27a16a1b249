// SPDX-License-Identifier: GPL-2.0-only

#include "mmimo-held-count.h"

#include "mmimo-granted-links.h"

#include "ns3/mmimo-sum-rate-solver.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

namespace ns3::mmimo
{

namespace
{

/// An allocation's terms in the priced objective.
struct Terms
{
    Terms(const Request& request, const Allocation& allocation)
    {
        const std::vector<GrantedLink> links = DescribeGrants(request, allocation);
        for (size_t i = 0; i < links.size(); ++i)
        {
            const Grant& grant = allocation.grants[i];
            const Candidate& user = request.candidates[links[i].candidate];
            weightedBps[user.user] += user.weight * links[i].bps;
            cost += grant.powerW * user.priceFactor * request.prices.PerWattAt(allocation.antennas);
        }
    }

    std::map<uint32_t, double> weightedBps; ///< by user
    double cost{0};
};

/// What a move gains for good, if each weight then falls as its user's rate rises.
double
LastingGain(Terms from, const Terms& to)
{
    double gain = from.cost - to.cost;
    for (const auto& [user, after] : to.weightedBps)
    {
        const double before = std::exchange(from.weightedBps[user], 0);
        gain += before > 0 && after > 0 ? before * std::log(after / before) : after - before;
    }
    for (const auto& [user, dropped] : from.weightedBps)
    {
        gain -= dropped;
    }
    return gain;
}

} // namespace

std::optional<Allocation>
HoldCount(const Request& request, const Allocation& proposed, uint32_t maxIterations)
{
    const uint32_t last = request.lastAntennas;
    const auto hasData = [](const Candidate& user) { return user.queuedBits > 0; };
    if (!request.prices.coordinated || !request.weightsFollowRates || last == proposed.antennas ||
        last < request.power.minAntennas || last > MostAntennas(request) ||
        std::none_of(request.candidates.begin(), request.candidates.end(), hasData))
    {
        return std::nullopt;
    }
    Request fixed = request;
    fixed.power.minAntennas = fixed.power.maxAntennas = last;
    Allocation held = SolveSumRate(fixed, maxIterations);
    if (LastingGain({request, held}, {request, proposed}) >= 0)
    {
        return std::nullopt;
    }
    return held;
}

} // namespace ns3::mmimo
