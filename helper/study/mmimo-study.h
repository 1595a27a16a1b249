// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "ns3/mmimo-flags.h"
#include "ns3/mmimo-power-profile.h"
#include "ns3/mmimo-user-net-device.h"
#include "ns3/net-device-container.h"

namespace ns3::mmimo
{

/**
 * \ingroup mmimo-study
 * What a Study measures.
 */
struct StudySettings
{
    Time warmup{};                      ///< from when the Study is made, in whole intervals
    Time delayTarget{MilliSeconds(20)}; ///< of the late share; an allocator has its own
    Direction direction{Direction::DOWNLINK};
    Time wireDelay{};     ///< the part of a packet's way that lateness and UPT leave out
    bool hasFiles{false}; ///< gives file counts of 0, not NaN, even without an FtpApplication
};

/**
 * \ingroup mmimo-study
 * The packets of a study's direction in the measured time. Each is judged once, as soon as it
 * arrives, is lost or has missed the delay target.
 */
struct PacketCounts
{
    uint64_t sent{0};
    uint64_t arrived{0};
    uint64_t inTime{0};
    uint64_t late{0};    ///< arrived after the target, or lost
    uint64_t overdue{0}; ///< still on their way, and past the target

    /// NaN if none has been judged.
    double GetLateShare() const;
};

/**
 * \ingroup mmimo-study
 * The numbers of summary.json, which doc/studies.rst defines. NaN where one does not apply.
 */
struct Figures
{
    /// One user's.
    struct User
    {
        uint32_t user;
        double cell; ///< its last; NaN if it is not attached
        double goodputBps;
        double uptBps;
    };

    /// Seconds, by the state of whole intervals. Waking counts with the state that it leaves.
    struct Times
    {
        double activeS{0};
        double idleS{0};
        double microS{0};
        double lightS{0};
        double deepS{0};
        double outageS{0};
        double offS{0};
    };

    /// One cell's.
    struct Cell
    {
        uint32_t cell{0};
        std::string name{};
        double goodputBps{0}; ///< of the users that it had when their packets arrived
        double energyJ{0};
        uint64_t wakes{0}; ///< from light or deep sleep, and restarts
        EnergyParts parts{};
        Times times{};
    };

    double measuredS;
    double goodputBps;
    double goodputP5Bps;
    double jainIndex;
    double cellSeBpsHz;
    double userSeP5BpsHz;
    double meanDelayS;
    double delayP95S;
    double lateShare;
    double uptMeanBps;
    double uptP5Bps;
    double filesStarted;
    double filesFinished;
    double resourceUse;
    double firstErrorRate;
    double meanCapacityBps;
    double meanAntennas;
    double meanTxPowerW;
    double energyJ;
    double bitsPerJoule;
    double meanPowerW;     ///< of one station
    double userMeanPowerW; ///< of one user's radio
    double outageShare;
    double sleepShare;
    double offShare;
    double noCoverageShare;
    double handovers;
    /// In both directions, since the Study was made.
    /// @{
    uint64_t offeredPackets;
    uint64_t deliveredPackets;
    uint64_t droppedPackets;
    uint64_t queuedPackets;
    /// @}
    PacketCounts packets;
    std::vector<User> users; ///< in the order in which the Study was given them
    double meanAwakeAntennas;
    std::vector<Cell> cells; ///< in the order in which the Study was given the stations
};

/**
 * \ingroup mmimo-study
 * Measures the traffic and the energy of a network, whatever its applications are. The internet
 * stacks and the applications may be installed before or after it is made.
 *
 * \code
 * Study study(stations, users);
 * study.Run(Seconds(2));
 * study.WriteSummary("results");
 * \endcode
 */
class Study
{
  public:
    /// The devices must be on one spectrum channel. Bad input throws std::invalid_argument.
    Study(const NetDeviceContainer& stations,
          const NetDeviceContainer& users,
          const StudySettings& settings = {});

    /// Takes in users that have been installed since, at any time and before they have traffic.
    void Add(const NetDeviceContainer& users);

    /// Runs the intervals that start within a duration from now, and shows progress on a terminal.
    /// They must outlast the warm-up.
    void Run(const Time& duration);

    /// The same, for a caller that runs the simulator itself.
    void StopAfter(const Time& duration);

    /// Begins a new measured time. Packets and files that are on their way count in the new one.
    void Restart();

    /// From the end of the warm-up, or the last Restart, until now. Ask before Simulator::Destroy.
    Figures GetFigures() const;

    /// Those of the figures, at less cost.
    PacketCounts CountPackets() const;

    /// The same for each user. Without IP stacks, the downlink's all count for the first.
    std::vector<PacketCounts> CountPacketsByUser() const;

    /// What the late share would be with another delay target, which counts to within 0.1 %.
    double GetLateShare(const Time& delayTarget) const;

    /// The content of summary.json, to which a script can add its own keys.
    JsonObject GetSummary(const Flags& flags) const;

    /// Writes summary.json. Throws std::runtime_error if it cannot.
    void WriteSummary(const std::string& folder, const Flags& flags = {"script", ""}) const;

    /// The main figures, one on a line.
    void Print(std::ostream& out) const;

    /// To whole intervals.
    Time RoundUp(const Time& duration) const;

    const StudySettings& GetSettings() const;
    const NetDeviceContainer& GetStations() const;
    const NetDeviceContainer& GetUsers() const;
    Ptr<BaseStationNetDevice> GetStation(uint32_t cell) const;
    Ptr<UserNetDevice> GetUser(uint32_t user) const;

  private:
    struct Meter;

    std::shared_ptr<Meter> m_meter; ///< the simulation keeps it too, until Simulator::Destroy
};

} // namespace ns3::mmimo
