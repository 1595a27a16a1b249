// SPDX-License-Identifier: GPL-2.0-only

#pragma once

#include "ns3/mmimo-allocation.h"

#include <array>
#include <cmath>
#include <optional>

namespace ns3::mmimo
{

/// The chance that bits are late, for the slack that their first transmission leaves.
class Deadline
{
  public:
    Deadline(const Request& request, double targetS);

    /// The late share of bits that are sent evenly over a time, if so much is left when it begins.
    double GetLateShare(double leftS, double sendingS) const;

    double targetS;
    double errorRate; ///< 0 if no block can fail
    double tailS;     ///< a slack of so much makes it e times less likely

  private:
    double m_intervalS;
    double m_blockShare; ///< what one block adds to the chance, at no slack
};

/// The recent traffic of a station, and how much later it would have been had it had to wait.
class TrafficRecord
{
  public:
    /// Forgets as much as the time since the last call asks for, and takes in the deliveries.
    void Advance(const Request& request);

    /// Notes bits that came together, with their time at the highest rate and that of those ahead.
    void Add(const Deadline& deadline, double bits, double sendingS, double aheadS);

    /// The mean of the bits that came together.
    double GetBurstBits() const
    {
        return m_bursts > 0 ? m_bits / m_bursts : HUGE_VAL;
    }

    /// The share of the time that the arrivals would take at that rate.
    double GetLoad() const;

    /// The network's late share over an allowed one. It is 1 until deliveries show otherwise.
    double GetLateRatio(double lateShare) const;

    /// The share of the arrivals that a wait makes late, and that would be in time without it.
    double GetHarm(const Deadline& deadline, double waitS) const;

    /// The bits that come, and are made late, while the station is busy for so long.
    double GetHeldBits(const Deadline& deadline, double busyS) const;

  private:
    /// The harm is kept for waits from 0 to the target, in so many steps.
    static constexpr size_t STEPS = 20;

    std::optional<double> m_timeS;
    Deliveries m_counted; ///< the request's, at that time

    /// Sums that fade.
    /// @{
    double m_watchedS{0};
    double m_bursts{0};
    double m_bits{0};
    double m_sendingS{0};
    Deliveries m_delivered;
    std::array<double, STEPS + 1> m_harmedBits{};
    /// @}
};

} // namespace ns3::mmimo
