// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "ns3/mmimo-allocator.h"

namespace ns3::mmimo
{

/**
 * The baseline: a fixed array, with a fixed power or the rest of the budget radiated evenly.
 *
 * The array cannot mute, so a budget that does not cover its circuits is an outage. A count outside
 * the station's limits is refused, unless those leave only one count, as while antennas wake.
 *
 * \ingroup mmimo-allocation
 */
class FixedAllocator : public Allocator
{
  public:
    static TypeId GetTypeId();

    Allocation Allocate(const Request& request) override;

    uint32_t GetMostAntennas() const override
    {
        return m_antennas;
    }

  private:
    uint32_t m_antennas{64};
    double m_txDbm{0};
};

} // namespace ns3::mmimo
