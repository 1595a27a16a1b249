// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/mmimo-fixed-allocator.h"

#include "../internal/mmimo-attributes.h"
#include "../internal/mmimo-check.h"
#include "../internal/mmimo-note.h"
#include "internal/mmimo-planning.h"

#include "ns3/log.h"
#include "ns3/mmimo-units.h"

namespace ns3::mmimo
{

NS_LOG_COMPONENT_DEFINE("MmimoFixedAllocator");
NS_OBJECT_ENSURE_REGISTERED(FixedAllocator);

namespace
{

/// The most that a PowerModel can allow.
constexpr double MOST_DBM = 120;

} // namespace

TypeId
FixedAllocator::GetTypeId()
{
    static const TypeId tid =
        TypeBuilder<FixedAllocator, Allocator>("FixedAllocator")
            .Count("Antennas",
                   "The antennas that are always on.",
                   &FixedAllocator::m_antennas,
                   64,
                   {1, MAX_ANTENNAS})
            .Real(
                "TxPowerDbm",
                "What they radiate for data, as far as the limits allow. The default is the most.",
                &FixedAllocator::m_txDbm,
                MOST_DBM,
                {-100, MOST_DBM});
    return tid;
}

Allocation
FixedAllocator::Allocate(const Request& request)
{
    const PowerProfile& power = request.power;
    const uint32_t antennas = power.minAntennas == power.maxAntennas
                                  ? power.minAntennas
                                  : std::min(m_antennas, request.antennaCap);
    if (antennas < power.minAntennas || antennas > power.maxAntennas)
    {
        Refuse("Antennas is ",
               antennas,
               ", but must be from MinAntennas to MaxAntennas, ",
               power.minAntennas,
               " to ",
               power.maxAntennas);
    }
    const double txW = std::min(power.MaxTxW(antennas, request.budgetW), DbmToW(m_txDbm));
    if (!(txW > 0))
    {
        NS_LOG_INFO("Outage: " << request.budgetW << " W does not run " << antennas << " antennas");
        return {};
    }
    if (m_txDbm < MOST_DBM && DbmToW(m_txDbm) > txW * (1 + 1e-9))
    {
        Note("TxPowerDbm is ",
             m_txDbm,
             ", but the station's antennas, supply or controller allow less");
    }
    Allocation allocation = SpreadEvenly(request, antennas, txW);
    NS_LOG_INFO(ExplainGrants(request, allocation));
    return allocation;
}

} // namespace ns3::mmimo
