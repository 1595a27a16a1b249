// SPDX-License-Identifier: GPL-2.0-only

// Per-user spectral efficiency for a table of gains, from the module's own channel, estimator and
// precoders, with no network.

#include "support/flags.h"
#include "support/hardening-bound.h"
#include "support/progress.h"

#include "ns3/random-variable-stream.h"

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
    std::string gains;
    std::string deployment;
    std::string precoder{"mrt"};
    BoundSettings bound;
};

void
Compute(const Flags& flags, Options& options)
{
    if (options.gains.empty())
    {
        throw std::invalid_argument("give a table of gains with --gains=FILE");
    }
    const std::vector<TableUser> users = ReadGainTable(options.gains, options.deployment);
    flags.RefuseUnused();
    OutputFile rates(flags.GetOutput(), "rates.csv");
    OutputFile summary(flags.GetOutput(), "summary.json");

    const auto random = CreateObject<UniformRandomVariable>();
    random->SetStream(0);
    options.bound.key = static_cast<uint64_t>(random->GetValue(0, 0x1p53));
    options.bound.precoder = options.precoder == "zf"    ? Precoder::ZF
                             : options.precoder == "rzf" ? Precoder::RZF
                                                         : Precoder::MRT;
    std::vector<double> efficiencies;
    {
        Progress progress("Drawing channels");
        efficiencies = ComputeHardeningBound(users, options.bound, [&](double done) {
            progress.Update(done);
        });
    }

    rates.Row("cell,user,se_bps_hz");
    for (size_t u = 0; u < users.size(); ++u)
    {
        rates.Row(users[u].cell, users[u].user, efficiencies[u]);
    }
    rates.Close();
    const double sum = std::accumulate(efficiencies.begin(), efficiencies.end(), 0.0);
    const auto [lowest, highest] = std::minmax_element(efficiencies.begin(), efficiencies.end());
    flags.StartSummary().Add("sum_se_bps_hz", sum).Add("min_se_bps_hz", *lowest).WriteTo(summary);
    std::cout << std::fixed << std::setprecision(2) << users.size() << " users get " << sum
              << " bit/s/Hz in all, from " << *lowest << " to " << *highest
              << " each\nResults are in " << flags.GetOutput() << '\n';
}

} // namespace

int
main(int argc, char* argv[])
{
    Options options;
    Flags flags(__FILE__, "Computes each user's downlink hardening bound for a table of gains.");
    flags.Text("gains", "The table, such as examples/two-cell-gains.csv", options.gains);
    flags.Text("deployment", "Which one, if the table has several", options.deployment);
    flags.Count("antennas", "Of each station", options.bound.antennas, 1, MAX_ANTENNAS);
    flags.Choice("precoder", "With unit-norm beams", options.precoder, {"mrt", "zf", "rzf"});
    flags.Count("pilotReuse",
                "Groups of cells with separate pilots",
                options.bound.pilotReuse,
                1,
                MAX_STATIONS);
    flags.Count("coherenceSymbols",
                "In a fading block",
                options.bound.coherenceSymbols,
                2,
                1000000000);
    flags.Count("realizations",
                "Independent fading blocks",
                options.bound.realizations,
                2,
                1000000000);
    return flags.Run(argc, argv, [&] { Compute(flags, options); });
}
