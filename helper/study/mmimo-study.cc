// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/mmimo-study.h"

#include "../../model/internal/mmimo-check.h"
#include "../../model/internal/mmimo-note.h"
#include "internal/mmimo-packet-meter.h"

#include "ns3/boolean.h"
#include "ns3/double.h"
#include "ns3/mmimo-network-helper.h"
#include "ns3/mmimo-progress.h"
#include "ns3/names.h"
#include "ns3/pointer.h"
#include "ns3/simulator.h"

#include <cmath>

namespace ns3::mmimo
{
namespace
{

/// Whether any of the devices has a flag set, or a part.
template <typename Value>
bool
AnyHas(const NetDeviceContainer& devices, const std::string& attribute)
{
    return std::any_of(devices.Begin(), devices.End(), [&](const Ptr<NetDevice>& device) {
        Value value;
        device->GetAttribute(attribute, value);
        if constexpr (std::is_same_v<Value, PointerValue>)
        {
            return static_cast<bool>(value.GetObject());
        }
        else
        {
            return value.Get();
        }
    });
}

template <typename Kind>
void
CheckDevices(const NetDeviceContainer& devices, const Ptr<NetDevice>& station, const char* name)
{
    std::set<Ptr<Kind>> seen;
    for (auto device = devices.Begin(); device != devices.End(); ++device)
    {
        const auto radio = DynamicCast<Kind>(*device);
        if (!radio || !seen.insert(radio).second ||
            radio->GetSpectrumChannel() !=
                StaticCast<RadioNetDevice>(station)->GetSpectrumChannel())
        {
            Refuse("The ",
                   name,
                   " of a Study must each be a ",
                   Kind::GetTypeId().GetName(),
                   ", given once, and on the spectrum channel of the first station");
        }
    }
}

/// What ns-3's Names has for the device or else its node, or else such as cell-0.
std::string
NameCell(const Ptr<BaseStationNetDevice>& station)
{
    std::string name = Names::FindName(station);
    name = name.empty() ? Names::FindName(station->GetNode()) : name;
    return name.empty() ? "cell-" + std::to_string(station->GetId()) : name;
}

double&
GetTimeOf(const IntervalReport& report, Figures::Times& times)
{
    switch (report.state)
    {
    case State::ACTIVE:
        return times.activeS;
    case State::IDLE:
        return times.idleS;
    case State::OUTAGE:
        return times.outageS;
    case State::OFF:
        return times.offS;
    case State::SLEEP:
        break;
    }
    const Sleep sleep = report.draw.sleep;
    return sleep == Sleep::DEEP ? times.deepS : sleep == Sleep::LIGHT ? times.lightS : times.microS;
}

} // namespace

/// Sums the reports of the radios. The packets are left to a PacketMeter.
struct Study::Meter
{
    /// Over all cells' intervals, and over the blocks of the study's direction.
    struct Sums
    {
        double intervals{0};
        double downlinkIntervals{0};  ///< those that have a downlink
        double directionIntervals{0}; ///< those that have time for the study's direction
        double outages{0};
        double sleeping{0};
        double off{0};
        double users{0};
        double uncovered{0}; ///< users
        double capacityBps{0};
        double antennas{0};
        double awake{0}; ///< intervals with any antenna on
        double txPowerW{0};
        double energyJ{0};
        double userEnergyJ{0};
        double firstTransmissions{0};
        double firstFailures{0};
        double resourceShares{0};
        std::unordered_map<uint32_t, double> decodedBits{}; ///< by the user's place
        /// By the cell's id.
        /// @{
        std::unordered_map<uint32_t, Figures::Cell> cells{};
        std::unordered_map<uint32_t, double> cellBits{};
        /// @}
    };

    Meter(const NetDeviceContainer& allStations, const StudySettings& given)
        : stations(allStations),
          settings(given),
          packets(given)
    {
    }

    /// The place among the users of the one that has an id now. Ids are used again.
    std::optional<uint32_t> Find(uint32_t id) const
    {
        const auto found = indices.find(id);
        return found != indices.end() && users.Get(found->second)->GetNode()
                   ? std::optional(found->second)
                   : std::nullopt;
    }

    void Restart()
    {
        from = Simulator::Now();
        sums = {};
        packets.Restart();
    }

    void OnInterval(const IntervalReport& report)
    {
        const bool up = settings.direction == Direction::UPLINK;
        sums.intervals += 1;
        sums.downlinkIntervals += report.downlinkShare > 0 ? 1 : 0;
        sums.directionIntervals += (up ? report.uplinkShare : report.downlinkShare) > 0 ? 1 : 0;
        sums.outages += report.state == State::OUTAGE ? 1 : 0;
        sums.sleeping += report.state == State::SLEEP ? 1 : 0;
        sums.off += report.state == State::OFF ? 1 : 0;
        sums.users += users.GetN();
        sums.uncovered += uncovered;
        sums.capacityBps += report.capacityBps;
        sums.antennas += report.allocation.antennas;
        sums.awake += report.allocation.antennas > 0 ? 1 : 0;
        sums.txPowerW += report.allocation.txPowerW;
        sums.energyJ += report.draw.energyJ;

        Figures::Cell& cell = sums.cells[report.cell];
        cell.energyJ += report.draw.energyJ;
        cell.wakes += report.draw.wakes ? 1 : 0;
        cell.parts.staticJ += report.draw.parts.staticJ;
        cell.parts.antennasJ += report.draw.parts.antennasJ;
        cell.parts.amplifiersJ += report.draw.parts.amplifiersJ;
        cell.parts.transitionsJ += report.draw.parts.transitionsJ;
        GetTimeOf(report, cell.times) += report.draw.intervalS;
    }

    void OnBlock(const BlockReport& report)
    {
        if (report.direction == settings.direction)
        {
            sums.resourceShares += report.resourceShare;
            sums.firstTransmissions += report.attempt == 1 ? 1 : 0;
            sums.firstFailures += report.attempt == 1 && !report.decoded ? 1 : 0;
            if (const std::optional<uint32_t> user = Find(report.user))
            {
                const double bits = report.decoded ? static_cast<double>(report.bits) : 0;
                sums.decodedBits[*user] += bits;
                sums.cellBits[report.cell] += bits;
            }
            else if (!notedStranger && Serves(report.user))
            {
                notedStranger = true;
                Note("The stations of a Study serve users that are not in it. Their energy counts "
                     "and their traffic does not, unless Study::Add is given them");
            }
        }
    }

    /// Whether a station has a user of this id, and not only the last block of one that left.
    bool Serves(uint32_t id) const
    {
        return std::any_of(stations.Begin(), stations.End(), [&](const Ptr<NetDevice>& station) {
            const NetDeviceContainer cell = NetworkHelper::GetCell(station);
            return std::any_of(cell.Begin() + 1, cell.End(), [&](const Ptr<NetDevice>& user) {
                return user->GetNode() && StaticCast<UserNetDevice>(user)->GetId() == id;
            });
        });
    }

    void OnHandover(const HandoverReport& report)
    {
        handovers += report.time >= warmupEnd ? 1 : 0;
    }

    void OnCoverage(const CoverageReport& report)
    {
        uncovered += report.covered ? -1 : 1;
    }

    void OnUserEnergy(double energyJ)
    {
        sums.userEnergyJ += energyJ;
    }

    NetDeviceContainer stations;
    NetDeviceContainer users;
    std::unordered_map<uint32_t, uint32_t> indices; ///< by id
    StudySettings settings;
    PacketMeter packets;
    Time from{Simulator::Now()};
    Time warmupEnd;
    Sums sums;
    double handovers{0};
    double uncovered{0}; ///< users, now
    bool notedStranger{false};
    bool destroyed{false};
};

Study::Study(const NetDeviceContainer& stations,
             const NetDeviceContainer& users,
             const StudySettings& settings)
{
    if (stations.GetN() == 0)
    {
        Refuse("A Study needs a station");
    }
    CheckDevices<BaseStationNetDevice>(stations, stations.Get(0), "stations");
    RequireRange("The warmup in seconds", settings.warmup.GetSeconds(), 0, 1e9);
    RequireRange("The delayTarget in seconds", settings.delayTarget.GetSeconds(), 0, 1e9);
    RequireRange("The wireDelay in seconds", settings.wireDelay.GetSeconds(), 0, 1e9);

    m_meter = std::make_shared<Meter>(stations, settings);
    Meter* const meter = m_meter.get();
    Simulator::ScheduleDestroy([kept = m_meter] { kept->destroyed = true; });
    for (uint32_t cell = 0; cell < stations.GetN(); ++cell)
    {
        Connect(stations.Get(cell), "Interval", &Meter::OnInterval, meter);
        Connect(stations.Get(cell), "Block", &Meter::OnBlock, meter);
    }
    Add(users);
    meter->packets.Start(stations);

    meter->warmupEnd = Simulator::Now() + RoundUp(settings.warmup);
    if (settings.warmup.IsStrictlyPositive())
    {
        // In two steps, so that it comes behind the events that end the warm-up's last interval.
        Simulator::Schedule(RoundUp(settings.warmup), [meter] {
            Simulator::ScheduleNow([meter] {
                meter->Restart();
                meter->packets.ForgetSent();
            });
        });
    }
}

void
Study::Add(const NetDeviceContainer& users)
{
    Meter* const meter = m_meter.get();
    CheckDevices<UserNetDevice>(users, GetStation(0), "users");
    for (auto device = users.Begin(); device != users.End(); ++device)
    {
        const auto user = StaticCast<UserNetDevice>(*device);
        if (meter->Find(user->GetId()))
        {
            Refuse("User ", user->GetId(), " is in the Study already");
        }
        meter->indices[user->GetId()] = meter->users.GetN();
        meter->users.Add(user);
        meter->packets.AddUser(user);
        meter->uncovered += user->IsCovered() ? 0 : 1;
        Connect(user, "Handover", &Meter::OnHandover, meter);
        Connect(user, "Coverage", &Meter::OnCoverage, meter);
        PointerValue model;
        user->GetAttribute("EnergyModel", model);
        if (model.GetObject())
        {
            Connect(model.GetObject(), "Energy", &Meter::OnUserEnergy, meter);
        }
    }
}

void
Study::Run(const Time& duration)
{
    StopAfter(duration);
    Progress progress("Simulating");
    progress.FollowSimulator(duration);
    Simulator::Run();
}

void
Study::StopAfter(const Time& duration)
{
    RequireRange("The duration in seconds", duration.GetSeconds(), 0, 1e9);
    const Time end = Simulator::Now() + RoundUp(duration);
    if (m_meter->settings.warmup.IsStrictlyPositive() && end <= m_meter->warmupEnd)
    {
        Refuse("--warmup is ",
               m_meter->settings.warmup.GetSeconds(),
               " s, which leaves no whole interval of a --duration of ",
               end.GetSeconds(),
               " s");
    }
    m_meter->packets.Survey();
    // In two steps: behind the events that end an interval, and before those that start the next.
    Simulator::Schedule(RoundUp(duration), [] { Simulator::Stop(Time()); });
}

void
Study::Restart()
{
    m_meter->Restart();
    m_meter->handovers = 0;
}

Figures
Study::GetFigures() const
{
    const Meter& meter = *m_meter;
    if (meter.destroyed)
    {
        Refuse("A Study gives its figures before Simulator::Destroy, and not after it");
    }
    Figures f{};
    f.measuredS = (Simulator::Now() - meter.from).GetSeconds();
    const Meter::Sums& sums = meter.sums;
    for (uint32_t i = 0; i < meter.stations.GetN(); ++i)
    {
        const uint32_t id = GetStation(i)->GetId();
        Figures::Cell& cell =
            f.cells.emplace_back(sums.cells.count(id) > 0 ? sums.cells.at(id) : Figures::Cell{});
        cell.cell = id;
        cell.name = NameCell(GetStation(i));
    }
    meter.packets.Fill(f);

    const Direction direction = meter.settings.direction;
    const bool full =
        AnyHas<BooleanValue>(direction == Direction::UPLINK ? meter.users : meter.stations,
                             "FullBuffer");
    if (full && meter.packets.HasFollowed())
    {
        Note("The goodput is that of the packets, and leaves out what FullBuffer adds");
    }
    for (Figures::Cell& cell : f.cells)
    {
        if (full && !meter.packets.HasFollowed() && sums.cellBits.count(cell.cell) > 0)
        {
            cell.goodputBps = sums.cellBits.at(cell.cell) / f.measuredS;
        }
    }
    std::vector<double> goodputsBps;
    std::vector<double> uptsBps;
    for (uint32_t i = 0; i < f.users.size(); ++i)
    {
        Figures::User& user = f.users[i];
        user.user = GetUser(i)->GetId();
        const Ptr<BaseStationNetDevice> station = GetUser(i)->GetStation();
        user.cell = station ? static_cast<double>(station->GetId()) : NAN;
        if (full && !meter.packets.HasFollowed() && sums.decodedBits.count(i) > 0)
        {
            user.goodputBps = sums.decodedBits.at(i) / f.measuredS;
        }
        f.goodputBps += user.goodputBps;
        goodputsBps.push_back(user.goodputBps);
        if (!std::isnan(user.uptBps))
        {
            uptsBps.push_back(user.uptBps);
        }
    }

    DoubleValue bandwidthHz;
    GetStation(0)->GetChannelModel()->GetAttribute("BandwidthHz", bandwidthHz);
    const double directionHz = bandwidthHz.Get() * GetStation(0)->GetTimeShare(direction);
    const double cells = meter.stations.GetN();
    const double users = sums.users / sums.intervals;
    f.goodputP5Bps = Quantile(goodputsBps, 0.05);
    f.jainIndex = JainIndex(goodputsBps);
    f.cellSeBpsHz = f.goodputBps / cells / directionHz;
    f.userSeP5BpsHz = f.goodputP5Bps / directionHz;
    f.uptMeanBps = Mean(uptsBps);
    f.uptP5Bps = Quantile(uptsBps, 0.05);
    f.resourceUse = sums.resourceShares / std::max(1.0, sums.directionIntervals);
    f.firstErrorRate = sums.firstFailures / sums.firstTransmissions;
    f.meanCapacityBps = sums.capacityBps / sums.downlinkIntervals;
    f.meanAntennas = sums.antennas / sums.intervals;
    f.meanAwakeAntennas = sums.antennas / sums.awake;
    f.meanTxPowerW = sums.txPowerW / sums.downlinkIntervals;
    f.energyJ = sums.energyJ;
    f.bitsPerJoule = f.goodputBps * f.measuredS / sums.energyJ;
    f.meanPowerW = sums.energyJ / f.measuredS / cells;
    f.userMeanPowerW = sums.userEnergyJ > 0 ? sums.userEnergyJ / f.measuredS / users : NAN;
    f.outageShare = sums.outages / sums.intervals;
    f.sleepShare = sums.sleeping / sums.intervals;
    f.offShare = sums.off / sums.intervals;
    f.noCoverageShare = sums.uncovered / sums.users;
    f.handovers = meter.handovers;
    return f;
}

PacketCounts
Study::CountPackets() const
{
    return m_meter->packets.Count();
}

std::vector<PacketCounts>
Study::CountPacketsByUser() const
{
    std::vector<PacketCounts> counts = m_meter->packets.CountByUser();
    counts.resize(m_meter->users.GetN());
    return counts;
}

double
Study::GetLateShare(const Time& delayTarget) const
{
    return m_meter->packets.GetLateShare(delayTarget);
}

Time
Study::RoundUp(const Time& duration) const
{
    const Time interval = GetStation(0)->GetInterval();
    const int64_t step = interval.GetTimeStep();
    return interval * ((duration.GetTimeStep() + step - 1) / step);
}

const StudySettings&
Study::GetSettings() const
{
    return m_meter->settings;
}

const NetDeviceContainer&
Study::GetStations() const
{
    return m_meter->stations;
}

const NetDeviceContainer&
Study::GetUsers() const
{
    return m_meter->users;
}

Ptr<BaseStationNetDevice>
Study::GetStation(uint32_t cell) const
{
    return StaticCast<BaseStationNetDevice>(GetStations().Get(cell));
}

Ptr<UserNetDevice>
Study::GetUser(uint32_t user) const
{
    return StaticCast<UserNetDevice>(GetUsers().Get(user));
}

} // namespace ns3::mmimo
