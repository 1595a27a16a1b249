// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "mmimo-channel-source.h"

#include "ns3/mmimo-fading.h"

namespace ns3::mmimo
{

/// Turns the pilots that a station receives into estimates of channel vectors.
class ChannelEstimator
{
  public:
    /// The key is for the pilots' noise.
    ChannelEstimator(ChannelSource& source, uint64_t key);

    /**
     * Writes a stream's channel as the station knows it at the start of the coherence block. Each
     * antenna is estimated by itself, which is the MMSE estimate if antennas fade independently.
     */
    void Estimate(const BeamGroup& group,
                  const Stream& stream,
                  uint32_t subcarrier,
                  float* estimate);

  private:
    ChannelSource& m_source;
    uint64_t m_noiseKey;
    std::vector<float> m_channel;
};

} // namespace ns3::mmimo
