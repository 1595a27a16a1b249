// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "ns3/mmimo-controller.h"

#include <Eigen/Core>

namespace ns3::mmimo
{

/// The traffic, with a row for each user and the columns below.
using Rates = Eigen::ArrayX3d;
constexpr int DOWNLINK_BPS = 0;
constexpr int UPLINK_BPS = 1;
constexpr int BURSTS_PER_S = 2;

/// For each user, the cells that can run and reach it, the strongest first.
using Rankings = std::vector<std::vector<uint32_t>>;

Rankings RankCells(const NetworkView& view);

/**
 * What a network would draw, and how loaded it would be, with some of its cells on. Each cell's
 * allocator foresees its own users, against the mean interference of the others (load coupling).
 * A user is in the strongest cell that is on and reaches it.
 */
class NetworkModel
{
  public:
    /// The relative change of the loads at which Settle ends.
    static constexpr double TOLERANCE = 0.01;

    /// Settled, with the cells that are on or starting. The arguments must outlive it.
    NetworkModel(const NetworkView& view, const Rankings& rankings, const Rates& rates);

    /// By cell.
    const std::vector<bool>& GetOn() const
    {
        return m_on;
    }

    /// None for a user that no cell that is on reaches.
    std::optional<uint32_t> GetCell(uint32_t user) const
    {
        return m_users[user].cell;
    }

    uint32_t CountUsers(uint32_t cell) const
    {
        return m_counts[cell];
    }

    /// The higher of the two directions'.
    double GetLoad(uint32_t cell) const
    {
        return std::max(m_cells[cell].forecast.load, m_cells[cell].uplinkLoad);
    }

    /// The share of the symbols for data that the pilots of a cell's users take, in the worse
    /// direction. At 1, the cell turns users away.
    double GetPilotLoad(uint32_t cell) const;

    double GetPlannedWaitS(uint32_t cell) const
    {
        return m_cells[cell].forecast.waitS;
    }

    /// Of all cells, with the standby of those that are off.
    double GetPowerW() const;

    /// Foresees the cells whose users change anew, against the old interference.
    void Switch(uint32_t cell, bool on);

    /// Lets all cells answer one another's interference, by Gauss-Seidel iteration.
    void Settle();

  private:
    struct CellState
    {
        Forecast forecast;
        double uplinkLoad{0};
    };

    struct UserState
    {
        std::optional<uint32_t> cell;
        double uplinkW{0}; ///< radiated, the mean over the uplink's time
    };

    void Associate();
    void Foresee(uint32_t cell);
    /// Sets the state's uplink traffic and its load.
    void ForeseeUplink(uint32_t cell, SteadyState& state);

    const NetworkView* m_view;
    const Rankings* m_rankings;
    const Rates* m_rates;
    std::vector<bool> m_on;
    std::vector<CellState> m_cells;
    std::vector<UserState> m_users;
    std::vector<uint32_t> m_counts; ///< of users, by cell
    DataShares m_dataShares;
    /// By direction. Links allow for bursts of interference, as if it were so many times its mean.
    std::array<double, 2> m_bursts;
};

/// Whether a cell's supply would run it.
bool CanRun(const CellView& cell);

} // namespace ns3::mmimo
