// SPDX-License-Identifier: GPL-2.0-only

#include "mmimo-three-gpp-source.h"

#include "../../internal/mmimo-check.h"

#include "ns3/mmimo-ns3-version.h"
#include "ns3/mobility-model.h"
#include "ns3/node.h"
#include "ns3/simulator.h"
#include "ns3/three-gpp-channel-model.h"
#include "ns3/uinteger.h"
#include "ns3/uniform-planar-array.h"

namespace ns3::mmimo
{
namespace
{

/// The part of a velocity that lies along a direction, whose angles are in degrees.
double
SpeedAlong(const Vector& velocity, double azimuthDeg, double zenithDeg)
{
    const double azimuth = DegreesToRadians(azimuthDeg);
    const double zenith = DegreesToRadians(zenithDeg);
    return std::sin(zenith) * (std::cos(azimuth) * velocity.x + std::sin(azimuth) * velocity.y) +
           std::cos(zenith) * velocity.z;
}

} // namespace

ThreeGppSource::ThreeGppSource(const Terminals& terminals,
                               const ThreeGppSettings& settings,
                               const Ptr<const SpectrumModel>& band)
    : m_terminals(terminals),
      m_settings(settings),
      m_band(band)
{
}

Ptr<PhasedArrayModel>
ThreeGppSource::GetStationArray(uint32_t station)
{
    while (m_stationArrays.size() <= station)
    {
        m_stationArrays.push_back(
            CreateArray(m_settings, m_terminals.stations[m_stationArrays.size()]->GetAntenna()));
    }
    return m_stationArrays[station];
}

Ptr<PhasedArrayModel>
ThreeGppSource::GetUserArray(uint32_t user)
{
    while (m_userArrays.size() <= user)
    {
        m_userArrays.emplace_back(CreateObject<UniformPlanarArray>());
        m_userArrays.back()->SetAttribute("NumRows", UintegerValue(1));
        m_userArrays.back()->SetAttribute("NumColumns", UintegerValue(1));
    }
    return m_userArrays[user];
}

void
ThreeGppSource::BeginBlock(double /*spanS*/)
{
    m_blockStartS = Simulator::Now().GetSeconds();
    m_dopplerRadPerS = 0;
    for (uint32_t station = 0; station < m_terminals.stations.size(); ++station)
    {
        for (uint32_t user = 0; user < m_terminals.users.size(); ++user)
        {
            Refresh(station, user, m_links[{station, user}]);
        }
    }
}

double
ThreeGppSource::GetDopplerRadPerS()
{
    return m_dopplerRadPerS;
}

double
ThreeGppSource::GetCoherence(const LinkAt& link)
{
    const Link& known = GetLink(link.station, link.user);
    std::complex<double> correlation;
    for (size_t n = 0; n < known.shares.size(); ++n)
    {
        correlation +=
            std::polar(known.shares[n], known.clusters.GetPaths()[n].radPerS * link.ageS);
    }
    return std::min(1.0, std::norm(correlation));
}

std::vector<double>
ThreeGppSource::GetClusters(const LinkAt& link,
                            uint32_t subcarrier,
                            uint32_t antennas,
                            std::vector<float>& vectors)
{
    Link& known = GetLink(link.station, link.user);
    known.clusters.Split((m_band->Begin() + subcarrier)->fc,
                         link.ageS,
                         antennas,
                         m_scratch,
                         vectors);
    return known.shares;
}

ThreeGppSource::Link&
ThreeGppSource::GetLink(uint32_t station, uint32_t user)
{
    Link& link = m_links[{station, user}];
    if (!link.matrix)
    {
        Refresh(station, user, link);
    }
    return link;
}

double
ThreeGppSource::GetMeanGain(uint32_t station, uint32_t user)
{
    return GetLink(station, user).meanGain;
}

void
ThreeGppSource::GetChannel(const LinkAt& link,
                           uint32_t subcarrier,
                           uint32_t antennas,
                           float* vector)
{
    GetLink(link.station, link.user)
        .clusters.Sum((m_band->Begin() + subcarrier)->fc, link.ageS, antennas, m_scratch, vector);
}

void
ThreeGppSource::Refresh(uint32_t station, uint32_t user, Link& link)
{
    const Ptr<MobilityModel> a = m_terminals.stations[station]->GetMobility();
    const Ptr<MobilityModel> b = m_terminals.users[user]->GetMobility();
    if (a->GetDistanceFrom(b) == 0)
    {
        Refuse("Station ",
               station,
               " and user ",
               user,
               " stand at one place, where the 3GPP channel has no angles");
    }
    const Ptr<PhasedArrayModel> array = GetStationArray(station);
    const Ptr<PhasedArrayModel> element = GetUserArray(user);
    const auto matrix = m_settings.channel->GetChannel(a, b, array, element);
    if (matrix != link.matrix)
    {
        link.matrix = matrix;
        ReadResponses(link, matrix->IsReverse(array->GetId(), element->GetId()));
        if (!std::isfinite(link.meanGain))
        {
            Refuse("The 3GPP channel between station ",
                   station,
                   " and user ",
                   user,
                   " is not finite: check their heights and distance");
        }
    }

    using Model = MatrixBasedChannelModel;
    const auto params = m_settings.channel->GetParams(a, b);
    const bool fromStation = params->m_nodeIds.first == a->GetObject<Node>()->GetId();
    const Vector departing = (fromStation ? a : b)->GetVelocity();
    const Vector arriving = (fromStation ? b : a)->GetVelocity();
    const double radPerM =
        2 * M_PI * m_settings.channel->GetFrequency() / 3e8; // ns-3's speed of light
    const auto& angles = params->m_angle;
    std::vector<Paths::Path> paths(link.shares.size());
    for (size_t n = 0; n < paths.size(); ++n)
    {
        const double speed =
            SpeedAlong(departing, angles[Model::AOD_INDEX][n], angles[Model::ZOD_INDEX][n]) +
            SpeedAlong(arriving, angles[Model::AOA_INDEX][n], angles[Model::ZOA_INDEX][n]) +
            2 * params->m_alpha[n] * params->m_D[n];
        paths[n] = {params->m_delay[n], radPerM * speed * m_blockStartS, radPerM * speed};
        m_dopplerRadPerS = std::max(m_dopplerRadPerS, radPerM * std::abs(speed));
    }
    link.clusters.SetPaths(std::move(paths));
}

void
ThreeGppSource::ReadResponses(Link& link, bool reversed) const
{
    const auto& h = link.matrix->m_channel;
#if MMIMO_NS3_MINOR >= 38
    const size_t clusters = h.GetNumPages();
    const auto at = [&h](size_t u, size_t s, size_t n) { return h(u, s, n); };
#else
    const size_t clusters = h[0][0].size();
    const auto at = [&h](size_t u, size_t s, size_t n) { return h[u][s][n]; };
#endif
    const uint32_t antennas = m_settings.rows * m_settings.columns;
    const size_t padded = kernels::Padded(antennas);
    float* responses = link.clusters.ResizeResponses(clusters, antennas);
    link.meanGain = 0;
    link.shares.assign(clusters, 0);
    for (size_t n = 0; n < clusters; ++n)
    {
        for (size_t a = 0; a < antennas; ++a)
        {
            const std::complex<double> response = reversed ? at(a, 0, n) : at(0, a, n);
            responses[2 * n * padded + a] = static_cast<float>(response.real());
            responses[(2 * n + 1) * padded + a] = static_cast<float>(response.imag());
            link.meanGain += std::norm(response) / antennas;
            link.shares[n] += std::norm(response) / antennas;
        }
    }
    for (double& share : link.shares)
    {
        share = share > 0 ? share / link.meanGain : 0;
    }
}

} // namespace ns3::mmimo
