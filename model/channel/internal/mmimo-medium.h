// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "../../internal/mmimo-memory.h"
#include "../beams/internal/mmimo-pilots.h"
#include "../propagation/internal/mmimo-loss-chain.h"
#include "../source/internal/mmimo-ageing.h"
#include "../source/internal/mmimo-three-gpp-setup.h"
#include "mmimo-covariance-forecast.h"
#include "mmimo-network-context.h"
#include "mmimo-outside-users.h"

#include <array>
#include <optional>
#include <unordered_map>

namespace ns3::mmimo
{

class ThreeGppSource;
class VectorFading;

/**
 * The parts of one channel, kept in step with its settings and its clock: the large-scale gains,
 * the source of channel vectors, the pilots, and the fading as seen through beams.
 */
class Medium
{
  public:
    /// The settings may change. They take effect in the next interval.
    Medium(const ChannelModel& owner, ChannelSettings& settings);

    /// Returns the terminal's id. Signals that travel in the direction are those it receives.
    uint32_t Add(const Ptr<Terminal>& terminal, Direction receives);
    void Attach(uint32_t user, uint32_t station);

    /// Frees the id of a user that has no station, once the block that may have its channels is
    /// over.
    void Remove(uint32_t user);

    /// The mean gain of each station to a user. Later stream numbers leave the shadowing as it is.
    std::vector<double> Survey(uint32_t user, const std::vector<uint32_t>& stations);

    /// Is called when streams are assigned, and says so if ns-3's 3GPP models have already drawn.
    void NoteLateStreams() const;

    /**
     * Follows the nodes' movement, and begins a coherence block if one is due. The interval's
     * downlink slot comes first, and the uplink has the rest.
     */
    void BeginInterval(const Time& interval, const Time& downlink);

    /// Renews the pilots if a user has changed its station since then. Nothing may have been sent.
    void FollowAttachments();

    /// Throws std::invalid_argument unless the fading can model such beams.
    void RequireModel(uint32_t station,
                      const Beamformer& beamformer,
                      uint32_t streams,
                      uint32_t antennas) const;

    Ptr<const SpectrumModel> GetSpectrumModel();

    const Band& GetBand() const
    {
        return m_band;
    }

    /// The band with its guard bands.
    double GetChannelHz() const
    {
        return m_settings.channelHz;
    }

    /// As of the last interval, or of the last device that was installed.
    const RadioFrame& GetFrame() const
    {
        return m_frame;
    }

    /// Brings the frame up to date with the settings.
    const RadioFrame& UpdateFrame();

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
        return m_pilots;
    }

    /// Whether what stations know may differ from the channel at the time when they learn it.
    bool HasEstimationErrors() const
    {
        return m_built->estimation != ChannelModel::Estimation::PERFECT ||
               m_built->GetCalibrationError() > 0;
    }

    /// Whether stations learn the channels in an interval, if they are awake for its pilots.
    bool ArePilotsDue(const Time& start, const Time& interval) const
    {
        return NeedsPilots() && start.GetTimeStep() % m_settings.coherenceTime.GetTimeStep() <
                                    interval.GetTimeStep();
    }

    /// From then until a station can use what was measured.
    Time GetCsiDelay() const
    {
        return m_settings.GetCsiDelay();
    }

    bool NeedsPilots() const
    {
        return m_built->estimation != ChannelModel::Estimation::PERFECT;
    }

    /// Null if the estimate quality says all: with independent antennas, and without feedback.
    BeamForecast* GetForecast()
    {
        return m_forecast.get();
    }

    /// For a multi-cell beamformer.
    OutsideUsers::List GetOutsideUsers(uint32_t station, Direction direction)
    {
        return m_outsideUsers.Get(*this, station, direction);
    }

    /// For the Reception. It is a new object whenever the settings have changed.
    const std::shared_ptr<Fading>& GetFading() const
    {
        return m_fading;
    }

    /// Whether that is a VectorFading, and not a StatisticalFading.
    bool HasVectors() const
    {
        return m_vectors != nullptr;
    }

    /// False if every gain is its mean.
    bool Fades() const
    {
        return m_built->fidelity != Fidelity::NONE;
    }

    /// Whether it is Rayleigh fading that is independent over antennas and subcarriers.
    bool HasWhiteFading() const
    {
        return m_white;
    }

    /// Throws std::invalid_argument, with a reason, unless the channel has vectors.
    void RequireVectors(const char* reason) const;

    /**
     * What a station knows of a user's channel: for the station, the antennas and the block of a
     * group. The first two need vectors.
     * @{
     */
    /// Writes the estimate on a subcarrier, or with several antennas that of the strongest mode.
    void GetEstimate(const BeamGroup& group, uint32_t user, uint32_t subcarrier, float* estimate);
    /// The gains of its eigenmodes on a subcarrier, from the strongest. Valid until the next call.
    const float* GetModeGains(const BeamGroup& group, uint32_t user, uint32_t subcarrier);
    /// Those of Fading::GetAntennaGains, over the mean gain and less what ageing takes.
    void GetAntennaGains(BeamGroup group,
                         uint32_t user,
                         Subcarriers subband,
                         std::vector<double>& gains);

    /** @} */

    /// The attribute WeakInterference.
    double GetWeakShare() const
    {
        return m_settings.weakShare;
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

    /// Where to evaluate a slot of this interval: at several instants if the channel moves.
    const std::vector<Instant>& GetInstants(Direction direction) const
    {
        return m_slots.at(static_cast<size_t>(direction)).instants;
    }

    /// The mean over a slot of |rho|^2: what ageing leaves of a link's channel.
    double GetCoherence(uint32_t station, uint32_t user, Direction direction) const;

    /// That of a user's link to its own station.
    double GetCoherence(uint32_t user, Direction direction) const
    {
        return GetCoherence(m_terminals.serving[user], user, direction);
    }

    /// The share of a user's channel power that its station's estimate holds, over a slot.
    double GetEstimateQuality(uint32_t user, Direction direction) const;

    /// Sets a group to the present coherence block, and to the middle of a slot. Its streams stay.
    void Stamp(BeamGroup& group, Direction direction) const;

    /**
     * Makes room for the beams of an interval in which all stations have such groups. Throws
     * std::invalid_argument if that interval would not fit in memory.
     */
    void Reserve(const BeamGroup& group);

    /// The terminal with a mobility model that listens in a direction, or null.
    const Terminal* FindReceiver(Direction direction, const Ptr<const MobilityModel>& mobility);

  private:
    /// The ages of the estimates in one direction of an interval. All are 0 if nothing moves.
    struct SlotAges
    {
        double middleS{0};
        std::vector<Instant> instants{Instant{}};
    };

    /// Builds the parts anew if the settings have changed.
    void Prepare();
    uint64_t DrawKey() const;
    Ptr<ChannelSource> CreateSource();
    void RenewFading();
    void SampleSlots(const Time& interval, const Time& downlink);
    void SendPilots();

    ChannelSettings& m_settings;
    std::optional<ChannelSettings> m_built; ///< the settings that the parts follow
    Band m_band;
    std::tuple<double, double, uint32_t, Numerology> m_bandAsked; ///< the attributes behind it
    RadioFrame m_frame;
    Ptr<const SpectrumModel> m_spectrum;
    uint64_t m_key{0};
    std::optional<uint64_t> m_surveyedKey;

    Terminals m_terminals;
    uint32_t m_installedUsers{0};
    std::vector<uint32_t> m_removed; ///< in this block
    std::unordered_map<const MobilityModel*, const Terminal*> m_usersAt;

    LossChain m_losses;
    LargeScale m_largeScale{m_terminals};
    NetworkContext m_context{m_terminals, m_largeScale, m_settings};
    ThreeGppSetup m_threeGppSetup;
    const ThreeGppSource* m_threeGpp{nullptr}; ///< the source, if it is one
    Ptr<ChannelSource> m_source;
    Pilots m_pilots{m_terminals, m_settings, m_frame};
    bool m_pilotsStale{true};
    bool m_white{false};
    std::shared_ptr<Fading> m_fading;
    VectorFading* m_vectors{nullptr}; ///< the fading, if it is one
    MemoryAccount m_memory;
    OutsideUsers m_outsideUsers;
    std::unique_ptr<BeamForecast> m_forecast;

    Time m_intervalStart;
    std::optional<uint64_t> m_block;
    Time m_blockStart;
    std::array<SlotAges, 2> m_slots; ///< by direction
};

} // namespace ns3::mmimo
