// SPDX-License-Identifier: GPL-2.0-only

#pragma once

#include "mmimo-lateness.h"
#include "mmimo-planning.h"

namespace ns3::mmimo
{

/**
 * Speed scaling for the backlog of one direction: the antennas, the powers and the time that send
 * it with the least energy, plus the price of the bits that are late.
 */
class LeastEnergy
{
  public:
    /// What holds for both directions of an interval.
    struct Terms
    {
        const TrafficRecord& traffic;
        Deadline deadline;
        /// The antenna counts to choose from, all of which leave power to radiate.
        /// @{
        uint32_t fewest{0};
        uint32_t most{0};
        /// @}
        double margin{1}; ///< by which each SINR is planned above its need
        Prices prices{};  ///< of the signal, in watts that other cells then draw
        /// A backlog's late bits cost as much as its fastest sending if they are this share of it.
        double lateShare{0};
        double restW{0}; ///< what the station draws once the backlog is gone
        double wakeS{0}; ///< that this rest takes to leave
    };

    /// A point of the search.
    struct Setting
    {
        uint32_t antennas{0};
        uint32_t slowdown{0}; ///< in steps, from the shortest time that those antennas allow
    };

    /// For a backlog whose first slot is so far off. The request and the terms must outlive it.
    LeastEnergy(const Request& request, Direction direction, const Terms& terms, double startS);

    /// Whether no user with data can be served.
    bool IsEmpty() const
    {
        return m_users.empty();
    }

    /// Searches from a setting on, and gives the best. The functions below tell of that one.
    Setting Solve(Setting start);

    /// Until all of the backlog is sent.
    double GetTimeS() const
    {
        return m_timeS;
    }

    /// Whether even the highest rate leaves too many bits late.
    bool IsHurried() const
    {
        return m_leastLateBits > m_terms.lateShare * m_weightBits;
    }

    /// What it would cost in late bits to begin at a later time, as the joules that they are worth.
    double GetWaitingJ(double startS) const
    {
        return m_joulesPerLateBit * (GetLateBits(startS - m_startS) - GetLateBits(0));
    }

    double GetEnergyJ() const
    {
        return m_energyJ;
    }

    /// What it would cost if the bits of one interval were late.
    double GetIntervalsWorthJ() const
    {
        return m_joulesPerLateBit * m_weightBits * std::min(1.0, m_request.intervalS / m_timeS);
    }

    /// In the downlink.
    Allocation GetAllocation() const;

  private:
    struct User
    {
        PlannedLink link;
        uint32_t id;
        Subcarriers subcarriers;
        double bits;
        double symbolsPerS;
        double leftS;                 ///< until its oldest bit is late
        double dueBitsPerSymbol;      ///< that its deadline asks for
        double leastBitsPerSymbol{0}; ///< as much of that as it gets at any cost
        double dimensions{0};
        double bitsPerSymbol{0};
        double share{0};  ///< of its noise and its subband's leak, which it needs as power
        double powerW{0}; ///< on each subcarrier
        double timeS{0};
    };

    void SetAntennas(uint32_t antennas);
    /// Sets the powers, the times and the energy above rest.
    void SetSlowdown(uint32_t slowdown);
    /// Rates with which all end within a time, and each by its deadline.
    void SetRates(double timeS);
    /// The least powers for those.
    void InvertChannels();
    /// Lowers the highest powers to a common level, at which all are within the limit.
    void CapPowers();
    /// Sets the times that the powers give, and tells the sum of their products.
    double SetTimes();
    double GetTimeS(const User& user, double ownW, double allW) const;
    /// Of the backlog, and of the arrivals that it holds up.
    double GetLateBits(double waitS) const;

    const Request& m_request;
    const Terms& m_terms;
    double m_startS;
    bool m_down;
    uint32_t m_fewest;
    uint32_t m_most;
    double m_fairW;
    double m_idleW; ///< above rest
    std::vector<User> m_users;
    double m_turnS{0}; ///< in which each user is served once
    double m_bits{0};
    double m_weightBits{0}; ///< the same, as they count when they are late
    bool m_endless{false};  ///< whether a buffer is always full
    double m_leastLateBits{0};
    double m_joulesPerLateBit{0};
    double m_energyJ{0};
    double m_othersJ{0}; ///< that other cells then draw

    uint32_t m_antennas{0};
    double m_mostW{0};     ///< that they may radiate
    double m_shortestS{0}; ///< that they need for the slowest user
    double m_timeS{0};
    bool m_capped{false}; ///< whether the users need more than that power
};

/// The least draw of a station that can send at once.
double GetIdleW(const Request& request, uint32_t fewest);

/// Until the synchronisation signals that end a sleep which begins now; infinite without any.
double GetUntilSyncS(const Request& request);

/// The power that costs all cells what the most would cost this one.
double GetFairTxW(const Request& request, const LeastEnergy::Terms& terms);

/// The rate of a candidate that has the station to itself, with the best of these antennas.
double GetSoleBps(const Request& request,
                  Direction direction,
                  const Candidate& user,
                  const LeastEnergy::Terms& terms);

} // namespace ns3::mmimo
