// SPDX-License-Identifier: GPL-2.0-only
// How a study's figures are written and printed.

#include "../../model/internal/mmimo-note.h"

#include "ns3/mmimo-study.h"
#include "ns3/simulator.h"

#include <cmath>
#include <iomanip>
#include <sstream>

namespace ns3::mmimo
{

namespace
{

JsonObject
Describe(const Figures::Cell& cell)
{
    return JsonObject()
        .Add("cell", cell.cell)
        .Add("name", cell.name)
        .Add("goodput_bps", cell.goodputBps)
        .Add("energy_j", cell.energyJ)
        .Add("wakes", static_cast<double>(cell.wakes))
        .Add("energy_parts_j",
             JsonObject()
                 .Add("static", cell.parts.staticJ)
                 .Add("antennas", cell.parts.antennasJ)
                 .Add("amplifiers", cell.parts.amplifiersJ)
                 .Add("transitions", cell.parts.transitionsJ))
        .Add("time_s",
             JsonObject()
                 .Add("active", cell.times.activeS)
                 .Add("idle", cell.times.idleS)
                 .Add("micro", cell.times.microS)
                 .Add("light", cell.times.lightS)
                 .Add("deep", cell.times.deepS)
                 .Add("outage", cell.times.outageS)
                 .Add("off", cell.times.offS));
}

} // namespace

JsonObject
Study::GetSummary(const Flags& flags) const
{
    const Figures f = GetFigures();
    std::vector<JsonObject> users;
    for (const Figures::User& user : f.users)
    {
        users.emplace_back()
            .Add("user", user.user)
            .Add("cell", user.cell)
            .Add("goodput_bps", user.goodputBps)
            .Add("upt_bps", user.uptBps);
    }
    std::vector<JsonObject> cells(f.cells.size());
    std::transform(f.cells.begin(), f.cells.end(), cells.begin(), Describe);
    return flags.StartSummary()
        .Add("goodput_bps", f.goodputBps)
        .Add("mean_delay_s", f.meanDelayS)
        .Add("mean_capacity_bps", f.meanCapacityBps)
        .Add("mean_antennas", f.meanAntennas)
        .Add("mean_tx_power_w", f.meanTxPowerW)
        .Add("energy_j", f.energyJ)
        .Add("bits_per_joule", f.bitsPerJoule)
        .Add("outage_share", f.outageShare)
        .Add("first_error_rate", f.firstErrorRate)
        .Add("packets_offered", static_cast<double>(f.offeredPackets))
        .Add("packets_delivered", static_cast<double>(f.deliveredPackets))
        .Add("packets_dropped", static_cast<double>(f.droppedPackets))
        .Add("packets_queued", static_cast<double>(f.queuedPackets))
        .Add("mean_power_w", f.meanPowerW)
        .Add("goodput_p5_bps", f.goodputP5Bps)
        .Add("jain_index", f.jainIndex)
        .Add("delay_p95_s", f.delayP95S)
        .Add("late_share", f.lateShare)
        .Add("upt_mean_bps", f.uptMeanBps)
        .Add("upt_p5_bps", f.uptP5Bps)
        .Add("files_started", f.filesStarted)
        .Add("files_finished", f.filesFinished)
        .Add("resource_use", f.resourceUse)
        .Add("cell_se_bps_hz", f.cellSeBpsHz)
        .Add("user_se_p5_bps_hz", f.userSeP5BpsHz)
        .Add("user_mean_power_w", f.userMeanPowerW)
        .Add("handovers", f.handovers)
        .Add("off_share", f.offShare)
        .Add("no_coverage_share", f.noCoverageShare)
        .Add("mean_awake_antennas", f.meanAwakeAntennas)
        .Add("users", users)
        .Add("channel", GetStation(0)->GetChannelModel()->GetChannelName())
        .Add("cells", cells);
}

void
Study::WriteSummary(const std::string& folder, const Flags& flags) const
{
    if (GetFigures().measuredS == 0)
    {
        Note("The summary is of no time at all. WriteSummary comes after Run");
    }
    ResultFile file(folder, "summary.json");
    GetSummary(flags).WriteTo(file);
}

void
Study::Print(std::ostream& out) const
{
    const Figures f = GetFigures();
    const uint32_t cells = GetStations().GetN();
    std::ostringstream text;
    text << cells << (cells == 1 ? " cell, " : " cells, ") << f.users.size()
         << (f.users.size() == 1 ? " user, " : " users, ") << FormatNumber(f.measuredS)
         << (f.measuredS < Simulator::Now().GetSeconds() ? " s after the warm-up\n" : " s\n");
    const auto line = [&](const char* name, double value, const std::string& unit, int digits = 2) {
        if (std::isfinite(value))
        {
            text << "  " << std::left << std::setw(18) << name << std::right << std::fixed
                 << std::setprecision(digits) << std::setw(10) << value << unit << '\n';
        }
    };
    const auto ifAny = [](double value) { return value > 0 ? value : NAN; };
    const std::string each = cells > 1 ? " for each cell" : "";
    const bool up = GetSettings().direction == Direction::UPLINK;
    const std::string target = FormatNumber(GetSettings().delayTarget.GetSeconds() * 1e3);
    line("Goodput", f.goodputBps / 1e6, up ? " Mbit/s in the uplink" : " Mbit/s");
    line("Mean delay", f.meanDelayS * 1e3, " ms");
    line("Late", ifAny(100 * f.lateShare), " % of packets, for a target of " + target + " ms");
    line("File throughput", f.uptMeanBps / 1e6, " Mbit/s, as users perceive it");
    line("Resource use", 100 * f.resourceUse, " %");
    line("Downlink capacity", f.meanCapacityBps / 1e6, " Mbit/s" + each);
    line("Antennas", f.meanAntennas, each);
    line("Radiated power", f.meanTxPowerW, (up ? " W in the downlink" : " W") + each);
    line("Mean draw", f.meanPowerW, " W" + each);
    line("Energy", f.energyJ, " J");
    const auto share = [&](auto group, auto member, double whole) {
        double sum = 0;
        for (const Figures::Cell& cell : f.cells)
        {
            sum += cell.*group.*member;
        }
        return ifAny(100 * sum / whole);
    };
    for (const auto& [name, part] : {std::pair{"  static", &EnergyParts::staticJ},
                                     {"  antennas", &EnergyParts::antennasJ},
                                     {"  amplifiers", &EnergyParts::amplifiersJ},
                                     {"  transitions", &EnergyParts::transitionsJ}})
    {
        line(name, share(&Figures::Cell::parts, part, f.energyJ), " %");
    }
    for (const auto& [name, time] : {std::pair{"Micro sleep", &Figures::Times::microS},
                                     {"Light sleep", &Figures::Times::lightS},
                                     {"Deep sleep", &Figures::Times::deepS}})
    {
        line(name, share(&Figures::Cell::times, time, cells * f.measuredS), " % of the intervals");
    }
    line("User's radio", f.userMeanPowerW * 1e3, " mW");
    line("Efficiency", f.bitsPerJoule / 1e3, " kbit/J");
    line("Outage", ifAny(100 * f.outageShare), " % of the time");
    line("Block errors", ifAny(100 * f.firstErrorRate), " % of first transmissions");
    line("Dropped",
         ifAny(100 * static_cast<double>(f.droppedPackets) / static_cast<double>(f.offeredPackets)),
         " % of packets");
    line("Handovers", ifAny(f.handovers), "", 0);
    line("Switched off", ifAny(100 * f.offShare), " % of the cells' time");
    line("Out of coverage", ifAny(100 * f.noCoverageShare), " % of the users' time");
    out << text.str();
}

} // namespace ns3::mmimo
