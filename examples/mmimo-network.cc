// SPDX-License-Identifier: GPL-2.0-only

// A server, wired links, base stations and their users, with a flag for each main setting.

#include "support/figures.h"
#include "support/network-run.h"
#include "support/progress.h"

#include "ns3/simulator.h"

#include <filesystem>
#include <iomanip>
#include <iostream>

using namespace ns3;
using namespace ns3::mmimo;
using namespace ns3::mmimo::example;

namespace
{

void
Print(const Scenario& scenario, const Roaming& roaming, const std::string& folder)
{
    const auto line =
        [](const std::string& name, double value, const std::string& unit, bool shown = true) {
            if (shown && std::isfinite(value))
            {
                std::cout << "  " << std::left << std::setw(18) << name << std::right << std::fixed
                          << std::setprecision(2) << std::setw(10) << value << unit << '\n';
            }
        };
    const Totals totals = scenario.GetTotals();
    const Figures figures(scenario);
    const double durationS = scenario.GetMeasuredS();
    const uint32_t cells = scenario.GetStations().GetN();
    const uint32_t users = scenario.GetUsers().GetN();
    const std::string each = cells > 1 ? " for each cell" : "";
    std::cout << cells << (cells == 1 ? " cell, " : " cells, ") << users
              << (users == 1 ? " user, " : " users, ") << FormatNumber(durationS)
              << (scenario.GetSettings().warmup.IsZero() ? " s\n" : " s after the warm-up\n");
    line("Goodput", scenario.GetGoodputBps() / 1e6, " Mbit/s");
    line("Mean delay", scenario.GetMeanDelayS() * 1e3, " ms");
    line("Late", 100 * figures.lateShare, " % of packets", figures.lateShare > 0);
    line("File throughput", figures.uptMeanBps / 1e6, " Mbit/s, as users perceive it");
    line("Resource use", 100 * figures.resourceUse, " %");
    line("Downlink capacity",
         totals.capacityBps / totals.downlinkIntervals / 1e6,
         " Mbit/s" + each);
    line("Antennas", totals.antennas / totals.intervals, each);
    line("Radiated power", totals.txPowerW / totals.downlinkIntervals, " W" + each);
    line("Energy", totals.energyJ, " J");
    line("User's radio", figures.userPowerW * 1e3, " mW");
    line("Efficiency", scenario.GetGoodputBps() * durationS / totals.energyJ / 1e3, " kbit/J");
    line("Outage", 100 * totals.outages / totals.intervals, " % of the time", totals.outages > 0);
    line("Block errors",
         100 * totals.firstFailures / totals.firstTransmissions,
         " % of first transmissions",
         totals.firstFailures > 0);
    line("Dropped",
         100 * static_cast<double>(totals.droppedPackets) /
             static_cast<double>(totals.offeredPackets),
         " % of packets",
         totals.droppedPackets > 0);
    roaming.Print();
    std::cout << "Results are in " << folder << '\n';
}

void
Simulate(NetworkFlags& flags, const NetworkOptions& options)
{
    flags.Settle();
    std::error_code ignored;
    if (!options.traces && std::filesystem::exists(flags.GetOutput() + "/allocations.csv", ignored))
    {
        std::cerr << "Note: the CSV files in " << flags.GetOutput() << " are from another run.\n";
    }
    OutputFile summaryFile(flags.GetOutput(), "summary.json");
    NetworkRun run(flags);
    {
        Progress progress("Simulating");
        progress.FollowSimulator(options.duration.GetSeconds());
        Simulator::Run();
    }
    run.Finish().WriteTo(summaryFile);
    Print(run.GetScenario(), options.roaming, flags.GetOutput());
    Simulator::Destroy();
}

} // namespace

int
main(int argc, char* argv[])
{
    NetworkOptions options;
    NetworkFlags flags(options);
    return flags.Run(argc, argv, [&] { Simulate(flags, options); });
}
