// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "ns3/mmimo-allocation.h"
#include "ns3/mmimo-power-model.h"

namespace ns3::mmimo
{

/// Traffic that a station might have to carry for a long time.
/// \ingroup mmimo-allocation
struct SteadyState
{
    /**
     * Its candidates are all users, and their queuedBits and the uplinkBits are what arrives in one
     * interval. Their subcarriers are not read.
     */
    Request request;
    bool microSleepWhenIdle{false};

    /// The last allocation that radiated; 0 if there was none.
    /// @{
    uint32_t lastAntennas{0};
    double lastTxW{0};
    /// @}

    Ptr<const PowerModel> powerModel{}; ///< keeps the request's alive

    Sleep sleep{Sleep::AWAKE}; ///< the station's attribute Sleep
    double sleepAfterS{0};     ///< and its SleepAfter

    double syncAwakeS{0};    ///< for which synchronisation signals keep it awake in each period
    double syncShare{0};     ///< of the time that they take
    double syncBandShare{0}; ///< of the band that they take

    double burstsPerS{0}; ///< that the traffic comes in, summed over users and directions
    double uplinkLoad{1}; ///< the share of the uplink's time that the uplinkBits take, if any
};

/// What an allocator expects of a SteadyState, on mean gains.
/// \ingroup mmimo-allocation
struct Forecast
{
    double meanW{0};     ///< consumed
    double radiatedW{0}; ///< the mean over the downlink's time
    /// The share of the downlink's time that the traffic takes at the highest rate. It may
    /// exceed 1.
    double load{0};
    uint32_t mostAntennas{0}; ///< at that rate
    double waitS{0};          ///< for which it may hold data back on purpose
};

} // namespace ns3::mmimo
