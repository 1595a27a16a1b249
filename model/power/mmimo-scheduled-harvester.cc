// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/mmimo-scheduled-harvester.h"

#include "../internal/mmimo-check.h"
#include "internal/mmimo-schedule-attributes.h"
#include "internal/mmimo-source-traits.h"

#include "ns3/log.h"
#include "ns3/simulator.h"

namespace ns3::mmimo
{

NS_LOG_COMPONENT_DEFINE("MmimoScheduledHarvester");

NS_OBJECT_ENSURE_REGISTERED(ScheduledHarvester);

TypeId
ScheduledHarvester::GetTypeId()
{
    using Self = ScheduledHarvester;
    static const TypeId tid =
        AddScheduleAttributes(TypeBuilder<Self, energy::EnergyHarvester>("ScheduledHarvester"),
                              &Self::m_file,
                              &Self::Load)
            .Real("CapacityJ",
                  "The source is charged no further than this; 0 for no limit.",
                  &Self::m_capacityJ,
                  0,
                  {0, 1e15})
            .Duration("UpdateInterval",
                      "How often the harvester looks whether the source is full.",
                      &Self::m_updateInterval,
                      MilliSeconds(100),
                      {1e-6, 1e6})
            .Trace("HarvestedPower",
                   "The watts that go into the source.",
                   &Self::m_powerW,
                   "ns3::TracedValueCallback::Double");
    return tid;
}

void
ScheduledHarvester::SetSchedule(PowerSchedule schedule)
{
    m_schedule = std::move(schedule);
    m_file.path.clear();
    if (m_chain > 0)
    {
        Restart();
    }
}

void
ScheduledHarvester::Load(const ScheduleFile& file)
{
    SetSchedule(PowerSchedule::Load(file));
    m_file = file;
}

void
ScheduledHarvester::Feed(const Ptr<energy::EnergySource>& source)
{
    if (!source || m_chain > 0)
    {
        Refuse("A ScheduledHarvester feeds one energy source, once");
    }
    SetEnergySource(source);
    m_joulesPerUnit = SourceTraits::Of(*source).joulesPerUnit;
    if (source->GetNode())
    {
        SetNode(source->GetNode());
    }
    source->ConnectEnergyHarvester(this);
    Restart();
    Simulator::ScheduleDestroy(&ScheduledHarvester::SetPower, Ptr<ScheduledHarvester>(this), 0.0);
}

void
ScheduledHarvester::Restart()
{
    Simulator::ScheduleNow(&ScheduledHarvester::Update, Ptr<ScheduledHarvester>(this), ++m_chain);
}

void
ScheduledHarvester::Update(uint64_t chain)
{
    if (chain != m_chain)
    {
        return;
    }
    // This also makes the source count the old power for the time just past.
    const double storedJ = m_joulesPerUnit * GetEnergySource()->GetRemainingEnergy();
    const Time now = Simulator::Now();
    const Time step = std::min(m_schedule.GetNextStep(now) - now, m_updateInterval);
    NS_ASSERT_MSG(step.IsStrictlyPositive(), "Updates must move on in time");
    double powerW = m_schedule.GetPowerW(now);
    if (m_capacityJ > 0)
    {
        powerW = std::clamp((m_capacityJ - storedJ) / step.GetSeconds(), 0.0, powerW);
    }
    NS_LOG_INFO("The schedule gives " << m_schedule.GetPowerW(now) << " W, and the source, at "
                                      << storedJ << " J, takes " << powerW << " W");
    SetPower(powerW);
    Simulator::Schedule(step, &ScheduledHarvester::Update, Ptr<ScheduledHarvester>(this), chain);
}

void
ScheduledHarvester::SetPower(double powerW)
{
    m_harvestedJ = GetHarvestedJ();
    m_since = Simulator::Now();
    m_powerW = powerW;
}

double
ScheduledHarvester::GetHarvestedJ() const
{
    // After Simulator::Destroy there is no power, and no clock to ask.
    const double powerW = m_powerW;
    return m_harvestedJ + (powerW > 0 ? powerW * (Simulator::Now() - m_since).GetSeconds() : 0);
}

double
ScheduledHarvester::DoGetPower() const
{
    return m_powerW;
}

} // namespace ns3::mmimo
