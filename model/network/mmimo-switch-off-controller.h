// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "ns3/mmimo-controller.h"

#include <memory>

namespace ns3::mmimo
{

class TrafficHistory;

/**
 * Seeks the cells that draw the least power, such that they carry the traffic and cover all but a
 * share of the users. It adds cells by greedy set cover, and drops them by beam search.
 *
 * \ingroup mmimo-network
 */
class SwitchOffController : public Controller
{
  public:
    static TypeId GetTypeId();

    SwitchOffController();
    ~SwitchOffController() override;

    void Decide(const NetworkView& view, Orders& orders) override;

  private:
    void DoInitialize() override;
    void CheckSettings() const;

    struct Decision;

    double m_maxLoad{0};
    double m_wakeLoad{0};
    double m_uncoveredShare{0};
    double m_coverageMarginDb{0};
    Time m_window;
    Time m_memory;
    Time m_extraWait;
    Time m_holdTime;
    Time m_paybackTime;

    std::unique_ptr<TrafficHistory> m_history;
    std::set<uint32_t> m_starting; ///< switched on, and not yet given their users
    std::vector<Time> m_heldUntil; ///< by cell
    Time m_nextSearch;
    double m_promised{0}; ///< the exposed share that an exchange of cells was planned with
};

} // namespace ns3::mmimo
