// SPDX-License-Identifier: GPL-2.0-only

// Compares an allocator that pays interference prices with the best fixed setting for all cells, or
// with brute force over each cell's antennas and power.

#include "support/flags.h"
#include "support/price-study.h"
#include "support/progress.h"

#include "ns3/config.h"
#include "ns3/mmimo-types.h"
#include "ns3/rng-seed-manager.h"
#include "ns3/string.h"
#include "ns3/uinteger.h"

#include <algorithm>
#include <iomanip>
#include <iostream>
#include <numeric>

using namespace ns3;
using namespace ns3::mmimo;
using namespace ns3::mmimo::example;

namespace
{

struct Options
{
    PriceStudy study;
    std::string allocator{"dual"};
    std::string against{"fixed"};
    uint32_t drops{1};
};

void
RequireClosedForm(const PriceStudy& study)
{
    if (Default<UintegerValue>("BaseStationNetDevice::Streams") < study.users)
    {
        throw std::invalid_argument("Streams must be at least --users for --against=bruteForce");
    }
    for (const auto& [attribute, value] : {std::pair{"BaseStationNetDevice::Precoder", "zf"},
                                           {"BaseStationNetDevice::Link", "shannon"},
                                           {"ChannelModel::Estimation", "perfect"},
                                           {"ChannelModel::Fading", "none"}})
    {
        if (GetDefault(attribute)->SerializeToString(nullptr) != value)
        {
            throw std::invalid_argument(std::string(attribute) + " must be " + value +
                                        " for --against=bruteForce");
        }
    }
}

void
Print(const std::string& name, const std::vector<double>& ratios)
{
    const double mean =
        std::accumulate(ratios.begin(), ratios.end(), 0.0) / static_cast<double>(ratios.size());
    const auto isClose = [](double ratio) { return ratio >= 0.98; };
    std::cout << std::fixed << std::setprecision(1) << name << ": " << 100 * mean
              << " % of the reference on average, "
              << 100 * *std::min_element(ratios.begin(), ratios.end())
              << " % at worst, and at least 98 % in "
              << std::count_if(ratios.begin(), ratios.end(), isClose) << " of " << ratios.size()
              << " drops\n";
}

void
Compare(const Flags& flags, Options& options)
{
    PriceStudy& study = options.study;
    study.efficiency = options.allocator == "efficiency";
    const bool bruteForce = options.against == "bruteForce";
    if (bruteForce)
    {
        RequireClosedForm(study);
    }
    flags.RefuseAttributes({"BaseStationNetDevice::Coordination", "FixedAllocator"},
                           "this program sets it itself");
    OutputFile table(flags.GetOutput(), "coordination.csv");
    OutputFile summary(flags.GetOutput(), "summary.json");
    table.Row("run,capacity,goodput,antennas,tx_power_w,reference_capacity,reference_goodput,"
              "reference_antennas,reference_tx_power_w");

    const uint64_t firstRun = RngSeedManager::GetRun();
    std::vector<double> capacities;
    std::vector<double> goodputs;
    {
        Progress progress("Comparing");
        for (uint32_t drop = 0; drop < options.drops; ++drop)
        {
            RngSeedManager::SetRun(firstRun + drop);
            const Score other = bruteForce ? SearchEveryCell(study) : SearchFixedSettings(study);
            const Score own = SimulateAllocator(study, true);
            table.Row(firstRun + drop,
                      own.capacity,
                      own.goodput,
                      own.antennas,
                      own.txPowerW,
                      other.capacity,
                      bruteForce ? "" : FormatNumber(other.goodput),
                      other.antennas,
                      other.txPowerW);
            capacities.push_back(own.capacity / other.capacity);
            goodputs.push_back(own.goodput / other.goodput);
            progress.Update((drop + 1.0) / options.drops);
        }
    }
    RngSeedManager::SetRun(firstRun);
    table.Close();
    flags.StartSummary().WriteTo(summary);
    Print("Capacity", capacities);
    if (!bruteForce)
    {
        Print("Goodput", goodputs);
    }
    std::cout << "Results are in " << flags.GetOutput() << '\n';
}

} // namespace

int
main(int argc, char* argv[])
{
    for (const auto& [attribute, value] : {std::pair{"BaseStationNetDevice::Precoder", "zf"},
                                           {"BaseStationNetDevice::Streams", "8"},
                                           {"ChannelModel::Subcarriers", "16"},
                                           {"ChannelModel::Fading", "none"}})
    {
        Config::SetDefault(std::string("ns3::mmimo::") + attribute, StringValue(value));
    }

    Options options;
    PriceStudy& study = options.study;
    Flags flags(__FILE__, "Measures how close interference prices come to a network's optimum.");
    flags.Choice("allocator",
                 "For the geometric mean of the rates, or for bits per joule",
                 options.allocator,
                 {"dual", "efficiency"});
    flags.Choice("against",
                 "The best setting for all cells to share, or each cell's own",
                 options.against,
                 {"fixed", "bruteForce"});
    flags.Count("drops", "Of users, with successive run numbers", options.drops, 1, 1000000);
    flags.Count("cells", "In a hexagonal layout", study.cells, 2, MAX_STATIONS);
    flags.Count("users", "Dropped in each cell", study.users, 1, 1000);
    flags.Boolean("unequal", "Two cells in three have a fifth of the users", study.unequal);
    flags.Real("siteDistance",
               "Between neighbouring sites, in metres",
               study.siteDistanceM,
               1,
               1e6);
    flags.Duration("settling", "Simulated before the measurement", study.warmup, 0, 1e6);
    flags.Duration("measured", "The length of the measurement", study.duration, 1e-3, 1e6);
    flags.Attribute("precoder", "BaseStationNetDevice::Precoder");
    flags.Attribute("streams", "BaseStationNetDevice::Streams");
    flags.Attribute("subcarriers", "ChannelModel::Subcarriers");
    flags.Attribute("fading", "ChannelModel::Fading");
    flags.Attribute("estimation", "ChannelModel::Estimation");
    return flags.Run(argc, argv, [&] { Compare(flags, options); });
}
