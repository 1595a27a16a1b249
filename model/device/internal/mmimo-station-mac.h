// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "../../power/internal/mmimo-power-manager.h"
#include "mmimo-slot.h"

#include "ns3/event-id.h"

namespace ns3::mmimo
{

/// Runs a station's intervals: from the supply and the queues, through the allocator, to the air.
class StationMac : private ChannelView
{
  public:
    /// Starts at the next interval of the channel's stations.
    explicit StationMac(BaseStationNetDevice& station);
    StationMac(const StationMac&) = delete;
    StationMac& operator=(const StationMac&) = delete;
    ~StationMac() override;

  private:
    /// What all the users of one direction have waiting.
    struct Backlog
    {
        double bits{0};
        double waitS{0};
    };

    void StartInterval();
    void EndDownlink();
    void EndUplink();

    void UpdateLinks();
    /// Leaves the users that have data in m_demands.
    Backlog CollectDemands(Direction direction);
    Candidate Describe(Member& member, Direction direction) const;
    /// How many of the demands could share a subcarrier.
    uint32_t GetStreams(uint32_t antennas) const;
    /// From the mean gain, if all streams have the same power.
    double PredictSinr(const Candidate& candidate,
                       double subcarrierW,
                       uint32_t antennas,
                       uint32_t streams) const;
    /// On one subcarrier, in the present slot.
    double PredictBits(double sinr) const;
    void ScheduleDownlink(const PowerOffer& offer);
    void PrepareRequest(const PowerOffer& offer);
    Allocation Allocate(const PowerOffer& offer);
    void StartUplink(const Time& duration);

    void GetAntennaGains(const Candidate& candidate,
                         uint32_t antennas,
                         std::vector<double>& gains) const override;

    BaseStationNetDevice& m_station;
    Medium& m_medium;
    PowerManager m_power;
    Slot m_downlink;
    Slot m_uplink;
    EventId m_event;

    Time m_interval;
    double m_intervalS{0};
    LinkContext m_context;
    Request m_request;
    IntervalReport m_report;
    bool m_uplinkBusy{false};

    /// The last allocation that radiated, from which the schedulers' rates are estimated.
    uint32_t m_lastAntennas{0};
    double m_lastTxW{0};
    size_t m_members{0};    ///< those that had joined the cell when the interval began
    size_t m_nextInTurn{0}; ///< among them

    std::vector<Demand> m_demands;
    std::vector<Candidate> m_uplinkCandidates;
    std::vector<Grant> m_uplinkGrants;
};

} // namespace ns3::mmimo
