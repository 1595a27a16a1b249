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
        if (link.sinr > 0 && link.bps < link.hz * queuedBits[link.candidate])
        {
            appraisal.losses[i] = request.candidates[link.candidate].weight * link.hz *
                                  BitsByLogSinr(request, link.sinr * request.sinrGap) *
                                  link.noiseW / link.DisturbanceW();
        }
    }
    return appraisal;
}

Appraisal
AppraiseOptimum(const Request& request, const Allocation& allocation, double worthPerW, bool byBeam)
{
    // A user's loss is the worth of a watt in its stream, times its power, times the noise's share
    // of what it receives from outside its estimate. Those worths differ by the beams' prices. And
    // if all of a subband's noise rises by 1 %, so must its power, which gives the losses' sum.
    const std::vector<GrantedLink> links = DescribeGrants(request, allocation);
    const std::vector<Grant>& grants = allocation.grants;
    const double price = byBeam ? request.prices.PerWattAt(allocation.antennas) : 0;
    const auto surcharge = [&](size_t i) {
        return (request.candidates[links[i].candidate].priceFactor - 1) * price;
    };
    const auto exposedW = [&](size_t i) {
        return grants[i].powerW / (1 + links[i].leak * links[i].subbandW / links[i].noiseW);
    };
    Appraisal appraisal{std::vector<double>(links.size())};
    for (size_t first = 0, end = 0; first < grants.size(); first = end)
    {
        end = EndOfSubband(grants, first);
        double sumW = 0;
        double common = 0; // the sum of the losses, less what the surcharges explain
        for (size_t i = first; i < end; ++i)
        {
            sumW += exposedW(i);
            common +=
                worthPerW * grants[i].powerW + surcharge(i) * (grants[i].powerW - exposedW(i));
        }
        for (size_t i = first; i < end && sumW > 0; ++i)
        {
            appraisal.losses[i] = std::max(0.0, common / sumW + surcharge(i)) * exposedW(i);
        }
    }
    return appraisal;
}

} // namespace ns3::mmimo
