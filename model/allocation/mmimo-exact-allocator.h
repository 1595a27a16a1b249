// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "ns3/mmimo-allocator.h"

namespace ns3::mmimo
{

/**
 * The optimum of the paper's original problem on the realised channel: it water-fills over the
 * subcarriers for each antenna count, and takes the count with the most weighted capacity.
 *
 * It refuses more than one stream on a subcarrier, and fading that has no single antennas.
 *
 * \ingroup mmimo-allocation
 */
class ExactAllocator : public Allocator
{
  public:
    static TypeId GetTypeId();

    Allocation Allocate(const Request& request) override;

  private:
    std::vector<std::vector<double>> m_antennaGains; ///< of each candidate; kept for its memory
};

} // namespace ns3::mmimo
