// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "mmimo-beam-plan.h"

namespace ns3::mmimo
{

/// One direction of a station's intervals: fills blocks, sends them, and decodes them.
class Slot
{
  public:
    struct Outcome
    {
        double capacityBps{0};
        uint64_t decodedBits{0};
    };

    Slot(BaseStationNetDevice& station, Direction direction);

    /// Whether the sender of a link always has data.
    bool HasFullBuffer(const Member& member) const;

    /// Puts blocks on the air, on as many of the granted subcarriers as they need.
    /// \return the power that is really radiated
    double Send(const LinkContext& context,
                const std::vector<Grant>& grants,
                uint32_t antennas,
                const Time& duration);

    /// Tells a scheduler what became of its candidates.
    void Notify(UserScheduler& scheduler, const std::vector<Candidate>& candidates) const;

    /// Decodes the blocks when the slot is over.
    Outcome Finish(const LinkContext& context);

    /// Lets downlink users that have not been served for a while measure their interference.
    void Sound(const LinkContext& context);

  private:
    /// A service's block. It takes the run's subcarriers from an offset on, and wraps around.
    struct Load
    {
        Block block;
        uint32_t offset{0};
        double radiatedW{0};
    };

    /// What the station expected of a service; zero if nothing can have changed it.
    struct Expectation
    {
        double sinr{0};
        double clutter{0}; ///< the mean, as a multiple of the noise
    };

    void LoadBlock(const LinkContext& context, size_t index, uint32_t offset);
    void Transmit(const Time& duration);
    void AddBursts(Transmission& transmission, size_t group, size_t first, size_t end);

    /// Leaves a service's SINRs in m_sinr, from its offset on, and returns their capacity.
    double ComputeSinr(size_t index, uint32_t count, bool withOutside);

    /// Returns the capacity of all services, and reports how far each fell short of its estimate.
    double Measure(const LinkContext& context);
    uint64_t Decode(const LinkContext& context, size_t index);

    BaseStationNetDevice& m_station;
    Medium& m_medium;
    Direction m_direction;
    Time m_start;
    BeamPlan m_plan;
    std::vector<Load> m_loads;
    std::vector<double> m_sentW;
    bool m_streamsIdle{false}; ///< whether a stream is silent where another of its group is not

    std::vector<double> m_sinr;
    std::vector<Expectation> m_expected;
    std::vector<uint32_t> m_edges;
};

} // namespace ns3::mmimo
