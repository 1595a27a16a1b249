// SPDX-License-Identifier: GPL-2.0-only

#include "mmimo-paths.h"

#include <algorithm>

namespace ns3::mmimo
{

void
Paths::Sum(double frequencyHz,
           double ageS,
           uint32_t first,
           std::vector<float>& scratch,
           float* vector) const
{
    const size_t padded = kernels::Padded(antennas);
    scratch.assign(2 * padded, 0);
    const float* response = responses.data();
    for (const Path& path : paths)
    {
        const double turns =
            (path.phase + path.radPerS * ageS) / (2 * M_PI) - frequencyHz * path.delayS;
        const auto angle = static_cast<float>(2 * M_PI * (turns - std::floor(turns)));
        kernels::AddScaled(response, std::polar(1.0F, angle), antennas, scratch.data());
        response += 2 * padded;
    }
    std::fill_n(vector, 2 * kernels::Padded(first), 0.0F);
    std::copy_n(scratch.data(), first, vector);
    std::copy_n(scratch.data() + padded, first, vector + kernels::Padded(first));
}

} // namespace ns3::mmimo
