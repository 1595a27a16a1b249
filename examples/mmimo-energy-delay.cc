// SPDX-License-Identifier: GPL-2.0-only

// Energy against delay under file traffic, for the allocators and a grid of fixed settings. All of
// them micro-sleep when idle, and meet the same users and the same files.

#include "../model/internal/mmimo-check.h"
#include "support/figures.h"
#include "support/flags.h"
#include "support/progress.h"

#include "ns3/boolean.h"
#include "ns3/config.h"
#include "ns3/double.h"
#include "ns3/mmimo-power-model.h"
#include "ns3/mmimo-power-preset.h"
#include "ns3/mmimo-units.h"
#include "ns3/simulator.h"
#include "ns3/string.h"
#include "ns3/uinteger.h"

#include <iomanip>
#include <iostream>

using namespace ns3;
using namespace ns3::mmimo;
using namespace ns3::mmimo::example;

namespace
{

struct Options
{
    ScenarioSettings scenario;
    Time duration{Seconds(3)};
    double cellMbps{16};
    uint32_t counts{4};
    uint32_t powers{4};
};

/// One point of the picture.
struct Policy
{
    std::string allocator;
    std::string type;
    double antennas{NAN}; ///< of fixed
    double txW{NAN};      ///< of fixed: its limit, which the budget may lower
    double targetS{NAN};  ///< of load
};

std::vector<Policy>
ListPolicies(const Options& options)
{
    std::vector<Policy> policies{{"dual", "DualAllocator"}, {"efficiency", "EfficiencyAllocator"}};
    for (const double factor : {0.5, 1.0, 2.5})
    {
        const double targetS = factor * options.scenario.delayTarget.GetSeconds();
        policies.push_back({"load", "LoadAllocator", NAN, NAN, targetS});
    }
    const PowerProfile power = CreateObject<PowerModel>()->GetProfile();
    for (uint32_t count = 0; count < options.counts; ++count)
    {
        const uint32_t antennas = power.maxAntennas >> count;
        for (uint32_t step = 0; step < options.powers && antennas >= power.minAntennas; ++step)
        {
            const double txW = power.MaxTxW(antennas, HUGE_VAL) / std::pow(8, step);
            policies.push_back({"fixed", "FixedAllocator", static_cast<double>(antennas), txW});
        }
    }
    return policies;
}

NetworkHelper
Configure(const Policy& policy)
{
    NetworkHelper helper;
    const std::string type = "ns3::mmimo::" + policy.type;
    if (policy.allocator == "load")
    {
        helper.SetAllocator(type, "DelayTarget", TimeValue(Seconds(policy.targetS)));
        return helper;
    }
    helper.SetStationAttribute("MicroSleepWhenIdle", BooleanValue(true));
    helper.SetAllocator(type);
    if (policy.allocator == "fixed")
    {
        helper.SetAllocator(type, "Antennas", UintegerValue(std::lround(policy.antennas)));
        helper.SetPowerModel("ns3::mmimo::PowerModel",
                             "MaxTxPowerDbm",
                             DoubleValue(WToDbm(policy.txW)));
    }
    return helper;
}

std::string
Name(const Policy& policy)
{
    std::ostringstream name;
    name << std::setprecision(3) << policy.allocator;
    if (policy.allocator == "load")
    {
        name << ", " << 1e3 * policy.targetS << " ms";
    }
    if (policy.allocator == "fixed")
    {
        name << ", " << std::lround(policy.antennas) << " x " << policy.txW << " W";
    }
    return name.str();
}

void
RunPolicy(const Policy& policy, const Options& options, OutputFile& table)
{
    NetworkHelper helper = Configure(policy);
    Scenario scenario(options.scenario, helper);
    {
        Progress progress(Name(policy));
        progress.FollowSimulator(options.duration.GetSeconds());
        scenario.Run(options.duration);
    }
    const Figures figures(scenario);
    table.Row(policy.allocator,
              policy.antennas,
              policy.txW,
              policy.targetS,
              figures.meanPowerW,
              figures.lateShare,
              scenario.GetMeanDelayS(),
              figures.delayP95S,
              figures.resourceUse,
              scenario.GetGoodputBps());
    std::cout << std::left << std::setw(22) << Name(policy) << std::right << std::fixed
              << std::setprecision(1);
    for (const double value : {figures.meanPowerW,
                               100 * figures.lateShare,
                               1e3 * figures.delayP95S,
                               100 * figures.resourceUse})
    {
        std::isfinite(value) ? std::cout << std::setw(12) << value
                             : std::cout << std::setw(12) << '-';
    }
    std::cout << '\n' << std::flush;
    Simulator::Destroy();
}

void
Simulate(const Flags& flags, Options& options)
{
    flags.RefuseAttributes({"FixedAllocator::Antennas",
                            "BaseStationNetDevice::Allocator",
                            "BaseStationNetDevice::MicroSleepWhenIdle"},
                           "the policies set it");
    ScenarioSettings& scenario = options.scenario;
    if (scenario.cells * scenario.users > MAX_USERS)
    {
        Refuse("--cells times --users must be at most ", MAX_USERS);
    }
    scenario.rate = DataRate(std::llround(options.cellMbps * 1e6 / scenario.users));
    scenario.delayTarget = Default<TimeValue>("LoadAllocator::DelayTarget");

    OutputFile table(flags.GetOutput(), "energy-delay.csv");
    OutputFile summaryFile(flags.GetOutput(), "summary.json");
    table.Write("allocator,antennas,tx_power_w,delay_target_s,mean_power_w,late_share,mean_delay_s,"
                "delay_p95_s,resource_use,goodput_bps\n");
    std::cout << "Policy                    Power, W     Late, %     p95, ms      Use, %\n";
    for (const Policy& policy : ListPolicies(options))
    {
        RunPolicy(policy, options, table);
    }
    table.Close();
    flags.StartSummary()
        .Add("delay_target_s", scenario.delayTarget.GetSeconds())
        .WriteTo(summaryFile);
    std::cout << "Results are in " << flags.GetOutput() << '\n';
}

} // namespace

int
main(int argc, char* argv[])
{
    PowerPreset::Get("tr38864-set1-cat1").SetDefaults();
    Config::SetDefault("ns3::mmimo::ChannelModel::BandwidthHz", DoubleValue(20e6));
    Config::SetDefault("ns3::mmimo::ChannelModel::Subcarriers", UintegerValue(16));
    Config::SetDefault("ns3::mmimo::ChannelModel::Fading", StringValue("statistical"));
    Config::SetDefault("ns3::mmimo::BaseStationNetDevice::Link", StringValue("nr"));

    Options options;
    ScenarioSettings& scenario = options.scenario;
    scenario.cells = 7;
    scenario.users = 10;
    scenario.traffic = "ftp";
    scenario.packetBytes = 1472;
    scenario.fileBytes = 100000;
    scenario.warmup = Seconds(1);

    Flags flags(__FILE__, "Compares the energy and delay of the allocators and of fixed settings.");
    flags.Duration("duration", "Simulated time of each run", options.duration, 1e-6, 1e8);
    flags.Duration("warmup", "Its first part, which is left out", scenario.warmup, 0, 1e8);
    flags.Count("cells", "In a hexagonal layout", scenario.cells, 1, MAX_STATIONS);
    flags.Count("users", "Users for each cell", scenario.users, 1, 10000);
    flags.Real("cellMbps", "The mean traffic of a cell", options.cellMbps, 0.01, 1e5);
    flags.Count("fileBytes", "The size of each file", scenario.fileBytes, 1, 1000000000);
    flags.Count("counts", "Fixed antenna counts, each half of the last", options.counts, 1, 16);
    flags.Count("powers", "Fixed powers, each an eighth of the last", options.powers, 1, 8);
    flags.Attribute("delayTarget", "LoadAllocator::DelayTarget");
    flags.Attribute("bandwidthHz", "ChannelModel::BandwidthHz");
    flags.Attribute("coordination", "BaseStationNetDevice::Coordination");
    flags.Attribute("link", "BaseStationNetDevice::Link");
    return flags.Run(argc, argv, [&] { Simulate(flags, options); });
}
