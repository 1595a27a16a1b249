// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "../../internal/mmimo-kernels.h"

#include <map>
#include <optional>
#include <vector>

namespace ns3::mmimo
{

/// A link's channel as a sum of paths, each of which turns with frequency and time.
class Paths
{
  public:
    struct Path
    {
        double delayS{0};
        double phase{0}; ///< at the start of the block
        double radPerS{0};
    };

    void SetPaths(std::vector<Path> paths);

    const std::vector<Path>& GetPaths() const
    {
        return m_paths;
    }

    /// Makes room for a complex vector of the kernels for each path, which the caller fills in.
    float* ResizeResponses(size_t paths, uint32_t antennas);

    uint32_t GetAntennas() const
    {
        return m_antennas;
    }

    /// The most memory that it takes at its present size.
    size_t CountBytes() const;

    /// Writes the channel of the first antennas. The scratch space is resized as needed.
    void Sum(double frequencyHz,
             double ageS,
             uint32_t first,
             std::vector<float>& scratch,
             float* vector);

    /// Gives the terms of that sum, one vector after the other.
    void Split(double frequencyHz,
               double ageS,
               uint32_t first,
               std::vector<float>& scratch,
               std::vector<float>& vectors);

  private:
    using Phasors = std::vector<std::complex<float>>;

    /// How the paths have turned. Callers go through a slot's ages on each subcarrier in turn.
    /// @{
    const Phasors& TurnByFrequency(double frequencyHz);
    const Phasors& TurnByAge(double ageS);
    /// @}

    std::vector<Path> m_paths;
    uint32_t m_antennas{0};
    std::vector<float> m_responses;
    std::optional<double> m_frequencyHz;
    Phasors m_byFrequency;
    std::map<double, Phasors> m_byAge;
};

} // namespace ns3::mmimo
