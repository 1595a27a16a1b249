// SPDX-License-Identifier: GPL-2.0-only

#include "model/internal/mmimo-kernels.h"
#include "model/internal/mmimo-sinr-kernels.h"
#include "statistics.h"

#include "ns3/mmimo-capacity.h"

#include <boost/math/distributions/gamma.hpp>
#include <boost/math/distributions/normal.hpp>
#include <set>

using namespace ns3::mmimo;
using namespace ns3::mmimo::kernels;

BOOST_AUTO_TEST_SUITE(Kernels)

BOOST_AUTO_TEST_CASE(GeneratorIsThreefry)
{
    // The known answers of Random123 for threefry2x32 with 13 rounds.
    BOOST_TEST(DrawBits(0, 0, 0) == 0x9d1c5ec68bd50731U);
    BOOST_TEST(DrawBits(UINT64_MAX, UINT32_MAX, UINT32_MAX) == 0xfd36d0482d17272cU);
}

BOOST_AUTO_TEST_CASE(DrawsHaveTheirDistributions)
{
    constexpr size_t COUNT = 40000;
    test::OnEveryInstructionSet([&] {
        std::vector<float> z(2 * COUNT);
        DrawGaussians(1, 0, 0, COUNT, z.data());
        const boost::math::normal normal(0, std::sqrt(0.5));
        test::CheckDistribution({z.begin(), z.end()}, [&](double x) { return cdf(normal, x); });
        std::vector<double> angles;
        test::Mean product;
        for (size_t i = 0; i < COUNT; ++i)
        {
            angles.push_back(std::atan2(z[i], z[COUNT + i]));
            product.Add(z[i] * z[(i + 1) % COUNT]);
        }
        test::CheckDistribution(angles, [](double x) { return 0.5 + x / (2 * M_PI); });
        product.Check(0);

        for (const double shape : {1.0, 1.3, 2.0, 45.0, 16384.0})
        {
            std::vector<float> g(COUNT / 4);
            DrawGammas(2, shape, 0, g.size(), g.data());
            const boost::math::gamma_distribution<> gamma(shape);
            test::CheckDistribution({g.begin(), g.end()}, [&](double x) { return cdf(gamma, x); });
        }
    });
}

BOOST_AUTO_TEST_CASE(EveryInstructionSetGivesTheSameBits)
{
    std::vector<std::vector<double>> results;
    test::OnEveryInstructionSet([&] {
        constexpr size_t SIZE = 1001;
        std::vector<float> values(5 * Padded(SIZE));
        float* b = values.data() + 2 * Padded(SIZE);
        DrawGaussians(3, 1, 7, SIZE, values.data());
        DrawGaussians(3, 2, 7, SIZE, b);
        DrawGammas(3, 2.5, 7, SIZE, values.data() + 4 * Padded(SIZE));
        AddScaled(values.data(), {0.3F, -2}, SIZE, b);
        const std::vector<float> drawn = values;
        Combine(drawn.data(), SIZE, drawn.data(), 2, SIZE, values.data());
        std::complex<double> product;
        InnerProducts(values.data(), b, SIZE, 1, &product);
        results.emplace_back(values.size(), 1);
        AddWidened(values.data(), 0.1, values.size(), results.back().data());
        results.back().insert(results.back().end(), {product.real(), product.imag()});
        BOOST_TEST((results.back() == results.front()));
    });
}

BOOST_AUTO_TEST_CASE(PhasorsAndCombinationsAreThoseOfTheStandardLibrary)
{
    constexpr size_t COUNT = 21;
    constexpr size_t SIZE = 40;
    constexpr size_t FIRST = 19;
    std::vector<double> turns(Padded(COUNT));
    std::vector<float> vectors(COUNT * 2 * Padded(SIZE));
    for (uint32_t n = 0; n < COUNT; ++n)
    {
        turns[n] = std::pow(-2.3, n) / 7;
        DrawGaussians(1, n, 0, SIZE, &vectors[size_t{n} * 2 * Padded(SIZE)]);
    }
    test::OnEveryInstructionSet([&] {
        std::vector<float> phasors(2 * Padded(COUNT));
        std::vector<float> sum(2 * Padded(FIRST), 1);
        GetPhasors(turns.data(), COUNT, phasors.data());
        Combine(vectors.data(), SIZE, phasors.data(), COUNT, FIRST, sum.data());
        for (size_t a = 0; a < Padded(FIRST); ++a)
        {
            std::complex<double> expected;
            for (size_t n = 0; n < COUNT && a < FIRST; ++n)
            {
                const float* entry = &vectors[n * 2 * Padded(SIZE) + a];
                expected += std::polar(1.0, 2 * M_PI * turns[n]) *
                            std::complex<double>(entry[0], entry[Padded(SIZE)]);
            }
            BOOST_TEST(std::abs(std::complex<double>(sum[a], sum[Padded(FIRST) + a]) - expected) <
                       1e-5);
        }
    });
}

BOOST_AUTO_TEST_CASE(SumOfLogarithmsIsExactAtEveryScale)
{
    for (const double scale : {0.0, 1e-200, 1e-17, 1e-3, 1.0, 1e5, 1e30, 1e80, 1e200})
    {
        for (const size_t count : {0U, 1U, 3U, 4U, 131U, 4096U})
        {
            std::vector<double> values;
            double expected = 0;
            for (size_t i = 0; i < count; ++i)
            {
                values.push_back(static_cast<double>(i * 7 % 11) + 0.25);
                expected += std::log1p(scale * values.back()) / M_LN2;
            }
            BOOST_TEST(SumLog2OnePlus(values.data(), count, scale) == expected,
                       boost::test_tools::tolerance(1e-12));
        }
    }
}

BOOST_AUTO_TEST_CASE(SinrKernelsFollowTheirFormulasWithTheSameBits)
{
    std::vector<double> signal;
    std::vector<double> disturbance;
    double nats = 0;
    for (size_t i = 0; i < 1093; ++i)
    {
        signal.push_back(static_cast<double>(i * 37 % 1009) + 0.3);
        disturbance.push_back(static_cast<double>(i % 7) + 0.1);
        nats += std::log1p(3 * std::min(signal.back(), 700.0));
    }
    std::set<double> sums;
    test::OnEveryInstructionSet([&] {
        sums.insert(SumLogOnePlus(signal.data(), signal.size(), 3, 700));
        std::vector<double> plain(signal.size());
        std::vector<double> careful(signal.size());
        Divide(signal.data(), disturbance.data(), signal.data(), signal.size(), plain.data());
        DivideWithMargin(signal.data(), disturbance.data(), 3, 2, signal.size(), careful.data());
        for (size_t i = 0; i < signal.size(); ++i)
        {
            BOOST_TEST(plain[i] == signal[i] / (disturbance[i] + signal[i]));
            BOOST_TEST(careful[i] ==
                       signal[i] / std::max(disturbance[i], (disturbance[i] + 3) / 2));
        }
    });
    BOOST_TEST_REQUIRE(sums.size() == 1U);
    BOOST_TEST(*sums.begin() == nats, boost::test_tools::tolerance(1e-13));
}

BOOST_AUTO_TEST_SUITE_END()
