// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/mmimo-appraisal.h"

#include "internal/mmimo-granted-links.h"
#include "internal/mmimo-subbands.h"

#include <cmath>

namespace ns3::mmimo
{

Appraisal
AppraiseRates(const Request& request, const Allocation& allocation)
{
    const std::vector<GrantedLink> links = DescribeGrants(request, allocation);
    const std::vector<double> queuedBits = QueuedBitsPerSymbol(request);
    Appraisal appraisal{std::vector<double>(links.size())};
    for (size_t i = 0; i < links.size(); ++i)
    {
        const GrantedLink& link = links[i];
        const double mostBits = std::min(request.maxBitsPerSymbol, queuedBits[link.candidate]);
        if (link.sinr > 0 && std::log2(1 + link.sinr) < mostBits)
        {
            const double hz =
                request.bandwidthHz / request.subcarriers * allocation.grants[i].subcarriers.count;
            appraisal.losses[i] = request.candidates[link.candidate].weight * hz / M_LN2 *
                                  link.sinr / (1 + link.sinr) * link.noiseW / link.DisturbanceW();
        }
    }
    return appraisal;
}

Appraisal
AppraiseOptimum(const Request& request, const Allocation& allocation, double worthPerW)
{
    // If all of a subband's noise rises by 1 %, so must its power. Each user's part in that is its
    // power, times the share of noise in what it receives from outside its estimate.
    const std::vector<GrantedLink> links = DescribeGrants(request, allocation);
    const std::vector<Grant>& grants = allocation.grants;
    Appraisal appraisal{std::vector<double>(links.size())};
    std::vector<double>& losses = appraisal.losses;
    for (size_t first = 0, end = 0; first < grants.size(); first = end)
    {
        end = EndOfSubband(grants, first);
        double sum = 0;
        for (size_t i = first; i < end; ++i)
        {
            const GrantedLink& link = links[i];
            sum += losses[i] = link.powerW / (1 + link.leak * link.subbandW / link.noiseW);
        }
        for (size_t i = first; i < end && sum > 0; ++i)
        {
            losses[i] =
                losses[i] / sum * worthPerW * links[i].subbandW * grants[i].subcarriers.count;
        }
    }
    return appraisal;
}

} // namespace ns3::mmimo
