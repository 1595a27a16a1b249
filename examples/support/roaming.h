// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "flags.h"

#include "ns3/mmimo-scenario-helper.h"

namespace ns3::mmimo::example
{

/// Handover and the controller in mmimo-network: their flags, and their part of the summary.
class Roaming
{
  public:
    void AddFlags(Flags& flags);

    /// Has a controller of the caller's own decide, and --controller is then refused.
    void UseController(const Ptr<Controller>& controller);

    /// Sets the defaults that follow from its flags, before the command line is applied again.
    void SetDefaults() const;

    /// Before any device is installed.
    void Configure(Flags& flags,
                   NetworkHelper& helper,
                   const ScenarioHelper& layout,
                   const Time& duration) const;

    /// Counts what happens from a time on. This object must outlast the run.
    void Follow(const NetDeviceContainer& stations,
                const NetDeviceContainer& users,
                const Time& from);

    void AddTo(JsonObject& summary) const;
    void Print() const;

  private:
    void OnHandover(const HandoverReport& report);
    void OnCoverage(const CoverageReport& report);
    void OnInterval(const IntervalReport& report);

    /// Of the users' time; NaN unless they measure.
    double GetUncoveredShare() const;

    std::string m_controller{"none"};
    Ptr<Controller> m_own;
    bool m_measures{false};
    Time m_from;
    double m_handovers{0};
    double m_intervals{0};
    double m_offIntervals{0};
    double m_users{0};
    double m_uncovered{0};          ///< users, now
    double m_uncoveredIntervals{0}; ///< their sum over the cells' intervals
};

} // namespace ns3::mmimo::example
