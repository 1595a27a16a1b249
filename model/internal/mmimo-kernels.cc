// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/mmimo-capacity.h"

#include <cmath>

namespace ns3::mmimo
{

double
SumLog2OnePlus(const double* values, size_t count, double scale)
{
    double sum = 0;
    for (size_t i = 0; i < count; ++i)
    {
        sum += std::log1p(scale * values[i]);
    }
    return sum / M_LN2;
}

} // namespace ns3::mmimo
