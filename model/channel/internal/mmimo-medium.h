// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "mmimo-pilots.h"

#include <optional>
#include <unordered_map>

namespace ns3::mmimo
{

/**
 * The parts of one channel, kept in step with its settings and its clock: the large-scale gains,
 * the source of channel vectors, the pilots, and the fading as seen through beams.
 */
class Medium
{
  public:
    /// The settings may change. They take effect in the next interval.
    explicit Medium(const ChannelSettings& settings);

    /// Returns the terminal's id. Signals that travel in the direction are those it receives.
    uint32_t Add(const Ptr<Terminal>& terminal, Direction receives);
    void Attach(uint32_t user, uint32_t station);

    /// The mean gain of each station to a user. Later stream numbers leave the shadowing as it is.
    std::vector<double> Survey(uint32_t user, const std::vector<uint32_t>& stations);

    /// Follows the nodes' movement, and begins a coherence block if one is due.
    void BeginInterval();

    /// Throws std::invalid_argument unless the fading can model such beams.
    void RequireModel(Precoder precoder, uint32_t streams, uint32_t antennas) const;

    Ptr<const SpectrumModel> GetSpectrumModel();

    const Band& GetBand() const
    {
        return m_band;
    }

    const Terminals& GetTerminals() const
    {
        return m_terminals;
    }

    LargeScale& GetLargeScale()
    {
        return m_largeScale;
    }

    ChannelSource& GetSource()
    {
        return *m_source;
    }

    const Pilots& GetPilots() const
    {
        return *m_pilots;
    }

    Fading& GetFading()
    {
        return *m_fading;
    }

    /// For whatever else is drawn at random on the channel.
    uint64_t GetKey() const
    {
        return m_key;
    }

    /// The start of the present interval, or of the simulation.
    const Time& GetIntervalStart() const
    {
        return m_intervalStart;
    }

    /// The gain of one antenna, averaged over the fading.
    double GetMeanGain(uint32_t station, uint32_t user);

    /// Whether gains are just what a station expects from its estimates.
    bool AreEstimatesExact() const;

    /// Sets a group to the present coherence block. Its streams stay.
    void Stamp(BeamGroup& group) const;

    /// The terminal with a mobility model that listens in a direction, or null.
    const Terminal* FindReceiver(Direction direction, const Ptr<const MobilityModel>& mobility);

  private:
    /// Builds the parts anew if the settings have changed.
    void Prepare();
    uint64_t DrawKey() const;
    std::shared_ptr<ChannelSource> CreateSource();

    const ChannelSettings& m_settings;
    std::optional<ChannelSettings> m_built; ///< the settings that the parts follow
    Band m_band;
    Ptr<const SpectrumModel> m_spectrum;
    uint64_t m_key{0};
    std::optional<uint64_t> m_surveyedKey;

    Terminals m_terminals;
    std::unordered_map<const MobilityModel*, const Terminal*> m_usersAt;

    LargeScale m_largeScale{m_terminals};
    std::shared_ptr<ChannelSource> m_source;
    std::optional<Pilots> m_pilots;
    bool m_pilotsStale{true};
    std::unique_ptr<Fading> m_fading;

    Time m_intervalStart;
    std::optional<uint64_t> m_block;
    Time m_blockStart;
    double m_ageS{0};
};

} // namespace ns3::mmimo
