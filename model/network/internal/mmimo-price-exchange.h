// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "../../mac/internal/mmimo-station-mac.h"
#include "mmimo-price-memory.h"

#include <deque>

namespace ns3::mmimo
{

/// The backhaul of a channel's stations: it turns their statements into prices, a delay later.
class PriceExchange
{
  public:
    /// Ends a period if one is over, and gives the stations the prices that are due.
    void BeginInterval(Medium& medium, const std::vector<StationMac*>& stations);

  private:
    struct Message
    {
        Time due;
        std::vector<Tariff> tariffs; ///< in the order of the stations
    };

    /// Forgets all prices, as the stations or their coordination have changed.
    void Restart(const std::vector<StationMac*>& stations, Coordination coordination);
    std::vector<Tariff> Exchange(Medium& medium);

    std::vector<StationMac*> m_stations;
    PriceMemory m_memory;
    Coordination m_coordination{Coordination::NONE};
    Time m_periodStart;
    std::deque<Message> m_messages;
};

} // namespace ns3::mmimo
