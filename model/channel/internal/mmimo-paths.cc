// SPDX-License-Identifier: GPL-2.0-only

#include "mmimo-paths.h"

#include "mmimo-ageing.h"

#include <algorithm>

namespace ns3::mmimo
{

namespace
{

/// A slot's instants, its middle and the time of the estimate.
constexpr size_t AGES_KEPT = MOST_INSTANTS + 2;

std::complex<float>
GetPhasor(double turns)
{
    return std::polar(1.0F, static_cast<float>(2 * M_PI * (turns - std::floor(turns))));
}

/// Writes the first entries of a complex vector as a shorter one.
void
Shorten(const std::vector<float>& whole, uint32_t first, float* vector)
{
    std::fill_n(vector, 2 * kernels::Padded(first), 0.0F);
    std::copy_n(whole.data(), first, vector);
    std::copy_n(whole.data() + whole.size() / 2, first, vector + kernels::Padded(first));
}

} // namespace

void
Paths::SetPaths(std::vector<Path> paths)
{
    m_paths = std::move(paths);
    m_frequencyHz.reset();
    m_byAge.clear();
}

float*
Paths::ResizeResponses(size_t paths, uint32_t antennas)
{
    m_antennas = antennas;
    m_responses.resize(paths * 2 * kernels::Padded(antennas));
    return m_responses.data();
}

size_t
Paths::CountBytes() const
{
    return m_responses.size() * sizeof(float) +
           m_paths.size() * (sizeof(Path) + (AGES_KEPT + 1) * sizeof(Phasors::value_type));
}

const Paths::Phasors&
Paths::TurnByFrequency(double frequencyHz)
{
    if (m_frequencyHz != frequencyHz)
    {
        m_frequencyHz = frequencyHz;
        m_byFrequency.resize(m_paths.size());
        std::transform(m_paths.begin(),
                       m_paths.end(),
                       m_byFrequency.begin(),
                       [=](const Path& path) { return GetPhasor(-frequencyHz * path.delayS); });
    }
    return m_byFrequency;
}

const Paths::Phasors&
Paths::TurnByAge(double ageS)
{
    if (const auto known = m_byAge.find(ageS); known != m_byAge.end())
    {
        return known->second;
    }
    if (m_byAge.size() == AGES_KEPT)
    {
        m_byAge.clear();
    }
    Phasors& phasors = m_byAge[ageS];
    phasors.resize(m_paths.size());
    std::transform(m_paths.begin(), m_paths.end(), phasors.begin(), [=](const Path& path) {
        return GetPhasor((path.phase + path.radPerS * ageS) / (2 * M_PI));
    });
    return phasors;
}

void
Paths::Sum(double frequencyHz,
           double ageS,
           uint32_t first,
           std::vector<float>& scratch,
           float* vector)
{
    const Phasors& byFrequency = TurnByFrequency(frequencyHz);
    const Phasors& byAge = TurnByAge(ageS);
    scratch.assign(2 * kernels::Padded(m_antennas), 0);
    for (size_t p = 0; p < m_paths.size(); ++p)
    {
        kernels::AddScaled(&m_responses[p * scratch.size()],
                           byFrequency[p] * byAge[p],
                           m_antennas,
                           scratch.data());
    }
    Shorten(scratch, first, vector);
}

void
Paths::Split(double frequencyHz,
             double ageS,
             uint32_t first,
             std::vector<float>& scratch,
             std::vector<float>& vectors)
{
    const Phasors& byFrequency = TurnByFrequency(frequencyHz);
    const Phasors& byAge = TurnByAge(ageS);
    const size_t length = 2 * kernels::Padded(first);
    vectors.resize(m_paths.size() * length);
    for (size_t p = 0; p < m_paths.size(); ++p)
    {
        scratch.assign(2 * kernels::Padded(m_antennas), 0);
        kernels::AddScaled(&m_responses[p * scratch.size()],
                           byFrequency[p] * byAge[p],
                           m_antennas,
                           scratch.data());
        Shorten(scratch, first, &vectors[p * length]);
    }
}

} // namespace ns3::mmimo
