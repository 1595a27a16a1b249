// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "mmimo-power-split.h"

namespace ns3::mmimo
{

/// A change to the streams of one subband of a plan. Streams are given as candidates of the
/// request.
struct Move
{
    static constexpr size_t NOBODY = std::numeric_limits<size_t>::max();
    static constexpr size_t EVERYBODY = NOBODY - 1;

    size_t subband;
    size_t drop;         ///< may be EVERYBODY
    size_t add;          ///< may be EVERYBODY, which is as many as fit
    size_t lead{NOBODY}; ///< is added too, and starts at its ceiling
    size_t alsoAdd{NOBODY};

    size_t served{0}; ///< the streams that it leaves, once it has been tried
    double loss{0};   ///< the rate that it cost at the same antennas and power
};

/// Proposes and makes changes to who is served.
class StreamMover
{
  public:
    StreamMover(const Request& request, uint32_t mostAntennas);

    /// Appends the moves that are most likely to improve a subband.
    void List(const Plan& plan, size_t index, std::vector<Move>& moves) const;

    /// Makes a move, and shares the subband's power out afresh.
    void Apply(const Move& move, Plan& plan, PlannedSubband& subband) const;

    size_t MostStreams(const PlannedSubband& subband, uint32_t antennas) const;

    /// A stream's weighted rate if it were one of so many with equal power.
    double EqualShareValue(const Plan& plan,
                           const PlannedStream& stream,
                           const PlannedSubband& subband,
                           size_t streams) const;

  private:
    /// Appends moves in which one stream fills its queue and leaves the rest to one or two others.
    void ListLeads(const Plan& plan, size_t index, std::vector<Move>& moves) const;

    const Request& m_request;
    uint32_t m_mostAntennas;
};

} // namespace ns3::mmimo
