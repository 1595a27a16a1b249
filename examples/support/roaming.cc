// SPDX-License-Identifier: GPL-2.0-only

#include "roaming.h"

#include "../../model/internal/mmimo-check.h"
#include "../../model/internal/mmimo-note.h"

#include "ns3/boolean.h"
#include "ns3/config.h"
#include "ns3/mmimo-switch-off-controller.h"

#include <cmath>
#include <iomanip>
#include <iostream>

namespace ns3::mmimo::example
{

void
Roaming::AddFlags(Flags& flags)
{
    flags.Attribute("handover", "UserNetDevice::Handover");
    flags.Attribute("hysteresisDb", "A3Rule::HysteresisDb");
    flags.Attribute("timeToTrigger", "A3Rule::TimeToTrigger");
    flags.Attribute("interruption", "UserNetDevice::HandoverInterruption");
    flags.Attribute("coverageDbm", "UserNetDevice::CoverageDbm");
    flags.Choice("controller",
                 "Decides across cells, and makes --handover the default",
                 m_controller,
                 {"none", "switchOff"});
}

void
Roaming::UseController(const Ptr<Controller>& controller)
{
    m_own = controller;
}

void
Roaming::SetDefaults() const
{
    if (m_own && m_controller != "none")
    {
        Refuse("--controller is ",
               m_controller,
               ", but your policy is the controller. Compare them by a run");
    }
    if (m_own || m_controller != "none")
    {
        Config::SetDefault("ns3::mmimo::UserNetDevice::Handover", BooleanValue(true));
    }
}

void
Roaming::Configure(Flags& flags,
                   NetworkHelper& helper,
                   const ScenarioHelper& layout,
                   const Time& duration) const
{
    flags.NoteIfIdle("handover", layout.cells > 1, "several --cells");
    flags.NoteIfIdle("controller", layout.cells > 1, "several --cells");
    const double pathM = layout.speedMps * duration.GetSeconds();
    if (layout.cells > 1 && pathM > layout.siteDistanceM / 2)
    {
        if (!Default<BooleanValue>("UserNetDevice::Handover"))
        {
            Note("Users move ",
                 pathM,
                 " m and keep their first station. With --handover they change it");
        }
        else if (!layout.wraparound)
        {
            Note("Users move ",
                 pathM,
                 " m, so some leave the network. With --wraparound they stay in it");
        }
    }
    if (m_own)
    {
        helper.SetController(m_own);
    }
    if (m_controller == "switchOff")
    {
        helper.SetController(CreateObject<SwitchOffController>());
        if (const Time memory = Default<TimeValue>("SwitchOffController::Memory");
            duration <= memory)
        {
            Note("switchOff watches the traffic for its Memory of ",
                 memory.GetSeconds(),
                 " s before any cell goes off, and the --duration is no longer");
        }
    }
}

void
Roaming::Follow(const NetDeviceContainer& stations,
                const NetDeviceContainer& users,
                const Time& from)
{
    m_from = from;
    m_users = users.GetN();
    m_measures = m_own || m_controller != "none";
    for (auto user = users.Begin(); user != users.End(); ++user)
    {
        BooleanValue handover;
        (*user)->GetAttribute("Handover", handover);
        m_measures = m_measures || handover.Get();
        (*user)->TraceConnectWithoutContext("Handover", MakeCallback(&Roaming::OnHandover, this));
        (*user)->TraceConnectWithoutContext("Coverage", MakeCallback(&Roaming::OnCoverage, this));
    }
    for (auto station = stations.Begin(); station != stations.End(); ++station)
    {
        (*station)->TraceConnectWithoutContext("Interval",
                                               MakeCallback(&Roaming::OnInterval, this));
    }
}

void
Roaming::OnHandover(const HandoverReport& report)
{
    m_handovers += report.time >= m_from ? 1 : 0;
}

void
Roaming::OnCoverage(const CoverageReport& report)
{
    m_uncovered += report.covered ? -1 : 1;
}

void
Roaming::OnInterval(const IntervalReport& report)
{
    if (report.start >= m_from)
    {
        m_intervals += 1;
        m_offIntervals += report.state == State::OFF ? 1 : 0;
        m_uncoveredIntervals += m_uncovered;
    }
}

double
Roaming::GetUncoveredShare() const
{
    return m_measures ? m_uncoveredIntervals / (m_intervals * m_users) : NAN;
}

void
Roaming::AddTo(JsonObject& summary) const
{
    summary.Add("handovers", m_handovers)
        .Add("off_share", m_offIntervals / m_intervals)
        .Add("no_coverage_share", GetUncoveredShare());
}

void
Roaming::Print() const
{
    const auto line = [](const char* name, double value, int digits, const char* unit) {
        if (value > 0)
        {
            std::cout << "  " << std::left << std::setw(18) << name << std::right << std::fixed
                      << std::setprecision(digits) << std::setw(10) << value << unit << '\n';
        }
    };
    line("Handovers", m_handovers, 0, "");
    line("Switched off", 100 * m_offIntervals / m_intervals, 2, " % of the cells' time");
    line("Out of coverage", 100 * GetUncoveredShare(), 2, " % of the users' time");
}

} // namespace ns3::mmimo::example
