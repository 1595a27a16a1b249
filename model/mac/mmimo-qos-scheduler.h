// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "ns3/mmimo-schedulers.h"

namespace ns3::mmimo
{

/**
 * \ingroup mmimo-mac
 * Proportional fair, with each user's weight raised exponentially as its traffic classes use up
 * their delay budgets or fall behind their guaranteed rates: the exponential rule.
 */
class QosScheduler : public ProportionalFairScheduler
{
  public:
    static TypeId GetTypeId();

  private:
    double GetPriority(const Demand& demand) override;
    double GetWeight(const Demand& demand, uint32_t streams) override;
    bool SharesByWeight() const override;
    void Reweigh(const std::vector<Demand>& demands, std::vector<Candidate>& candidates) override;

    /// What the user's most urgent class multiplies its weight by.
    double GetFactor(const Demand& demand) const;

    double m_urgency{0};
};

} // namespace ns3::mmimo
