// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/mmimo-qos-scheduler.h"

#include "../internal/mmimo-attributes.h"
#include "../internal/mmimo-time.h"

#include "ns3/log.h"

#include <cmath>

namespace ns3::mmimo
{

NS_LOG_COMPONENT_DEFINE("MmimoQosScheduler");
NS_OBJECT_ENSURE_REGISTERED(QosScheduler);

TypeId
QosScheduler::GetTypeId()
{
    static const TypeId tid = TypeBuilder<QosScheduler, ProportionalFairScheduler>("QosScheduler")
                                  .Real("Urgency",
                                        "The factor on a user's weight once a class has used up "
                                        "its delay budget, for each rank of priority",
                                        &QosScheduler::m_urgency,
                                        1000,
                                        {1, 1e6});
    return tid;
}

double
QosScheduler::GetFactor(const Demand& demand) const
{
    double exponent = 0;
    for (const ClassDemand& waiting : demand.classes)
    {
        const double budgetS = ToSeconds(waiting.trafficClass->delayBudget);
        if (budgetS > 0 && waiting.waitS > budgetS)
        {
            NS_LOG_INFO("User " << demand.candidate.user << " has waited " << waiting.waitS
                                << " s in a class whose budget is " << budgetS << " s");
        }
        const double used = budgetS > 0 ? waiting.waitS / budgetS : 1;
        exponent = std::max(exponent, waiting.rank * std::min(used, waiting.credit));
    }
    return std::pow(m_urgency, exponent);
}

double
QosScheduler::GetPriority(const Demand& demand)
{
    return ProportionalFairScheduler::GetPriority(demand) * GetFactor(demand);
}

double
QosScheduler::GetWeight(const Demand& demand, uint32_t streams)
{
    return ProportionalFairScheduler::GetWeight(demand, streams) * GetFactor(demand);
}

bool
QosScheduler::SharesByWeight() const
{
    return true;
}

void
QosScheduler::Reweigh(const std::vector<Demand>& demands, std::vector<Candidate>& candidates)
{
    // An allocator gives power by weight, and more power is of no use to a queue that already fits.
    // So those users get the weight of the heaviest whose queue does not.
    const auto fits = [&](const Candidate& candidate) {
        const auto demand = std::find_if(demands.begin(), demands.end(), [&](const Demand& own) {
            return own.candidate.user == candidate.user;
        });
        return candidate.queuedBits <= demand->bitsPerSubcarrier * candidate.subcarriers.count;
    };
    std::vector<Candidate*> fitting;
    double heaviest = 0;
    for (Candidate& candidate : candidates)
    {
        if (fits(candidate))
        {
            fitting.push_back(&candidate);
        }
        else
        {
            heaviest = std::max(heaviest, candidate.weight);
        }
    }
    for (Candidate* candidate : fitting)
    {
        candidate->weight = heaviest > 0 ? heaviest : 1;
    }
}

} // namespace ns3::mmimo
