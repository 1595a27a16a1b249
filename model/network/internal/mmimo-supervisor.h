// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "mmimo-roamer.h"
#include "mmimo-stepped-controller.h"

namespace ns3::mmimo
{

/// Runs a Controller: sums what the cells do into its view, and checks and passes on its orders.
class Supervisor
{
  public:
    explicit Supervisor(const Ptr<Controller>& controller);
    Supervisor(const Supervisor&) = delete;
    Supervisor& operator=(const Supervisor&) = delete;

    const Ptr<Controller>& GetController() const
    {
        return m_controller;
    }

    /// Whether a SteppedController wants to decide in this interval.
    bool IsStepDue() const
    {
        return m_stepped != nullptr && m_stepped->IsDue();
    }

    /// If so: ends its period and shows it the view. It decides in BeginInterval.
    void Show(Medium& medium,
              const Cycle& cycle,
              const std::vector<Beacon>& beacons,
              const std::vector<Roamer*>& roamers);

    /// Lets the controller decide if a period is over, and puts its orders into the beacons.
    void BeginInterval(Medium& medium,
                       const Cycle& cycle,
                       std::vector<Beacon>& beacons,
                       const std::vector<Roamer*>& roamers);

  private:
    /// Sums over the transport blocks and the arrivals of one direction.
    struct Blocks
    {
        double decodedBits{0};
        double resourceShares{0};
        double powerW{0};
        double bursts{0};        ///< of a user's queue
        uint64_t offeredBits{0}; ///< to it, at the last look
    };

    struct CellSums
    {
        std::array<Blocks, 2> blocks;
        std::array<double, 2> slots{}; ///< the intervals that had room for each direction
        double antennas{0};
        double energyJ{0};
    };

    /// Begins to listen to the stations that are new, and counts the queues that have new data.
    void Follow(const Medium& medium,
                const std::vector<Beacon>& beacons,
                const std::vector<Roamer*>& roamers);
    void OnInterval(const IntervalReport& report);
    void OnBlock(const BlockReport& report);

    /// Ends a period.
    NetworkView TakeView(Medium& medium,
                         const Cycle& cycle,
                         const std::vector<Beacon>& beacons,
                         const std::vector<Roamer*>& roamers);
    CellView DescribeCell(uint32_t id, const Beacon& beacon, Medium& medium) const;
    UserView DescribeUser(const Roamer& roamer, const std::vector<Beacon>& beacons) const;
    /// Sets what follows from the transport blocks in so many slots.
    void Describe(const Blocks& blocks, double slots, TrafficView& traffic) const;

    void Consult(const NetworkView& view, const std::vector<Roamer*>& roamers);
    void Check(const NetworkView& view, const Orders& orders) const;

    Ptr<Controller> m_controller;
    SteppedController* m_stepped;       ///< the same, if it is one
    std::optional<NetworkView> m_shown; ///< to it, and not yet decided on
    std::vector<CellOrders> m_orders;
    std::vector<bool> m_followed; ///< by cell
    std::optional<Time> m_periodStart;
    double m_periodS{0};
    double m_intervals{0}; ///< that have begun in this period
    std::vector<CellSums> m_cells;
    std::vector<IntervalReport> m_lastReports;  ///< by cell, without the allocation
    std::vector<std::array<Blocks, 2>> m_users; ///< by user and direction
};

} // namespace ns3::mmimo
