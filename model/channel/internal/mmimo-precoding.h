// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "ns3/mmimo-fading.h"

namespace ns3::mmimo
{

/**
 * Forms a group's unit-norm beams on one subcarrier. With H the estimated channels, the beams are
 * the columns of H A. Zero forcing gives no beam to a user whose channel depends on earlier ones.
 * All matrices are square, and stored by column.
 *
 * \param gram H^H H, of which the lower triangle is read
 * \param mixing receives A
 * \param gains receives |h_j^H w_k|^2 in row j and column k
 */
void FormBeams(const BeamGroup& group,
               const std::complex<double>* gram,
               std::complex<double>* mixing,
               double* gains);

} // namespace ns3::mmimo
