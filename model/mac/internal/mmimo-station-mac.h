// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "../../power/internal/mmimo-power-manager.h"
#include "mmimo-demands.h"
#include "mmimo-price-ledger.h"
#include "mmimo-rank-selector.h"
#include "mmimo-slot.h"

namespace ns3::mmimo
{

/// A station's part in an interval: from the supply and the queues, through the allocator, to the
/// air.
class StationMac : private ChannelView
{
  public:
    /// The settings may change. They take effect in the next interval.
    StationMac(Phy& phy, const StationSettings& settings, StationCallbacks callbacks);
    StationMac(const StationMac&) = delete;
    StationMac& operator=(const StationMac&) = delete;

    const StationSettings& GetSettings() const
    {
        return m_wanted;
    }

    /// Between two intervals.
    void Attach(UserMac& user);

    /// Between two intervals: forgets a user. What it had not received waits in its queues.
    void Detach(uint32_t user);

    const Reach& GetReach() const
    {
        return m_reach;
    }

    /// They hold from the next SendDownlink on.
    void SetLimits(const PowerLimits& limits)
    {
        m_limits = limits;
    }

    /// The outer loop's factor on the SINR of one of its users.
    double GetMargin(uint32_t user, Direction direction) const
    {
        return m_roster.Find(user).GetLink(direction).GetAdaptation().GetMargin();
    }

    /// The station as of the last interval, with no users.
    SteadyState GetSteadyState() const;

    /// Holds from the next SendDownlink on. While it is coordinated, the station keeps its ledger.
    void SetTariff(Tariff tariff)
    {
        m_tariff = std::move(tariff);
    }

    /// What it has to tell other stations of the intervals since the last call.
    Statement TakeStatement()
    {
        return m_ledger.Close(m_phy.GetId());
    }

    /// Adds what it has delivered since the last call to the network's sums.
    void AddDeliveries(Deliveries& sums)
    {
        sums.bits += std::exchange(m_deliveries->bits, 0);
        sums.lateBits += std::exchange(m_deliveries->lateBits, 0);
    }

    /// Those sums, for the next SendDownlink.
    void SetDeliveries(const Deliveries& sums)
    {
        m_request.deliveries = sums;
    }

    /// The steps of an interval, in their order.
    /// @{
    void SendDownlink(const Timing& timing);
    void ReceiveDownlink();
    void SendUplink(const Timing& timing);
    void ReceiveUplink();
    /// @}

  private:
    void BeginInterval(const Timing& timing);
    /// Sets the data symbols and the feedback delay of the interval's part in a direction.
    void BeginSlot(Direction direction);
    /// The present slot, with the symbols that as many layers as in the last one would leave.
    LinkContext Foresee(Direction direction) const;
    /// The symbols for which ranks are chosen: with micro-DTX, a higher rate saves all but one.
    double GetRankSymbols() const;
    /// That of Request, for a slot of this length.
    double GetLeastTimeShare(double slotS) const;
    /// Leaves the downlink's candidates in the request.
    void Schedule(const PowerOffer& offer);
    /// The antennas and the sleep of the interval, and its grants if it has a downlink.
    Allocation Decide(const PowerOffer& offer);
    Allocation Allocate(const PowerOffer& offer);
    /// In an interval with no downlink, the station keeps its antennas unless it goes to sleep.
    Allocation Listen(const PowerOffer& offer);
    /// The sleep that the station takes by itself in this interval, whatever its allocator says.
    Sleep GetIdleSleep() const;
    /// Withholds the data of a final allocation if the station slept through the pilots.
    void AwaitPilots(const PowerOffer& offer, Allocation& allocation);
    /// Grants the uplink of this interval to those who have data by now.
    void PlanUplink();

    /// Tells the energy models of users what their radios did in the interval.
    void ChargeUsers() const;

    void GetAntennaGains(const Candidate& candidate,
                         uint32_t antennas,
                         std::vector<double>& gains) const override;
    double GetFirstSlotS(Direction direction, double asleepS) const override;

    Phy& m_phy;
    Medium& m_medium;
    const StationSettings& m_wanted;
    StationSettings m_settings; ///< those of the present interval
    StationCallbacks m_callbacks;

    Roster m_roster;
    PowerLimits m_limits;
    PowerManager m_power;
    Reach m_reach{m_phy, m_wanted};
    Demands m_downlinkDemands{Direction::DOWNLINK, m_phy, m_roster, m_reach, m_settings};
    Demands m_uplinkDemands{Direction::UPLINK, m_phy, m_roster, m_reach, m_settings};
    RankSelector m_downlinkRanks{Direction::DOWNLINK, m_phy, m_roster, m_settings};
    RankSelector m_uplinkRanks{Direction::UPLINK, m_phy, m_roster, m_settings};
    Slot m_downlink{Direction::DOWNLINK, m_phy, m_roster, m_settings, m_callbacks};
    Slot m_uplink{Direction::UPLINK, m_phy, m_roster, m_settings, m_callbacks};

    /// Its users' queues count in it, and may outlast the station.
    struct Meter : Deliveries
    {
        double targetS{0};
    };

    const std::shared_ptr<Meter> m_deliveries{std::make_shared<Meter>()};
    Tariff m_tariff;
    PriceLedger m_ledger;

    Timing m_timing;
    bool m_microDtx{false}; ///< the uplink is then granted at the start, when its symbols are paid
    LinkContext m_context;
    Request m_request;
    double m_uplinkDataShare{1};
    IntervalReport m_report;
    uint32_t m_heldAntennas{0};                ///< those of the last interval
    std::vector<Candidate> m_uplinkCandidates; ///< empty unless the uplink is on the air
    std::vector<Grant> m_uplinkGrants;
    Time m_idleSince;      ///< the end of the last interval in which data waited
    bool m_napping{false}; ///< whether its light or deep sleep is its own, and not its allocator's
    Time m_reportsFrom;    ///< when reports arrive that were measured after it was last deaf
    bool m_hasEstimates{true}; ///< of the present coherence block
    bool m_withheld{false};    ///< whether this interval's data waits for them

    /// The last allocation that radiated, from which the scheduler's rates are estimated.
    /// @{
    uint32_t m_lastAntennas{0};
    double m_lastTxW{0};
    /// @}
};

} // namespace ns3::mmimo
