// SPDX-License-Identifier: GPL-2.0-only

#include "mmimo-steady-load.h"

#include <algorithm>
#include <cmath>

namespace ns3::mmimo
{

SteadyLoad::SteadyLoad(double toleranceJ)
    : m_toleranceJ(toleranceJ)
{
}

double
SteadyLoad::Follow(double energyJ, double nowS, double durationS)
{
    const double debtJ = GetOwedJ(nowS);
    m_drawnJ += energyJ;
    const double endDebtJ = GetOwedJ(nowS + durationS);
    if (std::abs(endDebtJ) > m_toleranceJ && std::abs(endDebtJ - m_oldDebtJ) > m_toleranceJ)
    {
        const double spanS = nowS + durationS - m_sinceS;
        Hold(std::max(0.0, (m_drawnJ + debtJ) / spanS), nowS, energyJ);
    }
    return m_loadW;
}

void
SteadyLoad::Stop(double nowS)
{
    Hold(0, nowS, 0);
}

double
SteadyLoad::GetOwedJ(double nowS) const
{
    return m_oldDebtJ + m_drawnJ - m_loadW * (nowS - m_sinceS);
}

void
SteadyLoad::Hold(double loadW, double nowS, double comingJ)
{
    m_oldDebtJ = GetOwedJ(nowS) - comingJ;
    m_drawnJ = comingJ;
    m_loadW = loadW;
    m_sinceS = nowS;
}

} // namespace ns3::mmimo
