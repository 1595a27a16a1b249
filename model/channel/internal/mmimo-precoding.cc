// SPDX-License-Identifier: GPL-2.0-only

#include "mmimo-precoding.h"

#include <Eigen/Cholesky>

namespace ns3::mmimo
{
namespace
{

using Matrix = Eigen::MatrixXcd;
using MatrixView = Eigen::Map<Matrix>;
using Cholesky = Eigen::LLT<Matrix>;

/// A channel with less than this share of its power outside the span of others depends on them.
/// It is well above the rounding error of the single-precision inner products.
constexpr double DEPENDENT = 1e-5;

bool
IsWellPosed(const Cholesky& cholesky, const Matrix& gram)
{
    return cholesky.info() == Eigen::Success &&
           (cholesky.matrixLLT().diagonal().real().array().square() >
            DEPENDENT * gram.diagonal().real().array())
               .all();
}

/// Inverts a Gram matrix over as many of its first vectors as are independent. The rest get zeros.
void
InvertIndependent(Matrix gram, Eigen::Index most, MatrixView& inverse)
{
    const Eigen::Index size = gram.rows();
    inverse.setIdentity();
    Cholesky cholesky(gram);
    if (size > most || !IsWellPosed(cholesky, gram))
    {
        for (Eigen::Index k = 0, kept = 0; k < size; ++k)
        {
            const Matrix corner = gram.topLeftCorner(k + 1, k + 1);
            if (kept < most && IsWellPosed(cholesky.compute(corner), corner))
            {
                ++kept;
                continue;
            }
            gram.row(k).setZero();
            gram.col(k).setZero();
            gram(k, k) = 1;
            inverse(k, k) = 0;
        }
        cholesky.compute(gram);
    }
    cholesky.solveInPlace(inverse);
}

} // namespace

void
FormBeams(const BeamGroup& group,
          const std::complex<double>* gram,
          std::complex<double>* mixing,
          double* gains)
{
    const auto size = static_cast<Eigen::Index>(group.streams.size());
    if (size == 1)
    {
        *gains = gram->real();
        *mixing = *gains > 0 ? 1 / std::sqrt(*gains) : 0;
        return;
    }

    const Matrix g = Eigen::Map<const Matrix>(gram, size, size).selfadjointView<Eigen::Lower>();
    MatrixView a(mixing, size, size);
    Matrix response; // H^H H A
    if (group.precoder == Precoder::MRT)
    {
        a.setIdentity();
        response = g;
    }
    else
    {
        Matrix loaded = g;
        const bool regularised = group.precoder == Precoder::RZF;
        for (Eigen::Index k = 0; regularised && k < size; ++k)
        {
            loaded(k, k) += std::max(group.streams[static_cast<size_t>(k)].regularisation,
                                     2 * DEPENDENT * g(k, k).real());
        }
        InvertIndependent(loaded, regularised ? size : group.antennas, a);
        response.noalias() = g * a;
    }

    for (Eigen::Index k = 0; k < size; ++k)
    {
        const double squaredNorm = a.col(k).dot(response.col(k)).real();
        const double scale = squaredNorm > 0 ? 1 / squaredNorm : 0;
        a.col(k) *= std::sqrt(scale);
        Eigen::Map<Eigen::VectorXd>(gains + k * size, size) = scale * response.col(k).cwiseAbs2();
    }
}

} // namespace ns3::mmimo
