// SPDX-License-Identifier: GPL-2.0-only

#include "../fresh-simulator.h"
#include "optimum-table.h"
#include "random-problems.h"

#include "ns3/mmimo-dual-solver.h"
#include "ns3/mmimo-units.h"

using namespace ns3::mmimo;
using namespace ns3::mmimo::test;

namespace
{

template <typename Check>
void
ForRandomProblems(Check check)
{
    Dice dice(1);
    for (int trial = 0; trial < 5000; ++trial)
    {
        DualProblem problem{RandomProfile(dice, dice.Chance(0.5) ? 24 : 600)};
        problem.budgetW = RandomBudgetW(dice, problem.power);
        BOOST_TEST_CONTEXT("trial " << trial)
        {
            check(problem);
        }
    }
}

bool
MeetsC1ToC4(const DualProblem& problem, double antennas, double txW)
{
    const PowerProfile& p = problem.power;
    const double slack = 1 + 1e-12;
    return txW > 0 && txW <= p.maxTxW && txW <= antennas * p.maxTxPerAntennaW * slack &&
           p.staticW + antennas * p.antennaW + txW / p.paEfficiency <= problem.budgetW * slack &&
           antennas >= p.minAntennas && antennas <= p.maxAntennas;
}

/// The relaxed optimum of antennas x power, by ternary search.
double
SearchRelaxed(const DualProblem& problem)
{
    const auto product = [&](double n) { return n * problem.power.MaxTxW(n, problem.budgetW); };
    double low = problem.power.minAntennas;
    double high = problem.power.maxAntennas;
    for (int i = 0; i < 100; ++i)
    {
        const double third = (high - low) / 3;
        if (product(low + third) < product(high - third))
        {
            low += third;
        }
        else
        {
            high -= third;
        }
    }
    return product(low);
}

} // namespace

BOOST_AUTO_TEST_SUITE(DualSolver)

BOOST_AUTO_TEST_CASE(MatchesTheReferenceTable)
{
    for (const Optimum& row : OPTIMA)
    {
        DualProblem problem;
        problem.power.maxTxW = DbmToW(row.maxTxDbm);
        problem.budgetW = DbmToW(row.gridDbm);
        const DualIterate best = SolveDual(problem);
        BOOST_TEST(std::abs(best.wanted.antennas - row.relaxedAntennas) < 1e-6);
        BOOST_TEST(std::abs(best.wanted.txPowerW - row.relaxedTxW) < 1e-6);
        BOOST_TEST(best.antennas == row.bestAntennas);
        BOOST_TEST(std::abs(best.txPowerW - row.bestTxW) < 1e-6);
        const DualIterate floor = SolveDual(problem, Rounding::FLOOR);
        BOOST_TEST(floor.antennas == row.floorAntennas);
        BOOST_TEST(std::abs(floor.txPowerW - row.relaxedTxW) < 1e-6);
    }
}

BOOST_AUTO_TEST_CASE(EveryIterateIsFeasible)
{
    ForRandomProblems([](const DualProblem& problem) {
        bool feasible = true;
        for (uint32_t iterations = 0; iterations <= 5; ++iterations)
        {
            for (const Rounding rounding : {Rounding::BEST, Rounding::FLOOR})
            {
                const DualIterate x = SolveDual(problem, rounding, iterations);
                feasible = feasible && x.iteration <= iterations &&
                           MeetsC1ToC4(problem, x.antennas, x.txPowerW) &&
                           MeetsC1ToC4(problem, x.relaxed.antennas, x.relaxed.txPowerW);
            }
        }
        BOOST_TEST(feasible);
    });
}

BOOST_AUTO_TEST_CASE(TheMultipliersAreOptimalByIterationFour)
{
    ForRandomProblems([](const DualProblem& problem) {
        const DualIterate x = SolveDual(problem, Rounding::BEST, 100);
        BOOST_TEST(x.iteration <= 4U);
        BOOST_TEST(x.dualityGapBpsHz < 1e-8);
        // The subproblem's own answer, so the recovery step cannot be what does the work.
        const double product = x.wanted.antennas * x.wanted.txPowerW;
        BOOST_TEST(std::abs(product / SearchRelaxed(problem) - 1) < 1e-8);
    });
}

BOOST_AUTO_TEST_CASE(TheGapBoundsTheDistanceFromTheOptimum)
{
    ForRandomProblems([](const DualProblem& problem) {
        const double optimum = SearchRelaxed(problem);
        SolveDual(problem, Rounding::BEST, 5, [&](const DualIterate& x) {
            const double loss = std::log2(optimum / (x.relaxed.antennas * x.relaxed.txPowerW));
            BOOST_TEST(x.dualityGapBpsHz >= loss - 1e-9);
        });
    });
}

BOOST_AUTO_TEST_CASE(LambdaMovesAgainstItsGradient)
{
    ForRandomProblems([](const DualProblem& problem) {
        DualIterate last;
        SolveDual(problem, Rounding::BEST, 5, [&](const DualIterate& x) {
            const double slack = 1 - last.wanted.txPowerW / problem.power.maxTxW;
            if (x.iteration > 0 && std::abs(slack) > 1e-9)
            {
                BOOST_TEST((x.lambda - last.lambda) * slack <= 0);
            }
            last = x;
        });
    });
}

BOOST_AUTO_TEST_CASE(BestRoundingEqualsEnumeration)
{
    ForRandomProblems([](const DualProblem& problem) {
        double best = 0;
        for (uint32_t n = problem.power.minAntennas; n <= problem.power.maxAntennas; ++n)
        {
            best = std::max(best, n * problem.power.MaxTxW(n, problem.budgetW));
        }
        const DualIterate x = SolveDual(problem);
        BOOST_TEST(std::abs(x.antennas * x.txPowerW / best - 1) < 1e-12);
    });
}

BOOST_AUTO_TEST_CASE(MultipliersAreTheMarginalCapacities)
{
    DualProblem problem;
    problem.power.maxTxW = 10;
    const DualIterate x = SolveDual(problem);
    const auto capacityBps = [](DualProblem changed, double txW, double budgetW) {
        changed.power.maxTxW += txW;
        changed.budgetW += budgetW;
        return changed.bandwidthHz * std::log2(SearchRelaxed(changed));
    };
    const double h = 1e-3;
    const double lambda = (capacityBps(problem, h, 0) - capacityBps(problem, -h, 0)) / (2 * h);
    const double beta = (capacityBps(problem, 0, h) - capacityBps(problem, 0, -h)) / (2 * h);
    BOOST_TEST(x.lambda == lambda, boost::test_tools::tolerance(1e-6));
    BOOST_TEST(x.beta == beta, boost::test_tools::tolerance(1e-6));
}

BOOST_AUTO_TEST_CASE(OutageEndsJustAboveTheFewestAntennas)
{
    for (const double budgetW : {0.0, 5.0, 20.0})
    {
        const DualIterate x = SolveDual({{}, budgetW});
        BOOST_TEST(x.antennas == 0U);
        BOOST_TEST(x.txPowerW == 0);
    }
    for (const double budgetW : {std::nextafter(20.0, 21.0), 20 + 1e-9, 1e300})
    {
        const DualIterate x = SolveDual({{}, budgetW});
        BOOST_TEST(MeetsC1ToC4({{}, budgetW}, x.antennas, x.txPowerW));
        BOOST_TEST(std::isfinite(x.lambda + x.beta + x.dualityGapBpsHz));
    }
}

BOOST_AUTO_TEST_CASE(BadProblemsAreRefused)
{
    CheckRefused([] { SolveDual({{}, NAN}); }, {"budgetW", "nan"});
    CheckRefused([] { SolveDual({{}, -1}); }, {"budgetW", "-1"});
    CheckRefused([] { SolveDual({{}, 100, 0}); }, {"bandwidthHz"});
    DualProblem problem;
    problem.power.minAntennas = 600;
    CheckRefused([&] { SolveDual(problem); }, {"MinAntennas", "600"});
}

BOOST_AUTO_TEST_SUITE_END()
