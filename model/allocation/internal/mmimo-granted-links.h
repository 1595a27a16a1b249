// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "mmimo-planning.h"

namespace ns3::mmimo
{

/// A grant as the planning model sees it. Powers are those on one subcarrier.
struct GrantedLink : PlannedLink
{
    size_t candidate; ///< its index in the request
    double powerW;
    double subbandW;
    double dimensions;
    double sinr; ///< over the link's gap

    /// The noise and all interference, the own cell's too.
    double DisturbanceW() const
    {
        return noiseW + leak * std::max(0.0, subbandW - powerW);
    }
};

/// One for each grant of an allocation that has passed CheckAllocation.
std::vector<GrantedLink> DescribeGrants(const Request& request, const Allocation& allocation);

/// The bit/s that a grant is planned to carry from a full buffer, while data is being sent.
double PlannedBps(const Request& request, const Grant& grant, const GrantedLink& link);

} // namespace ns3::mmimo
