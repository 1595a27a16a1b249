// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "random-problems.h"

#include <algorithm>
#include <functional>
#include <vector>

namespace ns3::mmimo::test
{

/// The planning model's bits a symbol, for a power on each candidate that is summed over its
/// subband.
inline double
PlannedBits(const Request& request, double antennas, const std::vector<double>& powersW, size_t i)
{
    const Candidate& user = request.candidates[i];
    double streams = 0;
    double others = 0;
    for (size_t j = 0; j < powersW.size(); ++j)
    {
        if (request.candidates[j].subcarriers == user.subcarriers && powersW[j] > 0)
        {
            streams += 1;
            others += j == i ? 0 : powersW[j] / user.subcarriers.count;
        }
    }
    const double p = powersW[i] / user.subcarriers.count;
    const double g = user.gain;
    const double c = user.estimateQuality;
    const double sinr =
        request.precoder == Precoder::MRT
            ? p * g * (c * antennas + 1 - c) / (1 + g * others)
            : p * g * (c * (antennas - streams + 1) + 1 - c) / (1 + g * (1 - c) * others);
    return std::log1p(sinr / request.sinrGap) / std::log(2);
}

/// The candidates must be users 0, 1, 2 and so on.
inline std::vector<double>
PowersOf(const Request& request, const Allocation& allocation)
{
    std::vector<double> powersW(request.candidates.size());
    for (const Grant& grant : allocation.grants)
    {
        powersW.at(grant.user) = grant.powerW;
    }
    return powersW;
}

/// The symbols that a candidate's subcarriers carry in an interval.
inline double
SymbolsOf(const Request& request, const Candidate& candidate)
{
    return candidate.subcarriers.count * request.bandwidthHz / request.subcarriers *
           request.intervalS * request.downlinkShare * request.dataShare;
}

using Objective = std::function<double(uint32_t antennas, const std::vector<double>& powersW)>;

/// Compass search over the powers that are not 0, singly and by transfers, within mostW in all.
inline double
SearchPowers(const Objective& objective,
             uint32_t antennas,
             std::vector<double> powersW,
             double mostW)
{
    double best = objective(antennas, powersW);
    std::vector<double> trial;
    const size_t count = powersW.size();
    for (double step = 0.5; step > 1e-3;)
    {
        bool improved = false;
        // Index `count` stands for the power that is not used.
        for (size_t from = 0; from <= count; ++from)
        {
            for (size_t to = 0; to <= count; ++to)
            {
                trial = powersW;
                double unusedW = mostW;
                for (const double powerW : powersW)
                {
                    unusedW -= powerW;
                }
                trial.push_back(std::max(unusedW, 0.0));
                if (from == to || trial[from] == 0 || (to < count && trial[to] == 0))
                {
                    continue;
                }
                const double movedW =
                    step * (to < count ? std::min(trial[from], trial[to]) : trial[from]);
                trial[from] -= movedW;
                trial[to] += movedW;
                trial.pop_back();
                const double value = objective(antennas, trial);
                if (value > best + 1e-6 * std::abs(best))
                {
                    best = value;
                    powersW = trial;
                    improved = true;
                }
            }
        }
        step /= improved ? 1 : 4;
    }
    return best;
}

/// The best objective over every antenna count and every set of streams that the request allows.
inline double
BruteForce(const Request& request, const Objective& objective)
{
    const std::vector<Candidate>& users = request.candidates;
    double best = 0;
    for (uint32_t n = request.power.minAntennas; n <= request.power.maxAntennas; ++n)
    {
        const double mostW = request.power.MaxTxW(n, request.budgetW);
        const uint32_t limit = request.precoder == Precoder::MRT ? request.maxStreams
                                                                 : std::min(request.maxStreams, n);
        for (uint32_t set = 1; set < 1U << users.size() && mostW > 0; ++set)
        {
            std::vector<double> powersW(users.size());
            std::vector<uint32_t> streams(request.subcarriers);
            double members = 0;
            for (size_t i = 0; i < users.size(); ++i)
            {
                const uint32_t on = (set >> i) & 1;
                powersW[i] = on * mostW;
                streams[users[i].subcarriers.first] += on;
                members += on;
            }
            for (double& powerW : powersW)
            {
                powerW /= members;
            }
            if (*std::max_element(streams.begin(), streams.end()) <= limit)
            {
                best = std::max(best, SearchPowers(objective, n, powersW, mostW));
            }
        }
    }
    return best;
}

/// Up to four users in one or two subbands, on at most 12 antennas, from noise- to
/// interference-limited.
inline Request
RandomSmallRequest(Dice& dice)
{
    Request request;
    request.power = RandomProfile(dice, 12);
    request.budgetW = RandomBudgetW(dice, request.power);
    request.subcarriers = 8;
    request.precoder = static_cast<Precoder>(dice.Count(0, 2));
    request.maxStreams = dice.Count(1, 4);
    request.downlinkShare = dice.Uniform(0.3, 1);
    request.sinrGap = dice.Chance(0.7) ? 1 : 2.8;

    const uint32_t users = dice.Count(1, 4);
    const uint32_t inFirst = dice.Chance(0.5) ? users : dice.Count(1, users);
    const uint32_t edge = inFirst == users ? 8 : dice.Count(1, 7);
    const bool perfect = dice.Chance(0.4);
    const bool weighted = dice.Chance(0.6);
    const double gain = dice.LogUniform(0.3, 1000) * 8 /
                        request.power.MaxTxW(request.power.minAntennas, request.budgetW);
    for (uint32_t user = 0; user < users; ++user)
    {
        request.candidates.push_back(
            {user,
             user < inFirst ? Subcarriers{0, edge} : Subcarriers{edge, 8 - edge},
             gain * dice.LogUniform(0.03, 30),
             perfect ? 1 : 1 - dice.LogUniform(0.005, 0.6),
             weighted ? dice.LogUniform(0.3, 3) : 1});
    }
    return request;
}

} // namespace ns3::mmimo::test
