// SPDX-License-Identifier: GPL-2.0-only

#include "../fresh-simulator.h"
#include "examples/support/paper-study.h"
#include "optimum-table.h"
#include "random-problems.h"

#include "ns3/mmimo-units.h"

using namespace ns3::mmimo;
using namespace ns3::mmimo::example;
using namespace ns3::mmimo::test;
using boost::test_tools::tolerance;

namespace
{

const double GAIN = PaperUser().gain;
constexpr std::array<double, 3> MAX_TX_DBM{30, 40, 46};

DualProblem
Problem(double maxTxDbm, double gridDbm)
{
    DualProblem problem;
    problem.power.maxTxW = DbmToW(maxTxDbm);
    problem.budgetW = DbmToW(gridDbm);
    return problem;
}

OperatingPoint
Solve(double maxTxDbm, double gridDbm, Rounding rounding = Rounding::FLOOR, uint32_t iterations = 5)
{
    const DualIterate x = SolveDual(Problem(maxTxDbm, gridDbm), rounding, iterations);
    return {x.antennas, x.txPowerW};
}

/// All points share the shadowing, so 200 draws fix their differences to about 0.003 bit/s/Hz.
struct SmallStudy : FreshSimulator
{
    double Capacity(OperatingPoint point) const
    {
        return study.MeasureCapacity({point}, GAIN).front().mean;
    }

    PaperStudy study{{128, 8, Fidelity::STATISTICAL, 200, 1}};
};

} // namespace

BOOST_FIXTURE_TEST_SUITE(Paper, SmallStudy)

BOOST_AUTO_TEST_CASE(CapacitiesMatchTheReferenceTable)
{
    std::vector<OperatingPoint> points;
    for (const Optimum& row : OPTIMA)
    {
        points.push_back(Solve(row.maxTxDbm, row.gridDbm, Rounding::FLOOR));
        points.push_back(Solve(row.maxTxDbm, row.gridDbm, Rounding::BEST));
    }
    const uint32_t draws = 20000;
    const auto se =
        PaperStudy({128, 8, Fidelity::STATISTICAL, draws, 2}).MeasureCapacity(points, GAIN);
    for (size_t i = 0; i < points.size(); ++i)
    {
        const Optimum& row = OPTIMA[i / 2];
        BOOST_TEST(std::abs(se[i].mean - (i % 2 == 0 ? row.seFloor : row.seBest)) < se[i].ci95);
        // At high SNR a decibel of shadowing is worth 0.332 bit/s/Hz.
        BOOST_TEST(se[i].ci95 == 1.96 * 8 * 0.332 / std::sqrt(draws), tolerance(0.05));
    }
}

BOOST_AUTO_TEST_CASE(Claim1FourIterationsComeCloseToTheBound)
{
    for (const Optimum& row : OPTIMA)
    {
        const double bound = study.GetBound({row.relaxedAntennas, row.relaxedTxW}, GAIN);
        const double se = Capacity(Solve(row.maxTxDbm, row.gridDbm, Rounding::FLOOR, 4));
        BOOST_TEST(se < bound + 0.003);
        BOOST_TEST(se > 0.98 * bound);
    }
    BOOST_TEST(Capacity(Solve(46, 56, Rounding::FLOOR, 0)) < Capacity(Solve(46, 56)) - 0.1);
}

BOOST_AUTO_TEST_CASE(Claim2CapacityRisesWithBothLimitsButASmallSupplyCannotUseAHighPmax)
{
    std::array<double, 3> last{};
    for (int gridDbm = 44; gridDbm <= 58; ++gridDbm)
    {
        std::array<double, 3> se{};
        for (size_t i = 0; i < se.size(); ++i)
        {
            se[i] = Capacity(Solve(MAX_TX_DBM[i], gridDbm));
            BOOST_TEST(se[i] > last[i]);
        }
        BOOST_TEST(se[1] > se[0]);
        BOOST_TEST((gridDbm < 49 ? std::abs(se[2] - se[1]) < 0.03 : se[2] > se[1] + 0.05));
        BOOST_TEST(Capacity(Solve(46, gridDbm, Rounding::BEST)) >=
                   Capacity(Solve(40, gridDbm, Rounding::BEST)));
        last = se;
    }
}

BOOST_AUTO_TEST_CASE(Claim3AntennasRiseWithTheSupplyAndFasterWithASmallPmax)
{
    for (int gridDbm = 45; gridDbm <= 57; ++gridDbm)
    {
        const auto rise = [gridDbm](double maxTxDbm) {
            return Solve(maxTxDbm, gridDbm).antennas - 1.0 * Solve(maxTxDbm, gridDbm - 1).antennas;
        };
        BOOST_TEST(std::min({rise(30), rise(40), rise(46)}) >= 0);
        // Once P_max binds for both, every further watt goes to antennas and the slopes agree.
        BOOST_TEST(rise(30) >= rise(46) + (gridDbm <= 53 ? 1 : -1));
    }
    BOOST_TEST(Solve(46, 57).antennas > 30 * Solve(46, 44).antennas);
}

BOOST_AUTO_TEST_CASE(Claim4AmplifiersAndAntennasDrawAlikeUntilPmaxBinds)
{
    const auto ratio = [](double maxTxDbm, double gridDbm) {
        const OperatingPoint point = Solve(maxTxDbm, gridDbm);
        return 2.5 * point.txPowerW / point.antennas;
    };
    for (int gridDbm = 45; gridDbm <= 53; ++gridDbm)
    {
        // The floor takes less than one antenna.
        BOOST_TEST(ratio(46, gridDbm) > 1 - 1e-9);
        BOOST_TEST(ratio(46, gridDbm) < 1 + 1.0 / Solve(46, gridDbm).antennas);
    }
    for (int gridDbm = 54; gridDbm <= 58; ++gridDbm)
    {
        for (const double maxTxDbm : MAX_TX_DBM)
        {
            BOOST_TEST(ratio(maxTxDbm, gridDbm) < std::min(1.0, ratio(maxTxDbm, gridDbm - 1)));
        }
    }
}

BOOST_AUTO_TEST_CASE(Claim5AllAntennasAreNotTheBestUseOfTheSupply)
{
    // 57.2 dBm is the first tenth of a decibel that leaves 500 antennas some watts to radiate.
    const DualProblem problem = Problem(46, 57.2);
    const OperatingPoint all{500, problem.power.MaxTxW(500, problem.budgetW)};
    BOOST_TEST_REQUIRE(all.txPowerW > 1);
    BOOST_TEST(Capacity(Solve(46, 57.2)) > Capacity(all) + 2);
    // Nor are as many as the default supply can carry.
    BOOST_TEST(Capacity(Solve(46, 50)) > Capacity({89, 0.4}) + 4);
}

BOOST_AUTO_TEST_CASE(ThePaperIsNearOptimalOnlyAtHighSnr)
{
    DualProblem few = Problem(46, 41);
    few.power.minAntennas = 1;
    const DualIterate x = SolveDual(few);
    const std::vector<ExactResult> results = study.CompareWithExact(
        {{Problem(46, 50), GAIN, Solve(46, 50)}, {few, GAIN / 5754, {x.antennas, x.txPowerW}}},
        200);
    BOOST_TEST(results[0].gap.mean > 0);
    BOOST_TEST(results[0].gap.mean < 0.002);
    BOOST_TEST(results[1].exact.mean > 1.5 * results[1].dual.mean); // at 5 km
}

BOOST_AUTO_TEST_CASE(ThreadsDoNotChangeTheResults)
{
    const std::vector<OperatingPoint> points{{10, 1}, {20, 1}, {0, 0}, {30, 2}, {10, 3}};
    const auto one = study.MeasureCapacity(points, GAIN);
    const auto three =
        PaperStudy({128, 8, Fidelity::STATISTICAL, 200, 3}).MeasureCapacity(points, GAIN);
    for (size_t i = 0; i < points.size(); ++i)
    {
        BOOST_TEST(one[i].mean == three[i].mean);
    }
}

BOOST_AUTO_TEST_SUITE_END()
