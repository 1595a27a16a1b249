// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "ns3/net-device-container.h"
#include "ns3/position-allocator.h"
#include "ns3/random-variable-stream.h"

namespace ns3::mmimo
{

/**
 * \ingroup mmimo-helper
 * Sites on a hexagonal grid, from the origin outwards, each with one cell or with several sectors.
 */
class HexLayout
{
  public:
    HexLayout(uint32_t cells, double siteDistanceM, uint32_t sectorsPerSite = 1);

    /// One position for each cell, for a MobilityHelper.
    Ptr<PositionAllocator> GetStationPositions(double heightM = 0) const;

    /**
     * New positions, spread evenly over each cell in turn. They keep 35 m from the site, or a
     * quarter of the site distance if that is less.
     */
    Ptr<PositionAllocator> DropUsers(uint32_t usersPerCell, double heightM = 0) const;

    /**
     * Gives each cell's station an antenna that faces its sector; with one cell a site it does
     * nothing. The type must have an Orientation attribute. Call it before users are attached.
     */
    void InstallAntennas(const NetDeviceContainer& stations,
                         const std::string& type = "ns3::ParabolicAntennaModel") const;

    /// Fixes the stream of DropUsers, and returns how many it took.
    int64_t AssignStreams(int64_t stream);

  private:
    double GetBearingDeg(uint32_t cell) const;

    uint32_t m_cells;
    double m_siteDistanceM;
    uint32_t m_sectors;
    std::vector<Vector> m_sites;
    Ptr<UniformRandomVariable> m_random;
};

} // namespace ns3::mmimo
