// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace ns3::mmimo::example
{

/// A user in a table of gains.
struct TableUser
{
    uint32_t cell{0}; ///< the two numbers of the file
    uint32_t user{0};
    uint32_t station{0};       ///< its cell's place among the gains
    std::vector<double> gains; ///< by station: the SNR at one antenna for 1 mW
    double pilotPowerMw{0};
    double downlinkPowerMw{0};
};

/**
 * Reads the columns cell, user, gain_bs<cell>_db, pilot_power_mw and dl_power_per_user_mw. A file
 * with several values in a deployment column needs the name of one.
 */
std::vector<TableUser> ReadGainTable(const std::string& path, const std::string& deployment);

} // namespace ns3::mmimo::example
