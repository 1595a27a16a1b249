// SPDX-License-Identifier: GPL-2.0-only

#include "model/internal/mmimo-kernels.h"
#include "model/internal/mmimo-port-kernels.h"
#include "statistics.h"

#include <Eigen/LU>
#include <random>

namespace ns3::mmimo::test
{
namespace
{

/// Not a whole number of registers.
constexpr Eigen::Index PORT_MATRICES = 7;

Eigen::MatrixXcd
DrawPortMatrix(Eigen::Index rows, Eigen::Index columns, int seed)
{
    std::seed_seq sequence{seed};
    std::mt19937 random(sequence);
    std::normal_distribution<double> normal;
    Eigen::MatrixXcd matrix(rows, columns);
    std::generate_n(reinterpret_cast<double*>(matrix.data()), 2 * matrix.size(), [&] {
        return normal(random);
    });
    return matrix;
}

} // namespace

BOOST_AUTO_TEST_SUITE(Kernels)

BOOST_AUTO_TEST_CASE(FiltersGiveTheSinrOfMmse)
{
    constexpr Eigen::Index BEAMS = 5;
    constexpr Eigen::Index LAYERS = 2;
    constexpr double NOISE_W = 1e-3;
    for (const Eigen::Index ports : {2, 3, 4, 8})
    {
        const Eigen::MatrixXcd own = DrawPortMatrix(BEAMS, ports * PORT_MATRICES, 1);
        const Eigen::MatrixXcd other = DrawPortMatrix(BEAMS, ports * PORT_MATRICES, 2);
        const Eigen::MatrixXd powersW = DrawPortMatrix(PORT_MATRICES, BEAMS, 3).cwiseAbs2();
        const Eigen::VectorXd foreignW = Eigen::VectorXd::LinSpaced(PORT_MATRICES, 0, 0.01);
        std::vector<Eigen::MatrixXd> results;
        OnEveryInstructionSet([&] {
            const auto size = static_cast<size_t>(ports);
            std::vector<double> outside(size * size * PORT_MATRICES);
            kernels::GetCovariances(
                {size, BEAMS, PORT_MATRICES, other.data(), powersW.data(), 0, 0.1},
                outside.data());
            Eigen::MatrixXd& found = results.emplace_back(LAYERS * PORT_MATRICES, 3);
            kernels::Filter(
                {size, BEAMS, PORT_MATRICES, own.data(), powersW.data(), PORT_MATRICES, 2},
                {NOISE_W, foreignW.data(), outside.data()},
                1,
                LAYERS,
                {&found(0, 0), &found(0, 1), &found(0, 2)});
            BOOST_TEST((found == results.front()));
        });

        for (Eigen::Index at = 0; at < LAYERS * PORT_MATRICES; ++at)
        {
            const Eigen::Index i = at % PORT_MATRICES;
            const Eigen::Index wanted = 1 + at / PORT_MATRICES;
            const Eigen::MatrixXcd a = own.middleCols(i * ports, ports).transpose();
            const Eigen::MatrixXcd b = other.middleCols(i * ports, ports).transpose();
            Eigen::MatrixXcd alone = NOISE_W * Eigen::MatrixXcd::Identity(ports, ports);
            Eigen::MatrixXcd outside = foreignW(i) * Eigen::MatrixXcd::Identity(ports, ports);
            for (Eigen::Index k = 0; k < BEAMS; ++k)
            {
                alone += (k == wanted ? 0 : 2 * powersW(i, k)) * a.col(k) * a.col(k).adjoint();
                outside += 0.1 * powersW(k) * b.col(k) * b.col(k).adjoint();
            }
            const auto getSinr = [&](const Eigen::MatrixXcd& rest) {
                return 2 * powersW(i, wanted) *
                       a.col(wanted).dot(rest.inverse() * a.col(wanted)).real();
            };
            const Eigen::Vector3d found = results.front().row(at);
            BOOST_TEST(found(0) / found(1) == getSinr(alone), boost::test_tools::tolerance(1e-8));
            BOOST_TEST(found(0) / (found(1) + found(2) + foreignW(i)) == getSinr(alone + outside),
                       boost::test_tools::tolerance(1e-8));
        }
    }
}

BOOST_AUTO_TEST_CASE(EigenmodesRebuildTheirMatrix)
{
    for (const Eigen::Index ports : {1, 2, 4, 8})
    {
        // The ranks go from 0 up, and the last matrix has equal eigenvalues.
        Eigen::MatrixXcd grams(ports, ports * PORT_MATRICES);
        for (int i = 0; i < PORT_MATRICES; ++i)
        {
            const Eigen::MatrixXcd h = DrawPortMatrix(2 * i * i / 5, ports, i);
            grams.middleCols(i * ports, ports) = h.adjoint() * h;
        }
        grams.rightCols(ports).setIdentity();
        std::vector<Eigen::MatrixXcd> results;
        Eigen::MatrixXd values(ports, PORT_MATRICES);
        OnEveryInstructionSet([&] {
            kernels::Diagonalise(results.emplace_back(grams.conjugate()).data(),
                                 ports,
                                 PORT_MATRICES,
                                 values.data());
            BOOST_TEST((results.back() == results.front()));
        });
        for (Eigen::Index i = 0; i < PORT_MATRICES; ++i)
        {
            const Eigen::MatrixXcd u = results.front().middleCols(i * ports, ports);
            const Eigen::MatrixXcd gram = grams.middleCols(i * ports, ports);
            BOOST_TEST((u.adjoint() * u).isIdentity(1e-12));
            BOOST_TEST((u * values.col(i).asDiagonal() * u.adjoint() - gram).norm() <=
                       1e-7 * gram.norm());
            BOOST_TEST(std::is_sorted(&values(0, i), &values(0, i) + ports, std::greater<>()));
        }
    }
}

BOOST_AUTO_TEST_CASE(TilesGiveTheBitsOfSingleVectors)
{
    // Threads and runs of subcarriers decide which vectors share a tile.
    constexpr size_t SIZE = 37;
    constexpr size_t COUNT = 5;
    constexpr size_t LENGTH = 2 * kernels::Padded(SIZE);
    std::vector<float> vectors(SIZE * LENGTH);
    for (uint32_t n = 0; n < SIZE; ++n)
    {
        kernels::DrawGaussians(5, n, 0, SIZE, &vectors[n * LENGTH]);
    }
    const kernels::Vectors few{vectors.data(), SIZE, COUNT};
    std::vector<std::complex<double>> products(COUNT * COUNT);
    std::vector<float> sums(COUNT * LENGTH);
    kernels::Multiply(few, few, products.data());
    kernels::Combine({vectors.data(), SIZE, SIZE}, few, SIZE, sums.data(), LENGTH);
    OnEveryInstructionSet([&] {
        for (size_t n = 0; n < COUNT; ++n)
        {
            std::vector<float> sum(LENGTH);
            kernels::Combine(vectors.data(), SIZE, &vectors[n * LENGTH], SIZE, SIZE, sum.data());
            BOOST_TEST(std::equal(sum.begin(), sum.end(), &sums[n * LENGTH]));
            for (size_t k = 0; k < COUNT; ++k)
            {
                std::complex<double> product;
                kernels::InnerProducts(&vectors[n * LENGTH],
                                       &vectors[k * LENGTH],
                                       SIZE,
                                       1,
                                       &product);
                BOOST_TEST(product == products[n * COUNT + k]);
            }
        }
    });
}

BOOST_AUTO_TEST_SUITE_END()

} // namespace ns3::mmimo::test
