// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "ns3/spectrum-phy.h"

#include <vector>

namespace ns3::mmimo
{

/// A station's or a user's radio, as the channel sees it.
class Terminal : public SpectrumPhy
{
  public:
    static constexpr uint32_t NO_STATION = UINT32_MAX;

    uint32_t id{0};               ///< among the channel's stations, or among its users
    uint32_t station{NO_STATION}; ///< that a user is attached to
    double noiseFactor{1};
    double maxTxW{0}; ///< of a user
};

/// The radios on one channel, by their ids.
struct Terminals
{
    std::vector<Ptr<Terminal>> stations;
    std::vector<Ptr<Terminal>> users;
};

} // namespace ns3::mmimo
