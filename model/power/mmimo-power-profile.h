// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <limits>

namespace ns3::mmimo
{

/// Settings beyond these are refused.
constexpr double MAX_POWER_W = 1e9;
constexpr double MIN_PA_EFFICIENCY = 1e-6;
constexpr double MAX_TRANSITION_S = 3600;
constexpr double MAX_TRANSITION_J = 1e9;

/**
 * \ingroup mmimo-power
 * How deeply a station sleeps.
 */
enum class Sleep
{
    AWAKE,
    MICRO,
    LIGHT,
    DEEP,
};

/**
 * \ingroup mmimo-power
 * What a sleep state costs.
 */
struct SleepCost
{
    bool available{false};
    double powerW{0};
    double transitionS{0}; ///< going in and coming out, together
    double transitionJ{0}; ///< on top of powerW
};

/**
 * \ingroup mmimo-power
 * What a station consumes, and the limits of its hardware. The defaults are the paper's.
 */
struct PowerProfile
{
    double staticW{10};                ///< P_0
    double antennaW{1};                ///< P_AC, for each active antenna
    double paEfficiency{0.4};          ///< 1 / epsilon
    double maxTxW{39.810717055349734}; ///< P_max, 46 dBm
    /// The most that an active antenna radiates on average.
    double maxTxPerAntennaW{std::numeric_limits<double>::infinity()};
    uint32_t minAntennas{10};
    uint32_t maxAntennas{500};
    /// Micro, light and deep sleep.
    std::array<SleepCost, 3> sleep{SleepCost{true, 10, 0, 0}, SleepCost{}, SleepCost{}};

    /// The paper's three terms, summed.
    double ConsumedW(double antennas, double txW) const
    {
        return staticW + antennas * antennaW + txW / paEfficiency;
    }

    /// The most that this many antennas may radiate. Not positive if the budget leaves nothing.
    double MaxTxW(double antennas, double budgetW) const
    {
        return std::min({maxTxW,
                         antennas * maxTxPerAntennaW,
                         (budgetW - staticW - antennas * antennaW) * paEfficiency});
    }

    /// The cost of a state other than Sleep::AWAKE.
    const SleepCost& CostOf(Sleep state) const
    {
        return sleep.at(static_cast<size_t>(state) - 1);
    }

    /// Throws std::invalid_argument, naming the attribute, if a value is out of range.
    void Validate() const;
};

/**
 * \ingroup mmimo-power
 * What a station does in an interval.
 */
enum class State
{
    ACTIVE, ///< sends data on the downlink
    IDLE,   ///< is awake with nothing to send; it still receives
    SLEEP,  ///< sleeps, or is on its way out of sleep
    OUTAGE, ///< has too little power to run
    OFF,    ///< is switched off by a controller, or is on its way back
};

/**
 * \ingroup mmimo-power
 * Where a station's energy went.
 */
struct EnergyParts
{
    double staticJ{0};      ///< what it draws without antennas, asleep and switched off too
    double antennasJ{0};    ///< what its antennas add without radiating
    double amplifiersJ{0};  ///< what radiating adds
    double transitionsJ{0}; ///< waking antennas or the station, and restarting

    double TotalJ() const
    {
        return staticJ + antennasJ + amplifiersJ + transitionsJ;
    }
};

/**
 * \ingroup mmimo-power
 * What a station consumes in an interval.
 */
struct PowerDraw
{
    double paW{0};      ///< the amplifiers, while sending
    double antennaW{0}; ///< the antennas' circuits
    double staticW{0};  ///< the rest; when not awake, all there is
    double energyJ{0};  ///< what the interval really drew

    EnergyParts parts{};       ///< of that energy
    Sleep sleep{Sleep::AWAKE}; ///< with State::SLEEP, the one that it is in or on its way out of
    bool wakes{false};         ///< whether a wake-up from light or deep sleep, or a restart, begins
    double intervalS{0};       ///< in which it drew that energy

    /// The peak, which the budget limits.
    double TotalW() const
    {
        return paW + antennaW + staticW;
    }
};

} // namespace ns3::mmimo
