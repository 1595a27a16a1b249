// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "mmimo-terminal.h"

namespace ns3::mmimo
{

/// Who sends which pilot.
struct PilotPlan
{
    /// By pilot: its users, in the order of their ids. There are as many pilots as pilot symbols.
    std::vector<std::vector<uint32_t>> senders;
};

/**
 * Puts the stations into as many groups as the reuse factor, each as far as it can be from those
 * before it in its group. The k-th users of a group's cells share a pilot.
 */
PilotPlan PlanPilots(const Terminals& terminals, uint32_t reuse);

} // namespace ns3::mmimo
