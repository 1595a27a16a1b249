// SPDX-License-Identifier: GPL-2.0-only

// An optimum cannot fall when more antennas or streams are allowed.

#include "../network-fixture.h"
#include "random-problems.h"

#include "ns3/mmimo-beam-forecast.h"
#include "ns3/mmimo-dual-allocator.h"
#include "ns3/mmimo-efficiency-allocator.h"
#include "ns3/mmimo-power-preset.h"

using namespace ns3;
using namespace ns3::mmimo;
using namespace ns3::mmimo::test;

namespace
{

enum class Knowledge
{
    PILOTS,   ///< the candidates' qualities, with no forecast
    FEEDBACK, ///< random vector quantisation, whose quality falls with the count
    PLANAR,   ///< users that are told apart by whole rows of the array
};

struct ModelForecast : BeamForecast
{
    Gains Expect(const Array& array, uint32_t user, const std::vector<uint32_t>& others) override
    {
        const double antennas = array.antennas;
        if (knowledge == Knowledge::FEEDBACK)
        {
            const double error = antennas > 1 ? std::exp2(-bits / (antennas - 1)) : 0;
            return {1 - error, 1, error, others.empty() ? 0 : array.nulls ? error : 1};
        }
        Gains gains;
        const double rows = std::max(1U, array.antennas / columns);
        for (const uint32_t other : others)
        {
            const double overlap = 1 / (1 + rows * std::abs(angles[user] - angles[other]));
            gains.separation *= array.nulls ? 1 - overlap * overlap : 1;
            gains.leak += array.nulls ? 0
                                      : (1 + (antennas - 1) * overlap * overlap) /
                                            static_cast<double>(others.size());
        }
        return gains;
    }

    Knowledge knowledge{};
    double bits{0};
    uint32_t columns{1};
    std::vector<double> angles;
};

/// Users on one subband, with full buffers, on hardware in which any limit may bind.
Request
RandomRequest(Dice& dice, ModelForecast& forecast)
{
    Request request;
    request.power = RandomProfile(dice, 8);
    request.power.maxAntennas = 128;
    request.budgetW = RandomBudgetW(dice, request.power);
    request.precoder = dice.Chance(0.7) ? Precoder::ZF : Precoder::MRT;
    request.maxStreams = dice.Count(1, 8);
    request.forecast = forecast.knowledge == Knowledge::PILOTS ? nullptr : &forecast;
    forecast.bits = dice.Uniform(4, 30);
    forecast.columns = dice.Chance(0.5) ? 4 : 8;
    forecast.angles.clear();
    const double gain = dice.LogUniform(0.1, 1e4) * request.subcarriers /
                        request.power.MaxTxW(request.power.minAntennas, request.budgetW);
    for (uint32_t user = 0, users = dice.Count(2, 8); user < users; ++user)
    {
        request.candidates.push_back({user,
                                      {0, request.subcarriers},
                                      gain * dice.LogUniform(0.03, 30),
                                      1 - dice.LogUniform(0.001, 0.5),
                                      dice.LogUniform(0.5, 1)});
        forecast.angles.push_back(dice.Uniform(0, 10));
    }
    return request;
}

/// The weighted rate of dual's answer, or the bits per joule of efficiency's, up to a factor.
double
Solve(const Request& request, bool efficiency)
{
    const Allocation allocation = efficiency
                                      ? CreateObject<EfficiencyAllocator>()->Allocate(request)
                                      : CreateObject<DualAllocator>()->Allocate(request);
    CheckAllocation(request, allocation);
    const bool nulls = request.precoder != Precoder::MRT;
    double nats = 0;
    for (const Grant& grant : allocation.grants)
    {
        std::vector<uint32_t> others;
        for (const Grant& other : allocation.grants)
        {
            others.insert(others.end(), other.user == grant.user ? 0 : 1, other.user);
        }
        const Candidate& user = request.candidates[grant.user];
        const double error = 1 - user.estimateQuality;
        const BeamForecast::Gains gains =
            request.forecast != nullptr
                ? request.forecast->Expect({allocation.antennas, 0, nulls}, grant.user, others)
                : BeamForecast::Gains{1 - error, 1, error, nulls ? error : 1};
        const double dimensions =
            static_cast<double>(allocation.antennas - (nulls ? others.size() : 0)) -
            (request.forecast != nullptr ? 0.5 : 0);
        const double sinr =
            grant.powerW * (gains.quality * gains.separation * dimensions + gains.error) /
            (request.subcarriers / user.gain + gains.leak * (allocation.txPowerW - grant.powerW));
        nats += (efficiency ? 1 : user.weight) * std::log1p(sinr);
    }
    const double meanW =
        request.power.ConsumedW(allocation.antennas, allocation.txPowerW * request.downlinkShare);
    return efficiency ? nats / meanW : nats;
}

/**
 * Raises each limit step by step, and compares every answer with the best before it. The choice of
 * streams is a local search, so a request in some thousands still loses 1 % at a step.
 */
void
CheckLadders(Knowledge knowledge, int trials)
{
    Dice dice(51);
    ModelForecast forecast;
    forecast.knowledge = knowledge;
    double worst = 1;
    int cliffs = 0;
    for (int trial = 0; trial < trials; ++trial)
    {
        const Request drawn = RandomRequest(dice, forecast);
        // With no circuit power, the most bits per joule are at no power.
        const bool efficiency = trial % 2 == 1 && drawn.power.ConsumedW(1, 0) > 0;
        Request request = drawn;
        double best = 0;
        double least = 1;
        const auto check = [&] {
            const double objective = Solve(request, efficiency);
            best = std::max(best, objective);
            least = std::min(least, objective / best);
        };
        for (uint32_t& most = request.power.maxAntennas = 1; most <= 128; most += 1 + most / 3)
        {
            check();
        }
        request = drawn;
        best = 0;
        for (request.maxStreams = 1; request.maxStreams <= request.candidates.size();
             ++request.maxStreams)
        {
            check();
        }
        worst = std::min(worst, least);
        cliffs += least > 0.99 ? 0 : 1;
    }
    BOOST_TEST(cliffs <= 1 + trials / 1000);
    BOOST_TEST_MESSAGE(cliffs << " lose 1 %, and the worst loss is " << 100 * (1 - worst) << " %");
}

} // namespace

BOOST_AUTO_TEST_SUITE(Cliffs)

BOOST_AUTO_TEST_CASE(NoneWithPilots)
{
    CheckLadders(Knowledge::PILOTS, CountTrials(5000));
}

BOOST_AUTO_TEST_CASE(NoneWithFeedback)
{
    CheckLadders(Knowledge::FEEDBACK, CountTrials(1000));
}

BOOST_AUTO_TEST_CASE(NoneWithAPlanarArray)
{
    CheckLadders(Knowledge::PLANAR, CountTrials(1000));
}

BOOST_AUTO_TEST_CASE(NoFixedCountCarriesMoreWithLimitedFeedback)
{
    const auto goodputBps = [](const char* minAntennas, const char* maxAntennas) {
        test::Network network;
        const PowerPreset preset = PowerPreset::Get("tr38864-set1-cat1");
        for (const auto& [attribute, value] : preset.attributes)
        {
            test::Network::Set("PowerModel::" + attribute, value);
        }
        test::Network::Set("PowerSupply::GridPowerDbm", std::to_string(preset.gridPowerDbm));
        test::Network::Set("PowerModel::MinAntennas", minAntennas);
        test::Network::Set("PowerModel::MaxAntennas", maxAntennas);
        test::Network::Set("BaseStationNetDevice::Streams", "4");
        test::Network::Set("BaseStationNetDevice::Precoder", "zf");
        test::Network::Set("ChannelModel::Estimation", "feedback");
        network.settings.users = 4;
        network.settings.traffic = "full";
        return network.Run(0.05).GetFigures().goodputBps;
    };
    // The rate has a peak at 6 antennas, and a lower one at 64.
    const double freeBps = goodputBps("1", "64");
    for (const char* count : {"4", "5", "6", "7", "16", "64"})
    {
        BOOST_TEST(freeBps > 0.99 * goodputBps(count, count), count << " antennas");
    }
}

BOOST_AUTO_TEST_SUITE_END()
