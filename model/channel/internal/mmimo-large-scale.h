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

    /**
     * Says whether the path loss is one of TR 38.901. Such a model keeps draws for each pair of
     * nodes, so it is asked for a site and not for each of its stations.
     */
    void SetThreeGpp(bool threeGpp)
    {
        m_threeGpp = threeGpp;
    }

    /// Lets gains follow the nodes' movement. Between two calls each one is constant.
    void Expire();

    /// The power gain of all three together.
    double GetGain(uint32_t station, uint32_t user);

    /// Stations that stand at one place share it.
    double GetShadowing(uint32_t station, uint32_t user);

    /// That of the first station at this one's place, for as long as they stay together.
    Ptr<MobilityModel> GetSiteMobility(uint32_t station);

  private:
    struct Link
    {
        uint64_t epoch{0};
        double gain{0};
        double shadowing{0};                  ///< 0 until it is drawn
        const MobilityModel* primed{nullptr}; ///< the site for which a 3GPP loss has been asked
    };

    /// Whether a chain of loss models is known to be a function of the positions alone.
    bool IsPure(Ptr<PropagationLossModel> loss);
    Link& GetLink(uint32_t station, uint32_t user);
    uint32_t GetSite(uint32_t station);
    double ComputePathGain(const Terminal& station, const Terminal& user, Link& link);

    const Terminals& m_terminals;
    Ptr<SpectrumChannel> m_channel;
    uint64_t m_key{0};
    double m_shadowingDb{0};
    bool m_stationPatterns{true};
    bool m_threeGpp{false};
    uint64_t m_epoch{1};
    TypeId m_pureType; ///< the last that was found so, which saves comparing names
    std::vector<std::vector<Link>> m_links; ///< by station and user
    std::vector<uint32_t> m_sites;          ///< by station: the first one at its place
};

} // namespace ns3::mmimo
