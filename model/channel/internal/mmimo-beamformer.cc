// SPDX-License-Identifier: GPL-2.0-only

#include "mmimo-beamformer.h"

#include <Eigen/Cholesky>
#include <array>

namespace ns3::mmimo
{

struct Beamformer::Matrices
{
    Eigen::MatrixXcd gram;               ///< H^H H
    Eigen::Map<Eigen::MatrixXcd> mixing; ///< A
    Eigen::MatrixXcd response;           ///< H^H H A
};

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

/// A = I: each beam points at its user, whoever else hears it.
class MaximumRatio : public Beamformer
{
  public:
    MaximumRatio()
        : Beamformer({"mrt", false, false})
    {
    }

  private:
    void Mix(const BeamGroup& /*group*/, Matrices& matrices) const override
    {
        matrices.mixing.setIdentity();
        matrices.response = matrices.gram;
    }
};

/// A = (H^H H)^-1. A user whose channel depends on those of earlier users gets no beam.
class ZeroForcing : public Beamformer
{
  public:
    ZeroForcing()
        : Beamformer({"zf", true, false})
    {
    }

    uint32_t CountBeams(uint32_t antennas, uint32_t streams) const override
    {
        return std::min(streams, antennas);
    }

  private:
    void Mix(const BeamGroup& group, Matrices& matrices) const override
    {
        InvertIndependent(matrices.gram, group.antennas, matrices.mixing);
        matrices.response.noalias() = matrices.gram * matrices.mixing;
    }
};

/// A = (H^H H + the streams' regularisations)^-1.
class RegularisedZeroForcing : public Beamformer
{
  public:
    RegularisedZeroForcing()
        : Beamformer({"rzf", true, true})
    {
    }

  private:
    void Mix(const BeamGroup& group, Matrices& matrices) const override
    {
        Matrix loaded = matrices.gram;
        for (Eigen::Index k = 0; k < loaded.rows(); ++k)
        {
            loaded(k, k) += std::max(group.streams[static_cast<size_t>(k)].regularisation,
                                     2 * DEPENDENT * matrices.gram(k, k).real());
        }
        InvertIndependent(loaded, loaded.rows(), matrices.mixing);
        matrices.response.noalias() = matrices.gram * matrices.mixing;
    }
};

} // namespace

const Beamformer&
Beamformer::Get(Precoder precoder)
{
    static const MaximumRatio mrt;
    static const ZeroForcing zf;
    static const RegularisedZeroForcing rzf;
    const std::array<const Beamformer*, 3> all{&mrt, &zf, &rzf};
    return *all.at(static_cast<size_t>(precoder));
}

uint32_t
Beamformer::CountBeams(uint32_t /*antennas*/, uint32_t streams) const
{
    return streams;
}

void
Beamformer::Form(const BeamGroup& group,
                 const std::complex<double>* gram,
                 std::complex<double>* mixing,
                 double* gains) const
{
    const auto size = static_cast<Eigen::Index>(group.streams.size());
    if (size == 1)
    {
        *gains = gram->real();
        *mixing = *gains > 0 ? 1 / std::sqrt(*gains) : 0;
        return;
    }

    Matrices m{Eigen::Map<const Matrix>(gram, size, size).selfadjointView<Eigen::Lower>(),
               {mixing, size, size},
               {}};
    Mix(group, m);
    for (Eigen::Index k = 0; k < size; ++k)
    {
        const double squaredNorm = m.mixing.col(k).dot(m.response.col(k)).real();
        const double scale = squaredNorm > 0 ? 1 / squaredNorm : 0;
        m.mixing.col(k) *= std::sqrt(scale);
        Eigen::Map<Eigen::VectorXd>(gains + k * size, size) = scale * m.response.col(k).cwiseAbs2();
    }
}

} // namespace ns3::mmimo
