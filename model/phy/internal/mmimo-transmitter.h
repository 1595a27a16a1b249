// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "mmimo-slot-plan.h"

namespace ns3::mmimo
{

/// Puts a slot's data on the spectrum channel: as one signal of the station, or one of each user.
class Transmitter
{
  public:
    Transmitter(Phy& station, const SlotPlan& plan);

    void Transmit(const Time& duration);

  private:
    std::shared_ptr<Transmission> Begin(const Phy& sender) const;

    /// Describes the power of the streams from first to end, which share a subband.
    void AddBursts(Transmission& transmission, size_t group, size_t first, size_t end);

    Phy& m_station;
    const SlotPlan& m_plan;
    std::vector<uint32_t> m_edges;
};

} // namespace ns3::mmimo
