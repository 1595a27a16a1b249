// SPDX-License-Identifier: GPL-2.0-only

#pragma once

#include "../../mac/internal/mmimo-price-ledger.h"

namespace ns3::mmimo
{

/// The running means of each user's beam and loss, at which prices are set (doc/coordination.rst).
class PriceMemory
{
  public:
    /**
     * Takes in a period's statements, and puts the means in them. It forgets who is in none.
     *
     * \param leastSteps for each statement, the least weight of its period in the means
     */
    void Average(const std::vector<double>& leastSteps, std::vector<Statement>& statements);

  private:
    struct Mean
    {
        Statement::User user;
        double periods{0};
    };

    std::map<std::pair<uint32_t, uint32_t>, Mean> m_means; ///< by station and user
};

} // namespace ns3::mmimo
