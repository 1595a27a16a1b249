// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "ns3/mmimo-allocation.h"

namespace ns3::mmimo
{

/// What a LoadAllocator learns from the intervals that it has sent: what delay and power cost.
class LoadMultipliers
{
  public:
    /// The constraint: at most this share of the bits waits longer than the target.
    struct Promise
    {
        double targetS;
        double lateShare;
    };

    /// Notes an allocation. A second one for the same interval replaces the first.
    void Record(const Request& request, const Allocation& allocation, Promise promise);

    /// Takes in what was recorded before this time.
    void Advance(double timeS);

    /**
     * The constraint's virtual queue (Neely, 2010): the late bits beyond their share, in units of
     * the largest recent backlog.
     */
    double GetDebt() const;

    /**
     * What its power costs other cells, in consumed watts: the mean of the prices that it was
     * given, or without any an estimate that takes those cells to be like its own.
     */
    Prices GetPrices(const Request& request) const;

  private:
    struct Sums
    {
        double debt{0};
        double unitBits{0};
        double radiatedW{0};
        double againstNoiseW{0}; ///< the part of that which noise alone would take
        double intervals{0};
        Prices prices{};
    };

    Sums m_settled;
    Sums m_latest;
    double m_latestS{0};
};

/// A candidate's gain as its link counts on it, after the outer loop.
inline double
TrustedGain(const Candidate& candidate)
{
    return candidate.gain * std::min(candidate.margin, 1 + candidate.interference);
}

} // namespace ns3::mmimo
