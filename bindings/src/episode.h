// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "../../helper/study/internal/mmimo-network-flags.h"
#include "../../model/network/internal/mmimo-stepped-controller.h"

namespace ns3::mmimo::python
{

/// What happened between two decisions.
struct Step
{
    std::vector<double> cells;      ///< feature by feature, in their own units
    std::vector<float> observation; ///< the same cell by cell, from 0 to 1
    double timeS{0};
    double periodS{0};
    double energyJ{0};
    double powerShare{0}; ///< of what all stations' hardware can draw
    uint64_t packetsInTime{0};
    uint64_t packetsLate{0}; ///< arrived late, lost, or still waiting past the target
    /// Means over the step's time.
    /// @{
    double lateUsers{0}; ///< each by the share of its packets in a slice that are late
    double uncoveredUsers{0};
    /// @}
    bool last{false};
};

/// The controller behind the environment: it turns views into steps, and actions into orders.
class Episode : public SteppedController
{
  public:
    /// For each cell: whether it is on, its most antennas and its most power.
    static constexpr size_t ACTIONS = 3;

    static std::vector<std::string> GetFeatureNames();

    /// Once the network is built. The scenario must outlast the simulation.
    void Begin(const Scenario& scenario, const NetworkOptions& options, const Time& step);

    bool IsDue() const override;
    /// Stops the simulator.
    void Observe(const NetworkView& view) override;
    void Decide(const NetworkView& view, Orders& orders) override;
    /// From then on, an action only ends the wait.
    void Delegate(const Ptr<Controller>& rule) override;

    /// Whether it has stopped the simulator, and has no action yet.
    bool IsWaiting() const
    {
        return m_waiting;
    }

    const Step& GetStep() const
    {
        return m_step;
    }

    /// Throws std::invalid_argument, and changes nothing, unless all are from -1 to 1.
    void Act(const double* action, size_t size);

    /// What the features are measured against, beside each cell's hardware.
    struct Scales
    {
        double users{0};
        double bandwidthHz{0};
        double delayTargetS{0};
        double batteryJ{0};
    };

  private:
    void OnCoverage(const CoverageReport& report);
    /// Brings m_uncoveredS up to now.
    void AddUncoveredTime();
    /// Slices are the equal parts of a step that are no longer than m_longestSlice.
    void BeginSlice();
    /// Adds it to m_lateS.
    void EndSlice();

    const Study* m_study{nullptr};
    Ptr<Controller> m_rule;
    PacketCounts m_packets;
    std::vector<PacketCounts> m_userPackets; ///< at m_sliceStart
    Time m_sliceStart;
    Time m_longestSlice;
    double m_lateS{0};      ///< of all users in this step
    double m_uncovered{0};  ///< users, now
    double m_uncoveredS{0}; ///< of all users in this step, until m_addedAt
    Time m_addedAt;
    Scales m_scales;
    Time m_period;
    Time m_due;
    Time m_end;
    bool m_waiting{false};
    Step m_step;
    std::vector<double> m_action;
};

} // namespace ns3::mmimo::python
