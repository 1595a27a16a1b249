// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include <cstddef>

namespace ns3::mmimo
{

/// The sum of log2(1 + scale x values[i]): the bits that one symbol on each subcarrier carries.
double SumLog2OnePlus(const double* values, size_t count, double scale = 1);

} // namespace ns3::mmimo
