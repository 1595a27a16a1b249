// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/mmimo-power-supply.h"

#include "../internal/mmimo-attributes.h"

#include "ns3/log.h"
#include "ns3/mmimo-units.h"

namespace ns3::mmimo
{

NS_LOG_COMPONENT_DEFINE("MmimoPowerSupply");

NS_OBJECT_ENSURE_REGISTERED(PowerSupply);

TypeId
PowerSupply::GetTypeId()
{
    static const TypeId tid =
        TypeBuilder<PowerSupply, Object>("PowerSupply")
            .Add("GridPowerDbm",
                 "The most that the station may consume, P_PG. It caps every kind of supply.",
                 DoubleValue(50),
                 MakeDoubleAccessor(&PowerSupply::SetGridPowerDbm, &PowerSupply::GetGridPowerDbm),
                 MakeRealChecker("GridPowerDbm", -100, 120));
    return tid;
}

double
PowerSupply::GetBudgetW(const Time& /* interval */)
{
    return m_gridW;
}

void
PowerSupply::Draw(double /* energyJ */, const Time& /* interval */)
{
}

void
PowerSupply::SetGridPowerDbm(double dbm)
{
    m_gridDbm = dbm;
    m_gridW = DbmToW(dbm);
    NS_LOG_INFO("GridPowerDbm limits the budget to " << m_gridW << " W");
}

double
PowerSupply::GetGridPowerDbm() const
{
    return m_gridDbm;
}

} // namespace ns3::mmimo
