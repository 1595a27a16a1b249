// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "ns3/mmimo-user-scheduler.h"

namespace ns3::mmimo
{

/**
 * \ingroup mmimo-mac
 * Gives the users with data equal numbers of subcarriers over time.
 */
class RoundRobinScheduler : public UserScheduler
{
  public:
    static TypeId GetTypeId();

  private:
    void OnGranted(const Candidate& candidate, double bits) override;
    void Begin(const std::vector<Demand>& demands) override;
    double GetPriority(const Demand& demand) override;
    double GetWeight(const Demand& demand, uint32_t streams) override;
    bool SharesEvenly() const override;

    std::unordered_map<uint32_t, double> m_had; ///< subcarriers; time without data earns no credit
    double m_fewest{0};
    bool m_declined{false}; ///< whether the allocator has ever left a user out
};

/**
 * \ingroup mmimo-mac
 * Serves the users whose rate is highest against their own average.
 */
class ProportionalFairScheduler : public UserScheduler
{
  public:
    static TypeId GetTypeId();

  protected:
    void OnGranted(const Candidate& candidate, double bits) override;
    void Begin(const std::vector<Demand>& demands) override;
    double GetPriority(const Demand& demand) override;
    double GetWeight(const Demand& demand, uint32_t streams) override;
    bool SharesByWeight() const override;

  private:
    /// A user's averages over the intervals.
    struct History
    {
        double bits{0};   ///< that were decoded
        double wasted{0}; ///< subcarriers that delivered nothing
    };

    double GetMeanBits(const Demand& demand);

    uint32_t m_averagingIntervals{0};
    std::unordered_map<uint32_t, History> m_histories;
};

/**
 * \ingroup mmimo-mac
 * Serves the users with the highest rates, which may starve the others.
 */
class MaxRateScheduler : public UserScheduler
{
  public:
    static TypeId GetTypeId();

  private:
    double GetPriority(const Demand& demand) override;
    bool PreventsStarvation() const override;
    bool SharesByWeight() const override;
};

} // namespace ns3::mmimo
