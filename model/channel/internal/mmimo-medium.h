// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "mmimo-channel-source.h"
#include "mmimo-large-scale.h"
#include "mmimo-pilots.h"
#include "mmimo-transmission.h"

#include "ns3/mmimo-channel-model.h"

#include <optional>
#include <tuple>
#include <unordered_map>

namespace ns3::mmimo
{

/// The running state behind a ChannelModel: its terminals, the present fading block and estimates.
class Medium
{
  public:
    explicit Medium(const ChannelModel& model);

    /// Warns of users that took no part in the run.
    ~Medium();

    /// Gives the terminal its id. Signals that travel in the direction are those it receives.
    void Add(const Ptr<Terminal>& terminal, Direction receives);
    void Attach(Terminal& user, uint32_t station);

    /// The mean gain of each station to a user. Later stream numbers leave the shadowing as it is.
    std::vector<double> Survey(uint32_t user, const std::vector<uint32_t>& stations);

    /// Each station calls it at the start of each of its intervals, and they must all be in step.
    void BeginInterval(const Time& interval, double downlinkShare);

    /// Throws std::invalid_argument unless the fading can model such beams.
    void RequireModel(Precoder precoder, uint32_t streams, uint32_t antennas) const;

    Ptr<const SpectrumModel> GetSpectrumModel();

    LargeScale& GetLargeScale()
    {
        return m_largeScale;
    }

    Fading& GetFading()
    {
        return *m_fading;
    }

    ChannelSource& GetSource()
    {
        return *m_source;
    }

    /// For whatever else is drawn at random on the channel.
    uint64_t GetKey() const
    {
        return m_key;
    }

    uint32_t GetSubcarriers() const
    {
        return m_model.m_subcarriers;
    }

    double GetBandwidthHz() const
    {
        return m_model.m_bandwidthHz;
    }

    double GetSubcarrierHz() const
    {
        return m_model.m_bandwidthHz / m_model.m_subcarriers;
    }

    /// The start of the present interval, or of the simulation.
    const Time& GetIntervalStart() const
    {
        return m_intervalStart;
    }

    /// The share of symbols that pilots leave.
    double GetDataShare() const
    {
        return m_dataShare;
    }

    /// On one subcarrier.
    double GetNoiseW(const Terminal& receiver) const;

    /// The gain of one antenna, averaged over the fading.
    double GetMeanGain(uint32_t station, uint32_t user);

    /// Whether gains are just what a station expects from its estimates.
    bool AreEstimatesExact() const;

    /// Sets a group to the present block. Its streams stay.
    void Stamp(BeamGroup& group) const;

    /// A user's stream at its own station, without regularisation.
    const Stream& GetStream(uint32_t user) const
    {
        return m_streams[user];
    }

    /// Adds scale x the power of a station's beams at a user, on each subcarrier of a run.
    void AddBeams(const Transmission& downlink,
                  uint32_t user,
                  Subcarriers run,
                  double scale,
                  double* total);

    /// The terminal with a mobility model that listens to such a transmission, or null.
    const Terminal* FindReceiver(const Transmission& sent,
                                 const Ptr<const MobilityModel>& mobility);

  private:
    using Band = std::tuple<double, double, uint32_t>;
    using Settings = std::tuple<int64_t,
                                double,
                                Fidelity,
                                Time,
                                double,
                                bool,
                                const ThreeGppAdapter*,
                                ChannelModel::Estimation,
                                uint32_t,
                                uint32_t>;

    /// Follows the model's attributes.
    void Prepare();
    uint64_t DrawKey() const;
    std::shared_ptr<ChannelSource> CreateSource();
    void Estimate();

    const ChannelModel& m_model;
    Terminals m_terminals;
    std::unordered_map<const MobilityModel*, const Terminal*> m_usersAt;
    LargeScale m_largeScale{m_terminals};

    Band m_band;
    Ptr<const SpectrumModel> m_spectrum;
    std::optional<Settings> m_settings;
    uint64_t m_key{0};
    std::optional<uint64_t> m_surveyedKey;
    std::shared_ptr<ChannelSource> m_source;
    std::unique_ptr<Fading> m_fading;

    Time m_interval;
    double m_downlinkShare{0};
    Time m_intervalStart;
    std::optional<uint64_t> m_block;
    Time m_blockStart;
    double m_ageS{0};

    std::optional<PilotPlan> m_pilots;
    std::vector<Stream> m_streams; ///< by user
    double m_dataShare{1};
};

} // namespace ns3::mmimo
