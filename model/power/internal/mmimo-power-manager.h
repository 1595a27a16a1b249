// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "ns3/mmimo-power-model.h"
#include "ns3/mmimo-power-profile.h"
#include "ns3/mmimo-power-supply.h"
#include "ns3/mmimo-types.h"
#include "ns3/nstime.h"

#include <optional>

namespace ns3::mmimo
{

/// What a controller allows a station.
struct PowerLimits
{
    bool on{true};
    uint32_t maxAntennas{MAX_ANTENNAS};
    double maxTxW{MAX_POWER_W};

    PowerProfile Cap(PowerProfile profile) const
    {
        profile.maxAntennas = std::clamp(maxAntennas, profile.minAntennas, profile.maxAntennas);
        profile.maxTxW = std::min(profile.maxTxW, maxTxW);
        return profile;
    }
};

/// What a station may use in an interval.
struct PowerOffer
{
    double supplyW{0};    ///< what the supply gives
    double budgetW{0};    ///< what is left of it for the allocator
    PowerProfile profile; ///< with the antenna limits that hold in this interval
    /// Whether the allocator is asked. It is not when off, in outage, or on the way out of sleep.
    bool open{false};
    Sleep sleep{Sleep::AWAKE}; ///< the state that the last interval ended in
};

/// What a station did with an offer.
struct PowerUse
{
    uint32_t antennas{0}; ///< none, when not asleep, is an outage
    double txW{0};        ///< allocated
    double meanTxW{0};    ///< really radiated, averaged over the whole interval
    Sleep sleep{Sleep::AWAKE};
    double uplinkShare{0};   ///< of the interval: all but the downlink
    double syncShare{0};     ///< of the interval, for synchronisation signals
    double syncBandShare{0}; ///< of the band, for those
    /// The shares of the downlink's time, and of the rest, that it pays for. 1 without MicroDtx.
    /// @{
    double sendingShare{1};
    double receivingShare{1};
    /// @}
};

/**
 * A station's power state from one interval to the next: off, outage, sleep and waking antennas.
 *
 * In each interval the station calls Begin. While the offer is open it runs the allocator and
 * calls Negotiate, which asks for at most one more run. It ends with Commit.
 */
class PowerManager
{
  public:
    /// Starts an interval. The offer stays valid, and follows Negotiate, until the next one.
    const PowerOffer& Begin(const PowerModel& model,
                            PowerSupply& supply,
                            const Time& interval,
                            const PowerLimits& limits = {});

    /**
     * Tells what the allocator wants.
     *
     * \return true if the allocation stands. Otherwise the offer has changed: it is closed because
     * the station must wake first, or it is narrowed to the antennas that can be had now, and the
     * allocator's answer to that is final.
     */
    bool Negotiate(uint32_t antennas, Sleep sleep);

    /**
     * The deepest sleep, up to the wanted one, that the station can be out of again in so much time
     * from the interval's start. It enters none that would not repay its transition by then.
     */
    Sleep LimitSleep(Sleep wanted, double untilS) const;

    /// A run that begins with the station's own sleep has the antennas ready that its allocator
    /// wants.
    void KeepReady(uint32_t antennas)
    {
        m_antennas = m_antennas == 0 ? antennas : m_antennas;
    }

    /// After Negotiate: whether this interval goes towards switching antennas on.
    bool IsWakingAntennas() const
    {
        return m_wakingAntennas > 0 || m_antennaWakeW > 0;
    }

    /// Ends the interval and charges the supply. With a closed offer, the use is empty.
    PowerDraw Commit(PowerSupply& supply, const PowerUse& use);

    /// The state of the interval that was last committed.
    State GetState() const
    {
        return m_state;
    }

  private:
    /// What is left of a wake-up, which ends when its time has passed and its energy is paid.
    struct Transition
    {
        double leftS{0};
        double leftJ{0};

        /// The power that spreads the energy evenly over the intervals that remain.
        double DueW(double intervalS) const;
        void Advance(double intervalS, double paidW);
        bool IsOver() const;
    };

    /// Pays for the antennas that are waking, and adds to them if more are wanted.
    void WakeAntennas(uint32_t wanted);
    /// Switches off the antennas that hysteresis, or the budget, no longer keeps on.
    void ReleaseAntennas(uint32_t wanted);
    /// The most that may go to antennas which nobody uses yet, or any more, beside these.
    double SpareW(uint32_t antennas) const;

    /// Those that micro sleep keeps ready.
    uint32_t GetReadyAntennas() const;

    /// Adds the energy of a share of the interval at a point. A negative share takes it away.
    void Charge(EnergyParts& parts, double share, const PowerModel::OperatingPoint& point) const;
    /// Adds what synchronisation signals add to an interval that is awake or in micro sleep.
    void ChargeSync(EnergyParts& parts, const PowerUse& use) const;
    /// An interval without antennas.
    PowerDraw GetRestingDraw(double staticW, double transitionW) const;

    PowerDraw CommitAwake(const PowerUse& use);
    PowerDraw CommitAsleep(Sleep sleep);
    PowerDraw CommitOutage();
    PowerDraw CommitOff();

    const PowerModel* m_model{nullptr}; ///< from Begin to Commit
    PowerOffer m_offer;
    PowerProfile m_hardware; ///< with the antenna limits of the model
    SwitchingCost m_switching;
    Time m_interval;
    double m_intervalS{0};
    State m_state{State::IDLE};
    bool m_powered{false}; ///< whether the supply is enough to run in this interval

    bool m_on{true};                     ///< as it is ordered
    std::optional<Transition> m_restart; ///< from when it is switched off until it is back

    Sleep m_sleep{Sleep::AWAKE};
    Transition m_stationWake;
    bool m_wakes{false}; ///< whether that, or a restart, begins in this interval

    uint32_t m_antennas{0};       ///< on, or ready when sleep ends; 0 before the first allocation
    uint32_t m_wakingAntennas{0}; ///< on their way, together
    Transition m_antennaWake;
    double m_antennaWakeW{0}; ///< what they take of this interval's supply
    double m_surplusS{0};     ///< for how long fewer antennas than are on have been wanted
    uint32_t m_mostWanted{0}; ///< in that time
};

} // namespace ns3::mmimo
