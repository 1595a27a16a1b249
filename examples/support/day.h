// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "flags.h"
#include "scenario.h"

#include "ns3/delay-jitter-estimation.h"

#include <array>

namespace ns3::mmimo::example
{

/// The load of each hour as a share of the peak: a made-up day with a quiet night.
constexpr std::array<double, 24> DAY_LOAD{0.40, 0.20, 0.08, 0.03, 0.02, 0.04, 0.12, 0.30,
                                          0.45, 0.52, 0.56, 0.60, 0.66, 0.64, 0.62, 0.65,
                                          0.70, 0.76, 0.82, 0.90, 0.97, 1.00, 0.88, 0.64};

/// What the measured part of an hour came to, or of the day.
struct DayTally
{
    double spanS{0};
    double intervals{0}; ///< of all cells
    double sleeping{0};
    double off{0};
    double antennas{0};
    double energyJ{0};
    double offered{0}; ///< packets
    double delivered{0};
    double late{0}; ///< of those, after the delay target
    double delayS{0};

    /// Prints three columns: the mean delay, and the shares that were late and that were delivered.
    void PrintPackets() const;

    /// Adds the same to a summary.
    JsonObject& AddPackets(JsonObject& summary) const;
};

/// Sends packets straight into a scenario's downlink, and measures it hour by hour.
class DayMeter
{
  public:
    static constexpr uint32_t PACKET_BYTES = 1500;

    explicit DayMeter(Scenario& scenario);

    /// Sends packets to a user, all at once, after a delay.
    void Offer(const Time& delay, uint32_t user, uint32_t packets);

    /// Runs the scenario, and counts that as an hour. What runs between two calls is not counted.
    DayTally MeasureHour(const Time& duration);

    const DayTally& GetWhole() const
    {
        return m_whole;
    }

  private:
    void Count(double DayTally::*sum, double value);
    void Send(uint32_t user, uint32_t packets);
    void OnPacket(Ptr<const Packet> packet);
    void OnInterval(const IntervalReport& report);

    Scenario& m_scenario;
    Time m_target{Default<TimeValue>("LoadAllocator::DelayTarget")};
    DelayJitterEstimation m_delay;
    bool m_measuring{false};
    DayTally m_hour;
    DayTally m_whole;
};

} // namespace ns3::mmimo::example
