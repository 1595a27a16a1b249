// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "../../internal/mmimo-random.h"

namespace ns3::mmimo
{

/// A link between a station and a user, at a moment.
struct LinkAt
{
    uint32_t station{0};
    uint32_t user{0};
    uint64_t block{0};
    double ageS{0}; ///< since the start of the block
};

/// Gives the channel vectors that explicit fading forms its beams from.
class ChannelSource
{
  public:
    virtual ~ChannelSource() = default;

    /// Writes the channel of the array's first antennas, as a complex vector of the kernels.
    virtual void GetChannel(const LinkAt& link,
                            uint32_t subcarrier,
                            uint32_t antennas,
                            float* vector) = 0;

    /// Is called at the start of each block, before its channels are asked for.
    virtual void BeginBlock()
    {
    }

    /// Whether channels change within a block.
    virtual bool Ages() const
    {
        return false;
    }

    /// The mean of |h|^2 at one antenna.
    virtual double GetMeanGain(uint32_t /*station*/, uint32_t /*user*/)
    {
        return 1;
    }
};

/// Coefficients that are independent over antennas, subcarriers and blocks.
class RayleighSource : public ChannelSource
{
  public:
    explicit RayleighSource(uint64_t key)
        : m_key(DeriveKey(key, Purpose::CHANNEL))
    {
    }

    void GetChannel(const LinkAt& link,
                    uint32_t subcarrier,
                    uint32_t antennas,
                    float* vector) override
    {
        const uint64_t key = DeriveKey(m_key, link.station, link.user, link.block);
        kernels::DrawGaussians(key, subcarrier, 0, antennas, vector);
    }

  private:
    uint64_t m_key;
};

} // namespace ns3::mmimo
