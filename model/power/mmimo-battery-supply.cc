// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/mmimo-battery-supply.h"

#include "../internal/mmimo-attributes.h"
#include "../internal/mmimo-check.h"

#include "ns3/log.h"
#include "ns3/mmimo-power-profile.h"
#include "ns3/simulator.h"

namespace ns3::mmimo
{

NS_LOG_COMPONENT_DEFINE("MmimoBatterySupply");

NS_OBJECT_ENSURE_REGISTERED(BatterySupply);

TypeId
BatterySupply::GetTypeId()
{
    static const TypeId tid =
        TypeBuilder<BatterySupply, ScheduledSupply>("BatterySupply")
            .Choice("Policy",
                    "How the stored energy is spent: greedy at once, deadline so that it lasts "
                    "until the time Lifetime, rolling so that it would always last for Lifetime.",
                    &BatterySupply::m_policy,
                    {"greedy", "deadline", "rolling"})
            .Duration("Lifetime",
                      "The time to last, for the policies deadline and rolling.",
                      &BatterySupply::m_lifetime,
                      Seconds(3600),
                      {1e-6, 1e9})
            .Real("FloorPowerW",
                  "The policy does not throttle the budget below this.",
                  &BatterySupply::m_floorW,
                  0,
                  {0, MAX_POWER_W})
            .Add("EnergyModel",
                 "The StationEnergyModel that draws from the source.",
                 PointerValue(),
                 MakePointerAccessor(&BatterySupply::GetEnergyModel),
                 MakePointerChecker<StationEnergyModel>());
    return tid;
}

void
BatterySupply::SetEnergySource(const Ptr<energy::EnergySource>& source)
{
    const auto model = m_model ? m_model : CreateObject<StationEnergyModel>();
    model->SetEnergySource(source);
    m_model = model;
}

Ptr<StationEnergyModel>
BatterySupply::GetEnergyModel() const
{
    return m_model;
}

StationEnergyModel&
BatterySupply::RequireModel() const
{
    if (!m_model || !m_model->GetEnergySource())
    {
        Refuse("A BatterySupply has no energy source; install it with mmimo::EnergyHelper");
    }
    return *m_model;
}

double
BatterySupply::GetBudgetW(const Time& interval)
{
    NS_ASSERT_MSG(interval.IsStrictlyPositive(), "A budget is for an interval of some length");
    const StationEnergyModel::Stock stock = RequireModel().GetStock();
    const double capW =
        std::min(ScheduledSupply::GetBudgetW(interval), stock.totalJ / interval.GetSeconds());
    NS_LOG_INFO("The source has " << stock.totalJ << " J for this station, and the caps allow "
                                  << capW << " W");
    const Time toLast = m_policy == Policy::DEADLINE ? m_lifetime - Simulator::Now() : m_lifetime;
    if (m_policy == Policy::GREEDY || !toLast.IsStrictlyPositive())
    {
        return capW;
    }
    const double pacedW = std::max(m_floorW, stock.aboveThresholdJ / toLast.GetSeconds());
    NS_LOG_INFO("To last for " << toLast.As(Time::S) << ", Policy and FloorPowerW allow " << pacedW
                               << " W");
    return std::min(capW, pacedW);
}

void
BatterySupply::Draw(double energyJ, const Time& interval)
{
    RequireModel().Draw(energyJ, interval);
}

} // namespace ns3::mmimo
