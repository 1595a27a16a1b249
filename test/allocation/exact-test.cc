// SPDX-License-Identifier: GPL-2.0-only

#include "../fresh-simulator.h"
#include "brute-force.h"

#include "ns3/mmimo-dual-allocator.h"
#include "ns3/mmimo-exact-allocator.h"

using namespace ns3;
using namespace ns3::mmimo;
using namespace ns3::mmimo::test;

namespace
{

/// One draw of Rayleigh fading on every subcarrier and antenna of a request.
class DrawnChannel : public ChannelView
{
  public:
    DrawnChannel(const Request& request, Dice& dice)
        : m_gains(request.subcarriers, std::vector<double>(request.power.maxAntennas))
    {
        for (std::vector<double>& subcarrier : m_gains)
        {
            for (double& gain : subcarrier)
            {
                gain = -std::log(1 - dice.Uniform(0, 1));
            }
        }
    }

    void GetAntennaGains(const Candidate& candidate,
                         uint32_t antennas,
                         std::vector<double>& gains) const override
    {
        gains.clear();
        for (uint32_t i = candidate.subcarriers.first; i < candidate.subcarriers.End(); ++i)
        {
            gains.insert(gains.end(), m_gains[i].begin(), m_gains[i].begin() + antennas);
        }
    }

    /// The weighted bits in a symbol of every subcarrier, each with its own power.
    double Bits(const Request& request, uint32_t antennas, const std::vector<double>& powersW) const
    {
        double bits = 0;
        for (const Candidate& user : request.candidates)
        {
            for (uint32_t i = user.subcarriers.first; i < user.subcarriers.End(); ++i)
            {
                double gain = 0;
                for (uint32_t a = 0; a < antennas; ++a)
                {
                    gain += m_gains[i][a];
                }
                bits += user.weight * std::log2(1 + powersW[i] * user.gain * gain);
            }
        }
        return bits;
    }

    double Bits(const Request& request, const Allocation& allocation) const
    {
        CheckAllocation(request, allocation);
        std::vector<double> powersW(request.subcarriers);
        for (const Grant& grant : allocation.grants)
        {
            for (uint32_t i = 0; i < grant.subcarriers.count; ++i)
            {
                powersW[grant.subcarriers.first + i] = grant.subcarrierPowerW.empty()
                                                           ? grant.powerW / grant.subcarriers.count
                                                           : grant.subcarrierPowerW[i];
            }
        }
        return Bits(request, allocation.antennas, powersW);
    }

  private:
    std::vector<std::vector<double>> m_gains;
};

/// One user, or two with different weights, at an SNR from far below 1 to far above.
Request
RandomRequest(Dice& dice, uint32_t subcarriers, uint32_t mostAntennas)
{
    Request request;
    request.power = RandomProfile(dice, mostAntennas);
    request.budgetW = RandomBudgetW(dice, request.power);
    request.subcarriers = subcarriers;
    const double gain = dice.LogUniform(0.01, 1000);
    request.candidates = {{0, {0, subcarriers}, gain}};
    if (dice.Chance(0.5))
    {
        request.candidates = {{0, {0, 1}, gain}, {1, {1, subcarriers - 1}, gain / 3, 1, 2}};
    }
    return request;
}

} // namespace

BOOST_AUTO_TEST_SUITE(Exact)

BOOST_AUTO_TEST_CASE(EqualsBruteForce)
{
    Dice dice(9);
    const auto exact = CreateObject<ExactAllocator>();
    for (int trial = 0; trial < 300; ++trial)
    {
        Request request = RandomRequest(dice, 4, 8);
        const DrawnChannel channel(request, dice);
        request.channel = &channel;
        const Objective bits = [&](uint32_t n, const std::vector<double>& powersW) {
            return channel.Bits(request, n, powersW);
        };
        double best = 0;
        for (uint32_t n = request.power.minAntennas; n <= request.power.maxAntennas; ++n)
        {
            const double txW = request.power.MaxTxW(n, request.budgetW);
            if (txW > 0)
            {
                best = std::max(best, SearchPowers(bits, n, std::vector<double>(4, txW / 4), txW));
            }
        }
        const double share = channel.Bits(request, exact->Allocate(request)) / best;
        BOOST_TEST((share > 1 - 1e-12 && share < 1 + 1e-4), "trial " << trial << ": " << share);
    }
}

BOOST_AUTO_TEST_CASE(IsNeverBelowDual)
{
    Dice dice(10);
    const auto exact = CreateObject<ExactAllocator>();
    const auto dual = CreateObject<DualAllocator>();
    for (int trial = 0; trial < 1000; ++trial)
    {
        Request request = RandomRequest(dice, 16, 100);
        const DrawnChannel channel(request, dice);
        request.channel = &channel;
        BOOST_TEST(channel.Bits(request, exact->Allocate(request)) >=
                   channel.Bits(request, dual->Allocate(request)) * (1 - 1e-12));
    }
}

BOOST_AUTO_TEST_CASE(HandlesAnEmptyCellAndOutageAndRefusesWhatItCannotSolve)
{
    const auto exact = CreateObject<ExactAllocator>();
    Request request;
    BOOST_TEST(exact->Allocate(request).antennas == 45U);
    request.candidates = {PaperUser()};
    CheckRefused([&] { exact->Allocate(request); }, {"exact", "channel"});
    request.budgetW = 20;
    BOOST_TEST(exact->Allocate(request).antennas == 0U);
    request.maxStreams = 2;
    CheckRefused([&] { exact->Allocate(request); }, {"exact", "one stream"});
}

BOOST_AUTO_TEST_SUITE_END()
