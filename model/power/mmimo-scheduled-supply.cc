// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/mmimo-scheduled-supply.h"

#include "../internal/mmimo-attributes.h"

#include "ns3/log.h"
#include "ns3/simulator.h"

namespace ns3::mmimo
{

NS_LOG_COMPONENT_DEFINE("MmimoScheduledSupply");

NS_OBJECT_ENSURE_REGISTERED(ScheduledSupply);

TypeId
ScheduledSupply::GetTypeId()
{
    static const TypeId tid =
        TypeBuilder<ScheduledSupply, PowerSupply>("ScheduledSupply")
            .Add("File",
                 "A table of time_s and power_w, in which each row holds until the next.",
                 StringValue(""),
                 MakeStringAccessor(&ScheduledSupply::SetFile, &ScheduledSupply::GetFile),
                 MakeStringChecker());
    return tid;
}

void
ScheduledSupply::SetSchedule(PowerSchedule schedule)
{
    m_schedule = std::move(schedule);
    m_file.clear();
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
    return std::min(gridW, scheduledW);
}

void
ScheduledSupply::SetFile(const std::string& path)
{
    m_schedule = path.empty() ? PowerSchedule() : PowerSchedule::Read(path);
    m_file = path;
}

std::string
ScheduledSupply::GetFile() const
{
    return m_file;
}

} // namespace ns3::mmimo
