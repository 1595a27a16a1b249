// SPDX-License-Identifier: GPL-2.0-only

#pragma once

#include "ns3/mmimo-allocation.h"

namespace ns3::mmimo
{

/// What a station's signal costs other cells, in the watts with which they answer it.
class InterferencePrice
{
  public:
    /// Takes in the interference that an allocation meets.
    void Record(const Request& request, const Allocation& allocation);

    /// What it would be if the other cells were like this one, or the request's if that is more.
    Prices Get(const Request& request) const;

  private:
    double m_timeS{0};

    /// Sums that fade, over the grants.
    /// @{
    double m_radiatedW{0};
    double m_againstNoiseW{0}; ///< the part of that which noise alone would take
    double m_strayW{0};        ///< the part whose beam follows other channels than its user's
    double m_aimedW{0};        ///< that part with its array gain
    /// @}
};

} // namespace ns3::mmimo
