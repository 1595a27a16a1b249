// SPDX-License-Identifier: GPL-2.0-only

#include "../fresh-simulator.h"
#include "brute-force.h"

#include "ns3/mmimo-dual-allocator.h"
#include "ns3/mmimo-efficiency-allocator.h"

#include <numeric>

using namespace ns3;
using namespace ns3::mmimo;
using namespace ns3::mmimo::test;
using boost::test_tools::tolerance;

namespace
{

/// The Lagrangian of doc/coordination.rst in bit/s, in which silence on the fewest antennas is 0.
Objective
Surplus(const Request& request)
{
    return [&request](uint32_t antennas, const std::vector<double>& powersW) {
        const double q = request.prices.bitsPerJoule;
        const double txW = std::accumulate(powersW.begin(), powersW.end(), 0.0);
        double bps = 0;
        double pricedW = 0;
        for (size_t i = 0; i < powersW.size(); ++i)
        {
            const Candidate& user = request.candidates[i];
            pricedW += user.priceFactor * powersW[i];
            bps += (q > 0 ? 1 : user.weight) * PlannedBits(request, antennas, powersW, i) *
                   user.subcarriers.count * request.bandwidthHz / request.subcarriers;
        }
        const PowerProfile& power = request.power;
        const double extraW = (antennas - power.minAntennas) * power.antennaW +
                              txW * request.downlinkShare / power.paEfficiency;
        return bps - pricedW * (request.prices.perWatt + antennas * request.prices.perWattAntenna) -
               q * extraW / (request.downlinkShare * request.dataShare);
    };
}

Allocation
SolvePriced(const Request& request)
{
    Allocation allocation = request.prices.bitsPerJoule > 0
                                ? CreateObject<EfficiencyAllocator>()->Allocate(request)
                                : CreateObject<DualAllocator>()->Allocate(request);
    CheckAllocation(request, allocation);
    return allocation;
}

double
SolvedSurplus(const Request& request)
{
    const Allocation allocation = SolvePriced(request);
    return Surplus(request)(allocation.antennas, PowersOf(request, allocation));
}

/// With prices from a hundredth of the mean worth of a watt to three times that worth.
Request
RandomPricedRequest(Dice& dice, bool efficiency)
{
    Request request = RandomSmallRequest(dice);
    request.maxBitsPerSymbol = HUGE_VAL;
    const double bps = SolvedSurplus(request);
    const Allocation free = SolvePriced(request);
    const double price = bps / free.txPowerW * dice.LogUniform(0.01, 3);
    const double coherent = dice.Chance(0.5) ? dice.Uniform(0, 1) : 0;
    request.prices = {true,
                      price * (1 - coherent),
                      price * coherent / free.antennas,
                      efficiency ? bps / request.budgetW * dice.LogUniform(0.03, 1) : 0};
    for (Candidate& user : request.candidates)
    {
        user.priceFactor = coherent > 0 ? dice.LogUniform(0.2, 5) : 1;
    }
    return request;
}

} // namespace

BOOST_AUTO_TEST_SUITE(PricedAllocation)

BOOST_AUTO_TEST_CASE(OneUserGetsTheWaterLevelOfThePrice)
{
    Request request;
    request.power.minAntennas = request.power.maxAntennas = 20;
    request.candidates = {PaperUser()};
    request.prices = {true, 6e5, 2e4};
    const double floorW = request.subcarriers / (20 * request.candidates[0].gain);
    const Allocation allocation = SolvePriced(request);
    BOOST_TEST(allocation.txPowerW == 5e6 / (M_LN2 * 1e6) - floorW, tolerance(1e-5));
    BOOST_TEST(allocation.worthPerW == 1e6, tolerance(1e-9));

    request.prices.perWatt = 1.01 * 5e6 / (M_LN2 * floorW);
    BOOST_TEST(SolvePriced(request).txPowerW == 0);
    request.prices.perWatt = -1;
    CheckRefused([&] { SolvePriced(request); }, {"prices.perWatt"});
}

BOOST_AUTO_TEST_CASE(IsCloseToBruteForce)
{
    // The optimum may be 0, so a loss is measured against the rate that is had without prices.
    Dice dice(41);
    double worst = 0;
    for (int trial = 0; trial < CountTrials(2000); ++trial)
    {
        const Request request = RandomPricedRequest(dice, trial % 2 == 1);
        Request free = request;
        free.prices = {};
        const double loss =
            (BruteForce(request, Surplus(request)) - SolvedSurplus(request)) / SolvedSurplus(free);
        BOOST_TEST(loss < 0.005, "trial " << trial << " loses " << loss);
        worst = std::max(worst, loss);
    }
    BOOST_TEST_MESSAGE("the worst loss is " << 100 * worst << " %");
}

BOOST_AUTO_TEST_CASE(LossesAreTheSlopesOfTheObjective)
{
    // At an optimum the powers may be held, by the envelope theorem.
    constexpr double STEP = 1e-6;
    Dice dice(42);
    for (int trial = 0; trial < 300; ++trial)
    {
        const Request request = RandomPricedRequest(dice, false);
        const Allocation allocation = SolvePriced(request);
        const std::vector<double> powersW = PowersOf(request, allocation);
        const Appraisal optimum = CreateObject<DualAllocator>()->Appraise(request, allocation);
        const Appraisal rates = AppraiseRates(request, allocation);
        const double total = std::accumulate(rates.losses.begin(), rates.losses.end(), 0.0);
        for (size_t g = 0; g < allocation.grants.size(); ++g)
        {
            Request noisier = request;
            for (Candidate& user : noisier.candidates)
            {
                const Grant& grant = allocation.grants[g];
                const bool own = user.user == grant.user && user.subcarriers == grant.subcarriers;
                user.gain /= own ? 1 + STEP : 1;
            }
            const double slope = (Surplus(request)(allocation.antennas, powersW) -
                                  Surplus(noisier)(allocation.antennas, powersW)) /
                                 STEP;
            BOOST_TEST(std::abs(rates.losses[g] - slope) <= 1e-4 * total, "trial " << trial);
            BOOST_TEST(std::abs(optimum.losses[g] - slope) <= 0.01 * total, "trial " << trial);
        }
    }
}

BOOST_AUTO_TEST_CASE(PricedPowerIsNotRadiatedAsAMargin)
{
    Request request;
    request.candidates = {PaperUser()};
    request.candidates[0].queuedBits = 2 * SymbolsOf(request, request.candidates[0]);
    request.prices.coordinated = true;
    const Allocation allocation = SolvePriced(request);
    BOOST_TEST(PlannedBits(request, allocation.antennas, PowersOf(request, allocation), 0) == 3,
               tolerance(1e-6));
    BOOST_TEST(AppraiseRates(request, allocation).losses[0] == 0);
}

BOOST_AUTO_TEST_SUITE_END()
