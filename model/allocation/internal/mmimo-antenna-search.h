// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "mmimo-plan.h"

namespace ns3::mmimo
{

/// What a plan is to maximise.
struct Goal
{
    bool efficiency{false}; ///< a full buffer's bits per joule, or the weighted rate within queues
    double minRateBps{0};   ///< while sending data; it comes before the bits per joule
};

/**
 * Step 3: finds the best antenna count and powers for the streams of a plan.
 *
 * \return whether it has replaced the best plan so far
 */
bool SearchAntennas(const Request& request, const Goal& goal, const Plan& start, Plan& best);

} // namespace ns3::mmimo
