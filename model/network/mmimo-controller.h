// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "ns3/mmimo-allocator.h"
#include "ns3/mmimo-power-model.h"
#include "ns3/nstime.h"

#include <map>
#include <set>

namespace ns3::mmimo
{

/// The traffic of a user or a cell in one direction, over the last period.
/// \ingroup mmimo-network
struct TrafficView
{
    double offeredBps{0}; ///< to the radio's queues, with headers; infinite with a full buffer
    double servedBps{0};  ///< decoded
    double load{0};       ///< the share of a cell's time and subcarriers that carried it
    double queuedBits{0}; ///< waiting now; infinite with a full buffer
    double waitS{0};      ///< the age of the oldest packet now
    uint64_t deliveredPackets{0};
    uint64_t droppedPackets{0};
    double meanDelayS{0}; ///< of the delivered packets, from the queue on; 0 without any
    double margin{1};     ///< of a user: the outer loop's factor on its SINR
    /// Of a user, the cells that could carry none of it: they do not reach the user, or its
    /// HandoverRule does not allow them.
    std::set<uint32_t> closedCells{};
    double burstsPerS{0}; ///< the intervals for which new data came; of a cell, summed over users
};

/// Whether a station can serve users.
/// \ingroup mmimo-network
enum class CellStatus
{
    ON, ///< awake or asleep
    OFF,
    STARTING, ///< switched on, and not yet back
    OUTAGE,
};

/// A cell as a controller sees it. Means are over the last period.
/// \ingroup mmimo-network
struct CellView
{
    CellStatus status{CellStatus::ON};
    uint32_t users{0};

    /// The load and the served bits are its own. The rest is that of the users that it has now.
    /// @{
    TrafficView downlink;
    TrafficView uplink;
    /// @}

    double meanPowerW{0}; ///< consumed
    double meanAntennas{0};
    double meanTxW{0}; ///< radiated, over the downlink's time
    double supplyW{0}; ///< the budget of the last interval
    double storedJ{0}; ///< in its battery; infinite without one

    PowerProfile power; ///< without the controller's caps
    SwitchingCost switching;
    double referenceDbm{0}; ///< sent in 15 kHz
    double noiseW{0};       ///< at its receiver, over the band
    double uplinkShare{0};  ///< of the time

    /// To ask what other traffic would cost: add candidates to a copy, and call Foresee.
    /// @{
    Ptr<const Allocator> allocator;
    SteadyState steady;
    /// @}
};

/// A user as a controller sees it.
/// \ingroup mmimo-network
struct UserView
{
    /// That serves it, or will after the interruption; none if it is not attached, or was turned
    /// away.
    std::optional<uint32_t> cell;
    bool interrupted{false};
    std::vector<double> gains; ///< by cell, also for those that are off: of one antenna, linear
    TrafficView downlink;
    TrafficView uplink;

    double coverageDbm{0};
    double noiseW{0}; ///< at its receiver, over the band
    double maxTxW{0};
    double estimateQuality{1}; ///< at its own station
};

/// The share of each direction's symbols that pilots and the frame leave for data.
/// \ingroup mmimo-network
struct DataShares
{
    double downlink{1};
    double uplink{1};
};

/// All that a controller knows. Cells and users are by their ids.
/// \ingroup mmimo-network
struct NetworkView
{
    Time time;
    Time period; ///< since the last view
    std::vector<CellView> cells;
    std::vector<UserView> users;
    /// By the users of the fullest cell, which set the pilots' length. At a 0, it turns users away.
    std::vector<DataShares> dataShares;

    /// The level at which a user would hear a cell's reference signal, unfiltered.
    double GetLevelDbm(uint32_t user, uint32_t cell) const;
};

/// What a controller sets of a cell.
/// \ingroup mmimo-network
struct CellOrders
{
    bool on{true};                      ///< if not, its users go to the strongest cells that are
    uint32_t maxAntennas{MAX_ANTENNAS}; ///< at least its MinAntennas
    double maxTxW{MAX_POWER_W};         ///< above 0
    double biasDb{0};                   ///< added to its level when users choose a cell
};

/// A controller's decision. It holds from the interval that starts now.
/// \ingroup mmimo-network
struct Orders
{
    std::vector<CellOrders> cells; ///< as they were last left
    /// A cell by user. Each waits until that cell is on the air, or until the user's next order.
    std::map<uint32_t, uint32_t> handovers;
};

/// Decides across the cells of one channel. NetworkHelper::SetController installs it.
/// \ingroup mmimo-network
class Controller : public Object
{
  public:
    static TypeId GetTypeId();

    const Time& GetPeriod() const;

    /// Is called between two intervals, at the end of each period. Bad orders are refused.
    virtual void Decide(const NetworkView& view, Orders& orders) = 0;

  private:
    Time m_period;
};

} // namespace ns3::mmimo
