// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "ns3/mmimo-allocation.h"

#include <functional>

namespace ns3::mmimo
{

/**
 * Maximises the candidates' weighted sum rate, less the cost of interference, within C1 to C4, over
 * the antenna count, the streams on each subcarrier and their powers. It plans on mean gains. A
 * rate counts up to one bit a symbol more than the user's queue needs or its link can carry.
 *
 * \param request the interval
 * \param maxIterations the most rounds over the subbands' streams; every result is feasible
 * \param observer sees the allocation after each round
 * \throws std::invalid_argument if the request has a value out of range
 * \ingroup mmimo-allocation
 */
Allocation SolveSumRate(const Request& request,
                        uint32_t maxIterations = 5,
                        const std::function<void(const Allocation&)>& observer = {});

} // namespace ns3::mmimo
