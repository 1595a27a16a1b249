// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/mmimo-power-profile.h"

#include "../internal/mmimo-check.h"

#include "ns3/mmimo-types.h"

namespace ns3::mmimo
{

void
PowerProfile::Validate() const
{
    RequireRange("StaticPowerW", staticW, 0, MAX_POWER_W);
    RequireRange("AntennaPowerW", antennaW, 0, MAX_POWER_W);
    RequireRange("PaEfficiency", paEfficiency, MIN_PA_EFFICIENCY, 1);
    if (!(maxTxW > 0 && maxTxW <= MAX_POWER_W))
    {
        Refuse("MaxTxPowerDbm is ", maxTxW, " W, but must be above 0 and at most ", MAX_POWER_W);
    }
    if (!(maxTxPerAntennaW > 0))
    {
        Refuse("MaxTxPowerPerAntennaW is ", maxTxPerAntennaW, ", but must be above 0");
    }
    RequireRange("MinAntennas", minAntennas, 1, MAX_ANTENNAS);
    RequireRange("MaxAntennas", maxAntennas, 1, MAX_ANTENNAS);
    if (minAntennas > maxAntennas)
    {
        Refuse("MinAntennas is ", minAntennas, ", but must be at most MaxAntennas, ", maxAntennas);
    }

    static constexpr std::array<std::array<std::string_view, 3>, 3> names{{
        {"The micro sleep power", "The micro sleep transition", "The micro sleep energy"},
        {"LightSleepPowerW", "LightSleepTransition", "LightSleepTransitionJ"},
        {"DeepSleepPowerW", "DeepSleepTransition", "DeepSleepTransitionJ"},
    }};
    for (size_t i = 0; i < sleep.size(); ++i)
    {
        if (sleep[i].available)
        {
            RequireRange(names[i][0], sleep[i].powerW, 0, MAX_POWER_W);
            RequireRange(names[i][1], sleep[i].transitionS, 0, MAX_TRANSITION_S);
            RequireRange(names[i][2], sleep[i].transitionJ, 0, MAX_TRANSITION_J);
        }
    }
}

} // namespace ns3::mmimo
