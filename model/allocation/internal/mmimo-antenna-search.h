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

/// The antenna counts from low to high.
struct Counts
{
    uint32_t low;
    uint32_t high;
};

/// Whether a plan does better at its goal than the best so far, by more than rounding errors.
bool IsBetter(const Plan& plan, const Plan& best);

/**
 * Step 3: finds the best antenna count and powers for the streams of a plan.
 *
 * \return whether it has replaced the best plan so far
 */
bool SearchAntennas(const Request& request,
                    const Goal& goal,
                    Counts counts,
                    const Plan& start,
                    Plan& best);

/**
 * False if no plan on these counts can beat the best, even with no interference within the cell.
 *
 * \param chosen a plan whose served streams are the only ones allowed, or null for any
 */
bool CanWin(const Request& request,
            const Goal& goal,
            Counts counts,
            const Plan* chosen,
            const Plan& best);

} // namespace ns3::mmimo
