// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "ns3/nstime.h"
#include "ns3/object.h"

namespace ns3::mmimo
{

/**
 * \ingroup mmimo-power
 * A constant grid limit, and the base of the supplies that vary. Every station has its own.
 */
class PowerSupply : public Object
{
  public:
    static TypeId GetTypeId();

    /// The most that the station may consume in the interval that starts now, P_PG.
    virtual double GetBudgetW(const Time& interval);

    /// Tells what the station really draws in the interval that starts now.
    virtual void Draw(double energyJ, const Time& interval);

  private:
    void SetGridPowerDbm(double dbm);
    double GetGridPowerDbm() const;

    double m_gridDbm{0};
    double m_gridW{0};
};

} // namespace ns3::mmimo
