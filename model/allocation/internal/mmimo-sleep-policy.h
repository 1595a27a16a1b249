// SPDX-License-Identifier: GPL-2.0-only

#pragma once

#include "mmimo-least-energy.h"

namespace ns3::mmimo
{

/// What a SleepPolicy keeps from one interval to the next.
struct SleepMemory
{
    double busyS{0};           ///< when data was last waiting
    double servedS{-HUGE_VAL}; ///< when any was last served

    /// The blocks of the oldest backlog whose results are not known yet.
    /// @{
    double retryS{0}; ///< when the last would be sent again
    double lateS{0};  ///< when their bits become late
    double worthJ{0}; ///< of those being in time, times the chance that they have failed
    /// @}
};

/// The sleep that costs nothing to leave, if the station has one.
inline Sleep
GetLightest(const Request& request)
{
    return request.power.CostOf(Sleep::MICRO).available ? Sleep::MICRO : Sleep::AWAKE;
}

/// When a station sleeps and how deeply, for the least energy plus the price of the late bits.
class SleepPolicy
{
  public:
    /**
     * For one interval. The arguments must outlive it.
     *
     * \param allLateW what it would be worth not to have all of the traffic late
     */
    SleepPolicy(const Request& request,
                const LeastEnergy::Terms& terms,
                double allLateW,
                SleepMemory& memory);

    /// The cheapest state for a station with nothing to do.
    Sleep Choose() const;

    /// A state, or micro sleep if a retransmission would lose more by it than it saves till then.
    Sleep AwaitFeedback(Sleep state) const;

    /// Whether a backlog should wait for another interval in a state.
    bool Gathers(const LeastEnergy& backlog, Direction direction, Sleep state) const;

    void NoteService(const LeastEnergy& backlog);

    /// Until the first slot for data, if the station stayed in a state for so long and then woke.
    double GetReadyS(Direction direction, Sleep state, double fromS) const;

    /// Awake, that is on the fewest antennas.
    double GetRestW(Sleep state) const;

  private:
    /// Against micro sleep, or against being awake where that is cheaper.
    double GetSavedW(Sleep state) const;

    const Request& m_request;
    const LeastEnergy::Terms& m_terms;
    double m_allLateW;
    SleepMemory& m_memory;
};

} // namespace ns3::mmimo
