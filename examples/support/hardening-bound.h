// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "gain-table.h"

#include "ns3/mmimo-types.h"

#include <functional>

namespace ns3::mmimo::example
{

struct BoundSettings
{
    uint32_t antennas{64};
    Precoder precoder{Precoder::MRT};
    uint32_t pilotReuse{1};
    uint32_t coherenceSymbols{200};
    uint32_t realizations{10000};
    uint64_t key{0}; ///< of the fading
};

/**
 * Each user's downlink spectral efficiency, if it knows only the mean of its channel (Bjornson,
 * Hoydis and Sanguinetti, "Massive MIMO Networks", 2017). Station s is in pilot group s modulo the
 * reuse, and a cell's users take their group's pilots in the order of their numbers.
 *
 * \param progress is told the share that is done
 */
std::vector<double> ComputeHardeningBound(const std::vector<TableUser>& users,
                                          const BoundSettings& settings,
                                          const std::function<void(double)>& progress = {});

} // namespace ns3::mmimo::example
