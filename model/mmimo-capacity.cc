// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/mmimo-capacity.h"

#include "internal/mmimo-sinr-kernels.h"

#include <cmath>

namespace ns3::mmimo
{

double
SumLog2OnePlus(const double* values, size_t count, double scale)
{
    return kernels::SumLogOnePlus(values, count, scale, INFINITY) / M_LN2;
}

} // namespace ns3::mmimo
