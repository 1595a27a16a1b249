// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "traffic.h"

#include "ns3/mmimo-backhaul.h"
#include "ns3/mmimo-scenario-helper.h"

namespace ns3::mmimo::example
{

/// Where the stations and users are, and what they send.
struct ScenarioSettings : ScenarioHelper
{
    std::string traffic{"udp"}; ///< or ftp, tcp, ping, full or none
    std::string direction{"down"};
    DataRate rate{20000000};
    uint32_t packetBytes{1250};
    uint32_t fileBytes{500000};

    Time warmup{}; ///< left out of all results but the packet counts; rounded up to whole intervals
    Time delayTarget{MilliSeconds(20)}; ///< of the late share; an allocator has its own
};

/// Sums over all cells' intervals and blocks since the warm-up, and over all packets since time 0.
struct Totals
{
    double intervals{0};
    double outages{0};
    double capacityBps{0};
    double antennas{0};
    double txPowerW{0};
    double energyJ{0};
    double firstTransmissions{0};
    double firstFailures{0};
    double resourceShares{0}; ///< of the blocks in the traffic's direction
    uint64_t offeredPackets{0};
    uint64_t deliveredPackets{0};
    uint64_t droppedPackets{0};
    uint64_t queuedPackets{0};
    double downlinkIntervals{0};  ///< those that have a downlink
    double directionIntervals{0}; ///< those that have time for the traffic's direction
    double userEnergyJ{0};
};

/// Stations and users with their traffic. Packets pass between users and a server on wired links.
class Scenario
{
  public:
    Scenario(const ScenarioSettings& settings, NetworkHelper& helper);
    Scenario(const Scenario&) = delete;
    Scenario& operator=(const Scenario&) = delete;

    /// Runs the intervals that start within a duration from now. They must outlast the warm-up.
    void Run(const Time& duration);

    /// The same, for a caller that runs the simulator itself.
    void StopAfter(const Time& duration);

    /// To whole intervals.
    Time RoundUp(const Time& duration) const;

    const NetDeviceContainer& GetStations() const;
    const NetDeviceContainer& GetUsers() const;
    Ptr<BaseStationNetDevice> GetStation(uint32_t cell) const;
    Ptr<UserNetDevice> GetUser(uint32_t user) const;

    const ScenarioSettings& GetSettings() const;
    /// Its flows have the numbers of their users.
    const Traffic& GetTraffic() const;

    Totals GetTotals() const;

    /// The time since the warm-up.
    double GetMeasuredS() const;

    /// Application bits since the warm-up; with a full buffer, decoded bits.
    double GetGoodputBps(uint32_t user) const;
    double GetGoodputBps() const;
    double GetMeanDelayS() const;

  private:
    void EndWarmup();
    void Wire();
    void WatchLosses();
    void AddFlow(uint32_t user, const Backhaul& backhaul);
    void OnInterval(const IntervalReport& report);
    void OnBlock(const BlockReport& report);

    ScenarioSettings m_settings;
    bool m_hasPackets;
    NetDeviceContainer m_stations;
    NetDeviceContainer m_users;
    Traffic m_traffic;
    Time m_measuredFrom;
    Totals m_totals;
    std::vector<double> m_decodedBits;
};

} // namespace ns3::mmimo::example
