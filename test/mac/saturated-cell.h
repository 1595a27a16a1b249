// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "test/network-fixture.h"

#include <map>
#include <numeric>

namespace ns3::mmimo::test
{

/// Users with full buffers, on statistical fading with no shadowing unless an attribute says so.
struct SaturatedCell
{
    /// What each user got after the warm-up.
    struct Rates
    {
        std::vector<double> bps;
        double worstErrorRate{0}; ///< of any user's first transmissions

        double GetSum() const
        {
            return std::accumulate(bps.begin(), bps.end(), 0.0);
        }

        double GetGeometricMean() const
        {
            const auto addLog = [](double sum, double rate) { return sum + std::log(rate); };
            return std::exp(std::accumulate(bps.begin(), bps.end(), 0.0, addLog) /
                            static_cast<double>(bps.size()));
        }

        /// The lowest rate over the highest.
        double GetBalance() const
        {
            return *std::min_element(bps.begin(), bps.end()) /
                   *std::max_element(bps.begin(), bps.end());
        }
    };

    std::vector<double> distancesM; ///< with several cells, only their number counts
    std::string direction{"up"};
    std::string scheduler{"RoundRobin"};
    std::map<std::string, std::string> attributes{};
    uint32_t cells{1};
    double warmUpS{0.1};
    double durationS{0.2};

    Rates Run() const
    {
        Network network;
        Network::Set("ChannelModel::Fading", "statistical");
        Network::Set("ChannelModel::ShadowingDb", "0");
        for (const auto& [name, value] : attributes)
        {
            Network::Set(name, value);
        }
        network.helper.SetScheduler("ns3::mmimo::" + scheduler + "Scheduler");
        network.settings = {cells, 1, static_cast<uint32_t>(distancesM.size())};
        network.settings.traffic = "full";
        network.settings.direction = direction;
        network.Build();
        for (uint32_t user = 0; user < distancesM.size() && cells == 1; ++user)
        {
            network.MoveUser(user, distancesM[user]);
        }
        network.Run(warmUpS);
        network.blocks.clear();
        network.Run(durationS);

        Rates rates{std::vector<double>(cells * distancesM.size())};
        std::vector<double> firsts(rates.bps.size());
        std::vector<double> failures(rates.bps.size());
        for (const BlockReport& block : network.blocks)
        {
            rates.bps[block.user] +=
                block.decoded ? static_cast<double>(block.bits) / durationS : 0;
            firsts[block.user] += block.attempt == 1 ? 1 : 0;
            failures[block.user] += block.attempt == 1 && !block.decoded ? 1 : 0;
        }
        for (size_t user = 0; user < firsts.size(); ++user)
        {
            rates.worstErrorRate =
                std::max(rates.worstErrorRate, failures[user] / std::max(1.0, firsts[user]));
        }
        return rates;
    }
};

} // namespace ns3::mmimo::test
