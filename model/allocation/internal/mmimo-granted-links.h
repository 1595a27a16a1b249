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
    double sinr{0}; ///< over the link's gap
    double hz{0};
    double bps{0}; ///< from a full buffer, while data is being sent

    /// The noise and all interference, the own cell's too.
    double DisturbanceW() const
    {
        return GetDisturbanceW(powerW, subbandW);
    }
};

/// One for each grant of an allocation that has passed CheckAllocation.
std::vector<GrantedLink> DescribeGrants(const Request& request, const Allocation& allocation);

} // namespace ns3::mmimo
