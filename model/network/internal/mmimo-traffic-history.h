// SPDX-License-Identifier: GPL-2.0-only

#pragma once

#include "mmimo-network-model.h"

#include <deque>

namespace ns3::mmimo
{

/// What the users offered in a controller's last periods, and where they were.
class TrafficHistory
{
  public:
    /// Adds a period, and forgets those before the span. It keeps the places once in each spacing.
    void Add(const NetworkView& view,
             const Rankings& rankings,
             const Time& spacing,
             const Time& span);

    /// From the start of the first period to the end of the last.
    Time GetSpan() const
    {
        return m_periods.front().end - m_periods.back().start;
    }

    /// The rates in the periods that make up a time, after skipping the latest few.
    Rates GetMean(const Time& span, size_t skipped = 0) const;

    /// Each user's highest mean of any window in the last span.
    Rates GetPeak(const Time& window, const Time& span) const;

    /// The shortest that a user's oldest packet had waited, at the looks of a whole last span.
    double GetStandingWaitS(uint32_t user, const Time& span) const;

    /// The share of the places that these cells do not cover with a margin.
    double GetUncoveredShare(const std::vector<bool>& on, double marginDb) const;

    /// The cells that cover a user where it is, each with its margin in dB.
    using Place = std::vector<std::pair<uint32_t, double>>;

  private:
    struct Period
    {
        Time start;
        Time end;
        Rates offered;
        std::vector<double> waitS{};
        std::vector<Place> places{};
    };

    /// The end of the fewest periods, from a first one on, that make up a time.
    size_t FindEnd(const Time& span, size_t first = 0) const;

    std::deque<Period> m_periods; ///< the latest first
    std::vector<bool> m_sends;    ///< by user: whether it has ever had uplink data
};

} // namespace ns3::mmimo
