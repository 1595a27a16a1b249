// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "mmimo-terminal.h"

#include "ns3/spectrum-channel.h"

namespace ns3::mmimo
{

/// Path loss, antenna patterns and shadowing between stations and users, the same both ways.
class LargeScale
{
  public:
    explicit LargeScale(const Terminals& terminals);

    void SetChannel(const Ptr<SpectrumChannel>& channel);
    Ptr<SpectrumChannel> GetChannel() const;

    /// \param stationPatterns false if the fading already holds the stations' antenna patterns
    void Configure(uint64_t key, double shadowingDb, bool stationPatterns);

    /// Lets gains follow the nodes' movement. Between two calls each one is constant.
    void Expire();

    /// The power gain of all three together.
    double GetGain(uint32_t station, uint32_t user);

    /// Stations that stand at one place share it.
    double GetShadowing(uint32_t station, uint32_t user);

  private:
    struct Link
    {
        uint64_t epoch{0};
        double gain{0};
        double shadowing{0}; ///< 0 until it is drawn
    };

    /// Whether a chain of loss models is known to be a function of the positions alone.
    bool IsPure(Ptr<PropagationLossModel> loss);
    Link& GetLink(uint32_t station, uint32_t user);
    double ComputePathGain(const Terminal& station, const Terminal& user) const;

    const Terminals& m_terminals;
    Ptr<SpectrumChannel> m_channel;
    uint64_t m_key{0};
    double m_shadowingDb{0};
    bool m_stationPatterns{true};
    uint64_t m_epoch{1};
    TypeId m_pureType; ///< the last that was found so, which saves comparing names
    std::vector<std::vector<Link>> m_links; ///< by station and user
    std::vector<uint32_t> m_sites;          ///< by station: the first one at its place
};

} // namespace ns3::mmimo
