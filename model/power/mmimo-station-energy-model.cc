// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/mmimo-station-energy-model.h"

#include "../internal/mmimo-attributes.h"
#include "../internal/mmimo-check.h"

#include "ns3/log.h"
#include "ns3/simulator.h"

#include <cmath>

namespace ns3::mmimo
{

NS_LOG_COMPONENT_DEFINE("MmimoStationEnergyModel");

namespace
{

/// BasicEnergySource computes energy as a Time, so it counts in steps of the time resolution.
double
GetQuantumJ()
{
    return TimeStep(1).GetSeconds();
}

/// The share of its initial energy at which one of ns-3's sources calls itself depleted.
double
GetThresholdShare(const energy::EnergySource& source)
{
    DoubleValue share(0);
    for (const char* name : {"BasicEnergyLowBatteryThreshold",
                             "LiIonEnergyLowBatteryThreshold",
                             "RvBatteryModelLowBatteryThreshold"})
    {
        source.GetAttributeFailSafe(name, share);
    }
    return share.Get();
}

} // namespace

NS_OBJECT_ENSURE_REGISTERED(StationEnergyModel);

TypeId
StationEnergyModel::GetTypeId()
{
    static const TypeId tid =
        TypeBuilder<StationEnergyModel, energy::DeviceEnergyModel>("StationEnergyModel")
            .Trace("TotalEnergyConsumption",
                   "The joules that the station has taken from the source.",
                   &StationEnergyModel::m_totalJ,
                   "ns3::TracedValueCallback::Double");
    return tid;
}

void
StationEnergyModel::SetEnergySource(Ptr<energy::EnergySource> source)
{
    if (!source || m_source)
    {
        Refuse("A StationEnergyModel takes one energy source, once");
    }
    RequireRange("The energy source's initial energy in joules",
                 source->GetInitialEnergy(),
                 0,
                 std::numeric_limits<double>::max());
    m_source = source;
    m_thresholdShare = GetThresholdShare(*source);
    source->AppendDeviceEnergyModel(this);
    // Source and model hold each other, and ns-3 parts them only if a helper made the source.
    Simulator::ScheduleDestroy(&StationEnergyModel::DropSource, Ptr<StationEnergyModel>(this));
}

Ptr<energy::EnergySource>
StationEnergyModel::GetEnergySource() const
{
    return m_source;
}

StationEnergyModel::Stock
StationEnergyModel::GetStock()
{
    if (m_repeatsDepletion)
    {
        m_depleted = false;
    }
    double remainingJ = m_source->GetRemainingEnergy();
    const double thresholdJ = m_thresholdShare * m_source->GetInitialEnergy();
    if (m_depleted || !(remainingJ > thresholdJ) || !(m_source->GetSupplyVoltage() > 0))
    {
        NS_LOG_INFO("No power: the source "
                    << (m_depleted ? "calls itself depleted, and " : "") << "holds " << remainingJ
                    << " J at " << m_source->GetSupplyVoltage() << " V, against a low threshold of "
                    << thresholdJ << " J");
        return {};
    }

    // Every update of the source rounds, and others may update it many times in an interval.
    remainingJ -= 1000 * GetQuantumJ() + 1e-12 * remainingJ;
    const auto stations = m_source->FindDeviceEnergyModels(GetInstanceTypeId());
    for (auto station = stations.Begin(); station != stations.End(); ++station)
    {
        remainingJ -= StaticCast<StationEnergyModel>(*station)->GetPendingJ();
    }
    const double count = std::max(1U, stations.GetN());
    return {std::max(0.0, remainingJ) / count, std::max(0.0, remainingJ - thresholdJ) / count};
}

void
StationEnergyModel::Draw(double energyJ, const Time& duration)
{
    NS_ASSERT_MSG(energyJ >= 0 && duration.IsStrictlyPositive(),
                  "A draw takes energy, over some time");
    const double owedJ = energyJ + m_carryJ + GetPendingJ();
    const double quantumJ = GetQuantumJ();
    const double takenJ = std::floor(owedJ / quantumJ) * quantumJ;
    m_carryJ = std::max(0.0, owedJ - takenJ);
    SetPower(takenJ / duration.GetSeconds());
    m_until = m_since + duration;
    if (takenJ > 0)
    {
        Simulator::Schedule(duration, &StationEnergyModel::Expire, Ptr<StationEnergyModel>(this));
    }
}

void
StationEnergyModel::Expire()
{
    if (m_source && Simulator::Now() >= m_until)
    {
        SetPower(0);
    }
}

void
StationEnergyModel::SetPower(double powerW)
{
    // A source charges the present current for the time just past, so it must see the old one.
    m_source->UpdateEnergySource();
    const double totalJ = GetTotalEnergyConsumption();
    m_since = Simulator::Now();
    m_powerW = powerW;
    m_totalJ = totalJ;
}

double
StationEnergyModel::GetPendingJ() const
{
    return m_powerW * std::max(0.0, (m_until - Simulator::Now()).GetSeconds());
}

double
StationEnergyModel::GetTotalEnergyConsumption() const
{
    // After Simulator::Destroy there is no power, and no clock to ask.
    const double recentJ = m_powerW > 0 ? m_powerW * (Simulator::Now() - m_since).GetSeconds() : 0;
    return m_totalJ.Get() + recentJ;
}

double
StationEnergyModel::DoGetCurrentA() const
{
    const double volts = m_source ? m_source->GetSupplyVoltage() : 0;
    return volts > 0 ? m_powerW / volts : 0;
}

void
StationEnergyModel::ChangeState(int /* newState */)
{
}

void
StationEnergyModel::HandleEnergyDepletion()
{
    // BasicEnergySource signals each change once. The chemical models repeat this signal, and
    // signal recharge late or never.
    m_repeatsDepletion = m_repeatsDepletion || m_depleted;
    m_depleted = true;
}

void
StationEnergyModel::HandleEnergyRecharged()
{
    m_depleted = false;
}

void
StationEnergyModel::HandleEnergyChanged()
{
}

void
StationEnergyModel::DropSource()
{
    m_totalJ = GetTotalEnergyConsumption();
    m_powerW = 0;
    m_source = nullptr;
}

void
StationEnergyModel::DoDispose()
{
    DropSource();
    DeviceEnergyModel::DoDispose();
}

} // namespace ns3::mmimo
