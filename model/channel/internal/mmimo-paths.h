// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "../../internal/mmimo-kernels.h"

#include <vector>

namespace ns3::mmimo
{

/// A link's channel as a sum of paths, each of which turns with frequency and time.
struct Paths
{
    struct Path
    {
        double delayS{0};
        double phase{0}; ///< at the start of the block
        double radPerS{0};
    };

    std::vector<Path> paths;
    uint32_t antennas{0};
    std::vector<float> responses; ///< a complex vector of the kernels for each path

    /// Writes the channel of the first antennas. The scratch space is resized as needed.
    void Sum(double frequencyHz,
             double ageS,
             uint32_t first,
             std::vector<float>& scratch,
             float* vector) const;
};

} // namespace ns3::mmimo
