// SPDX-License-Identifier: GPL-2.0-only

#include "mmimo-estimator.h"

#include <algorithm>

namespace ns3::mmimo
{

ChannelEstimator::ChannelEstimator(ChannelSource& source, uint64_t key)
    : m_source(source),
      m_noiseKey(DeriveKey(key, Purpose::PILOT_NOISE))
{
}

void
ChannelEstimator::Estimate(const BeamGroup& group,
                           const Stream& stream,
                           uint32_t subcarrier,
                           float* estimate)
{
    LinkAt link{group.station, stream.user, group.block, 0};
    if (stream.pilot.empty())
    {
        return m_source.GetChannel(link, subcarrier, group.antennas, estimate);
    }

    // The station receives y = noise + the sum of sqrt(snr) h, and scales it.
    double received = 1;
    double own = 0;
    for (const PilotSource& source : stream.pilot)
    {
        received += source.snr * source.meanGain;
        own = source.user == stream.user ? std::sqrt(source.snr) * source.meanGain : own;
    }
    const double scale = own / received;
    m_channel.resize(2 * kernels::Padded(group.antennas));
    std::fill_n(estimate, m_channel.size(), 0.0F);
    const auto add = [&](double weight) {
        kernels::AddScaled(m_channel.data(), static_cast<float>(weight), group.antennas, estimate);
    };
    const uint64_t key =
        DeriveKey(m_noiseKey, group.station, stream.pilot.front().user, group.block);
    kernels::DrawGaussians(key, subcarrier, 0, group.antennas, m_channel.data());
    add(scale);
    for (const PilotSource& source : stream.pilot)
    {
        link.user = source.user;
        m_source.GetChannel(link, subcarrier, group.antennas, m_channel.data());
        add(scale * std::sqrt(source.snr));
    }
}

} // namespace ns3::mmimo
