// SPDX-License-Identifier: GPL-2.0-only

#include "mmimo-price-memory.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace ns3::mmimo
{

void
PriceMemory::Average(const std::vector<double>& leastSteps, std::vector<Statement>& statements)
{
    // Only the shares are averaged. The network's sums of power and of loss follow at once.
    const auto findGrowth = [&](Statement::Profile Statement::User::*profile) {
        double now = 0;
        double before = 0;
        for (const Statement& statement : statements)
        {
            for (const auto& [id, user] : statement.users)
            {
                if (const auto mean = m_means.find({statement.station, id}); mean != m_means.end())
                {
                    now += (user.*profile).sum();
                    before += (mean->second.user.*profile).sum();
                }
            }
        }
        return std::isfinite(now / before) ? now / before : 1;
    };
    const double powerGrowth = findGrowth(&Statement::User::beamW);
    const double lossGrowth = findGrowth(&Statement::User::loss);

    auto last = std::exchange(m_means, {});
    for (size_t b = 0; b < statements.size(); ++b)
    {
        Statement& statement = statements[b];
        statement.radiatedW = 0;
        for (auto& [id, user] : statement.users)
        {
            const Mean& mean = last[{statement.station, id}];
            const double step = std::max(leastSteps[b], 1 / (mean.periods + 1));
            const double kept = 1 - step;
            user.loss = step * user.loss + kept * lossGrowth * mean.user.loss;
            user.beamW = step * user.beamW + kept * powerGrowth * mean.user.beamW;
            user.replacedW = step * user.replacedW + kept * powerGrowth * mean.user.replacedW;
            statement.radiatedW += user.beamW.sum();
            m_means[{statement.station, id}] = {user, mean.periods + 1};
        }
    }
}

} // namespace ns3::mmimo
