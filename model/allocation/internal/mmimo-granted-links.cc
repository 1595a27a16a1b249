// SPDX-License-Identifier: GPL-2.0-only

#include "mmimo-granted-links.h"

#include "mmimo-subbands.h"

namespace ns3::mmimo
{

namespace
{

/// An allocator may move a user to other subcarriers than its candidate's.
size_t
FindCandidate(const std::vector<Candidate>& candidates, const Grant& grant)
{
    size_t found = 0;
    for (size_t i = 0; i < candidates.size(); ++i)
    {
        if (candidates[i].user == grant.user)
        {
            found = i;
            if (candidates[i].subcarriers == grant.subcarriers)
            {
                break;
            }
        }
    }
    return found;
}

} // namespace

std::vector<GrantedLink>
DescribeGrants(const Request& request, const Allocation& allocation)
{
    const std::vector<Grant>& grants = allocation.grants;
    std::vector<GrantedLink> links;
    links.reserve(grants.size());
    for (size_t first = 0, end = 0; first < grants.size(); first = end)
    {
        end = EndOfSubband(grants, first);
        const double subcarriers = grants[first].subcarriers.count;
        const double dimensions =
            std::max(0.0, Dimensions(request, allocation.antennas, end - first));
        double subbandW = 0;
        std::vector<uint32_t> group;
        for (size_t i = first; i < end; ++i)
        {
            group.push_back(grants[i].user);
            subbandW += grants[i].powerW / subcarriers;
        }
        for (size_t i = first; i < end; ++i)
        {
            const size_t candidate = FindCandidate(request.candidates, grants[i]);
            GrantedLink link{{request, request.candidates[candidate]},
                             candidate,
                             grants[i].powerW / subcarriers,
                             subbandW,
                             dimensions};
            if (request.forecast != nullptr)
            {
                link.Place(request, allocation.antennas, group);
            }
            const double sinr = link.GetSinr(dimensions, link.powerW, subbandW);
            link.sinr = sinr / request.sinrGap;
            link.hz = request.bandwidthHz / request.subcarriers * subcarriers;
            link.bps = link.hz * BitsPerSymbol(request, sinr);
            links.push_back(link);
        }
    }
    return links;
}

} // namespace ns3::mmimo
