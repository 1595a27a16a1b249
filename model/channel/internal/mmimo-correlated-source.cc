// SPDX-License-Identifier: GPL-2.0-only

#include "mmimo-correlated-source.h"

#include "ns3/mobility-model.h"

namespace ns3::mmimo
{
namespace
{

constexpr uint32_t PATHS_PER_LINK = 32;
constexpr size_t PATH_CACHE_BYTES = size_t{256} << 20;
constexpr double LIGHT_M_PER_S = 299792458;

} // namespace

CorrelatedSource::CorrelatedSource(const Terminals& terminals,
                                   const Settings& settings,
                                   uint64_t key)
    : m_terminals(terminals),
      m_settings(settings),
      m_key(key)
{
}

void
CorrelatedSource::Record(const std::vector<Ptr<Terminal>>& terminals, std::vector<Motion>& motions)
{
    while (motions.size() < terminals.size())
    {
        const Ptr<MobilityModel> mobility = terminals[motions.size()]->GetMobility();
        motions.push_back({mobility->GetPosition(), mobility->GetVelocity()});
    }
}

void
CorrelatedSource::BeginBlock()
{
    m_links.clear();
    m_bytes = 0;
    m_stations.clear();
    m_users.clear();
    Record(m_terminals.stations, m_stations);
    Record(m_terminals.users, m_users);
}

bool
CorrelatedSource::Ages() const
{
    return m_settings.doppler;
}

std::vector<Paths::Path>
CorrelatedSource::DrawPaths(const LinkAt& link, uint64_t key)
{
    Record(m_terminals.stations, m_stations);
    Record(m_terminals.users, m_users);
    const double radPerM = 2 * M_PI * m_settings.carrierHz / LIGHT_M_PER_S;
    std::vector<Paths::Path> paths(PATHS_PER_LINK);
    for (uint32_t p = 0; p < PATHS_PER_LINK; ++p)
    {
        // One delay from each quantile and evenly spaced azimuths, in a random pairing, keep every
        // link near the profile. Independent azimuths would let a beam keep 1/32 of its gain.
        const double quantile = (p + DrawUniform(key, p)) / PATHS_PER_LINK;
        paths[p].delayS = -m_settings.delaySpreadS * std::log(quantile);
        uint32_t row = 0;
        for (const Motion& end : {m_stations[link.station], m_users[link.user]})
        {
            const double stride = 2 * std::floor(DrawUniform(key, 0, ++row) * PATHS_PER_LINK) + 1;
            const double azimuth =
                2 * M_PI * (DrawUniform(key, 1, row) + p * stride / PATHS_PER_LINK);
            const std::complex<double> wave = std::polar(m_settings.doppler ? radPerM : 0, azimuth);
            paths[p].phase += wave.real() * end.position.x + wave.imag() * end.position.y;
            paths[p].radPerS += wave.real() * end.velocity.x + wave.imag() * end.velocity.y;
        }
    }
    return paths;
}

void
CorrelatedSource::GetChannel(const LinkAt& link,
                             uint32_t subcarrier,
                             uint32_t antennas,
                             float* vector)
{
    if (m_bytes > PATH_CACHE_BYTES)
    {
        m_links.clear();
        m_bytes = 0;
    }
    const uint64_t key =
        DeriveKey(m_key, link.station, link.user, m_settings.doppler ? 0 : link.block);
    Paths& paths = m_links[{link.station, link.user}];
    if (paths.paths.empty())
    {
        paths.paths = DrawPaths(link, DeriveKey(key, Purpose::PATH_GEOMETRY));
    }

    const bool independent = m_settings.delaySpreadS == 0;
    if (independent || paths.antennas < antennas)
    {
        const size_t length = 2 * kernels::Padded(antennas);
        m_bytes -= paths.responses.size() * sizeof(float);
        paths.antennas = antennas;
        paths.responses.resize(PATHS_PER_LINK * length);
        m_bytes += paths.responses.size() * sizeof(float);
        const uint64_t responseKey = DeriveKey(key, Purpose::PATHS, independent ? subcarrier : 0);
        for (uint32_t p = 0; p < PATHS_PER_LINK; ++p)
        {
            kernels::DrawGaussians(responseKey, p, 0, antennas, &paths.responses[p * length]);
        }
    }
    paths.Sum(subcarrier * m_settings.subcarrierHz, link.ageS, antennas, m_scratch, vector);
    const float scale = 1 / std::sqrt(static_cast<float>(PATHS_PER_LINK));
    std::for_each_n(vector, 2 * kernels::Padded(antennas), [scale](float& part) { part *= scale; });
}

} // namespace ns3::mmimo
