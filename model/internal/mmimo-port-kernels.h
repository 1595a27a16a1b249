// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include <complex>
#include <cstddef>

/**
 * Kernels for the small matrices over a user's antennas, its ports. They take one for each of many
 * subcarriers, and give each subcarrier a lane. A Hermitian matrix is ports x ports doubles by
 * column: the real parts of its lower triangle, with each imaginary part in the mirrored place.
 */
namespace ns3::mmimo::kernels
{

/// A station's beams as they arrive at a user, on so many subcarriers.
struct Arrivals
{
    size_t ports;
    size_t beams;
    size_t count;
    const std::complex<double>* amplitudes; ///< by subcarrier, then port, then beam
    const double* powersW; ///< beam k on subcarrier i at [k * stride + i], or [k] without a stride
    size_t stride;
    double pathGain;
};

/// Writes their Hermitian covariance on each subcarrier, in watts.
void GetCovariances(const Arrivals& arrivals, double* covariances);

/// What else arrives on those subcarriers.
struct Background
{
    double noiseW;
    const double* foreignW; ///< alike and independent at the ports
    const double* outside;  ///< the Hermitian covariances of other cells' signals
};

/// What MMSE filters of unit norm pass, for layer l on subcarrier i at [l * count + i].
struct Filtered
{
    double* signalW;      ///< through the filter that is best for the own cell alone
    double* disturbanceW; ///< the noise and the cell's other beams, through the same
    double* outsideW;     ///< the added noise that would cost as much as the other cells do
};

/// Receives so many layers, which are the beams from a first one on.
void Filter(const Arrivals& own,
            const Background& background,
            size_t first,
            size_t layers,
            const Filtered& filtered);

/**
 * Diagonalises Gram matrices by Jacobi's cyclic method.
 *
 * \param matrices whole and by row, one after the other; each receives its eigenvectors in turn
 * \param ports their size
 * \param count their number
 * \param values receives the eigenvalues of each, from the greatest
 */
void Diagonalise(std::complex<double>* matrices, size_t ports, size_t count, double* values);

} // namespace ns3::mmimo::kernels
