// SPDX-License-Identifier: GPL-2.0-only

#include "mmimo-pilots.h"

#include "ns3/mobility-model.h"

#include <algorithm>
#include <cmath>

namespace ns3::mmimo
{

PilotPlan
PlanPilots(const Terminals& terminals, uint32_t reuse)
{
    std::vector<size_t> groups;
    for (const Ptr<Terminal>& station : terminals.stations)
    {
        std::vector<double> nearestM(reuse, INFINITY);
        for (size_t other = 0; other < groups.size(); ++other)
        {
            // Rounded, so that a regular layout has exact ties.
            const double distanceM = std::round(
                station->GetMobility()->GetDistanceFrom(terminals.stations[other]->GetMobility()));
            nearestM[groups[other]] = std::min(nearestM[groups[other]], distanceM);
        }
        groups.push_back(static_cast<size_t>(std::max_element(nearestM.begin(), nearestM.end()) -
                                             nearestM.begin()));
    }

    PilotPlan plan;
    std::vector<size_t> users(groups.size());
    for (const Ptr<Terminal>& user : terminals.users)
    {
        if (user->station != Terminal::NO_STATION)
        {
            const size_t rank = users[user->station]++;
            plan.senders.resize(std::max(plan.senders.size(), (rank + 1) * reuse));
            plan.senders[rank * reuse + groups[user->station]].push_back(user->id);
        }
    }
    return plan;
}

} // namespace ns3::mmimo
