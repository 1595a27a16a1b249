// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "ns3/mmimo-station-energy-model.h"

namespace ns3::mmimo
{

/// How one of ns-3's energy sources differs from the others. Those of users count as basic ones.
struct SourceTraits
{
    double thresholdShare{0}; ///< of its initial energy, at which it calls itself depleted
    double joulesPerUnit{1};  ///< in what it calls its energy
    /// It says that it is depleted at each update, and that it is recharged late or never.
    bool repeatsDepletion{false};
    /// It goes through all past changes of its load at each update. This is how often it updates.
    Time costlyUpdate;

    static SourceTraits Of(const energy::EnergySource& source);
};

} // namespace ns3::mmimo
