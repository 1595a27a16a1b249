// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/mmimo-scheduled-supply.h"

#include "../internal/mmimo-note.h"
#include "internal/mmimo-schedule-attributes.h"

#include "ns3/log.h"
#include "ns3/mmimo-units.h"
#include "ns3/simulator.h"

#include <cmath>

namespace ns3::mmimo
{

NS_LOG_COMPONENT_DEFINE("MmimoScheduledSupply");

NS_OBJECT_ENSURE_REGISTERED(ScheduledSupply);

TypeId
ScheduledSupply::GetTypeId()
{
    static const TypeId tid =
        AddScheduleAttributes(TypeBuilder<ScheduledSupply, PowerSupply>("ScheduledSupply"),
                              &ScheduledSupply::m_file,
                              &ScheduledSupply::Load);
    return tid;
}

void
ScheduledSupply::SetSchedule(PowerSchedule schedule)
{
    m_schedule = std::move(schedule);
    m_file.path.clear();
    m_cutNoted = false;
}

void
ScheduledSupply::CopySchedule(const ScheduledSupply& other)
{
    const ScheduleFile file = other.m_file;
    SetSchedule(other.m_schedule);
    m_file = file;
}

const PowerSchedule&
ScheduledSupply::GetSchedule() const
{
    return m_schedule;
}

double
ScheduledSupply::GetBudgetW(const Time& interval)
{
    const double gridW = PowerSupply::GetBudgetW(interval);
    if (m_schedule.IsEmpty())
    {
        return gridW;
    }
    const double scheduledW = m_schedule.GetPowerW(Simulator::Now());
    NS_LOG_INFO("The schedule gives " << scheduledW << " W, under a grid limit of " << gridW
                                      << " W");
    if (!m_cutNoted && scheduledW > gridW * (1 + 1e-9))
    {
        Note("the supply's schedule rises to ",
             m_schedule.GetPeakW(),
             " W, but the grid limit cuts it to ",
             gridW,
             " W. To use it all, raise GridPowerDbm (--gridPowerDbm) to ",
             std::ceil(10 * WToDbm(m_schedule.GetPeakW())) / 10);
        m_cutNoted = true;
    }
    return std::min(gridW, scheduledW);
}

void
ScheduledSupply::Load(const ScheduleFile& file)
{
    SetSchedule(PowerSchedule::Load(file));
    m_file = file;
}

} // namespace ns3::mmimo
