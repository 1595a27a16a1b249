// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "mmimo-antenna-search.h"

namespace ns3::mmimo
{

/**
 * Step 4: chooses the streams by exchange, in the order of their reduced costs.
 *
 * \param request has passed CheckRequest
 * \param observer sees the allocation after each round over the subbands
 * \return no antennas in outage, if no candidate can use any power, or if no bits are
 *         worth their energy
 */
Allocation SelectStreams(const Request& request,
                         const Goal& goal,
                         uint32_t maxRounds,
                         const std::function<void(const Allocation&)>& observer = {});

} // namespace ns3::mmimo
