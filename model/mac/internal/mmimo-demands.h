// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "mmimo-reach.h"
#include "mmimo-roster.h"
#include "mmimo-separation.h"
#include "mmimo-uplink-budget.h"

namespace ns3::mmimo
{

/// The users of one direction that have data and are in reach, described for a scheduler and an
/// allocator.
class Demands
{
  public:
    /// What all of them have waiting.
    struct Backlog
    {
        double bits{0};
        double waitS{0};
    };

    Demands(Direction direction,
            const Phy& station,
            const Roster& roster,
            const Reach& reach,
            const StationSettings& settings);

    /// Looks at the queues.
    Backlog Collect(const LinkContext& context);

    bool IsEmpty() const
    {
        return m_demands.empty();
    }

    /// Lets the scheduler place the users, for a station with so many antennas and so much power.
    void Schedule(const LinkContext& context,
                  const Request& request,
                  uint32_t antennas,
                  double txW,
                  std::vector<Candidate>& candidates);

    /// Each user of the uplink as Request::uplinkCandidates has it.
    void DescribeAlone(const LinkContext& context,
                       const Request& request,
                       std::vector<Candidate>& candidates);

    /// The first user in reach after the last one that had data, with nothing queued, if any.
    void DescribeNextInTurn(std::vector<Candidate>& candidates) const;

    /// Those of the last Schedule, in the uplink.
    const UplinkBudgets& GetBudgets() const
    {
        return m_budgets;
    }

  private:
    Candidate Describe(Attachment& attachment) const;
    void DrawUpBudgets(const RateModel& rates);

    Direction m_direction;
    const Phy& m_station;
    Medium& m_medium;
    const Roster& m_roster;
    const Reach& m_reach;
    const StationSettings& m_settings;

    std::vector<Demand> m_demands;
    UplinkBudgets m_budgets;
    ChannelDirections m_directions;
    size_t m_nextInTurn{0};
};

} // namespace ns3::mmimo
