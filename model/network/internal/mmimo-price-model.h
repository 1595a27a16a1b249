// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "../../allocation/internal/mmimo-plan.h"

#include "ns3/mmimo-appraisal.h"

#include <map>

// The steps and symbols are those of doc/coordination.rst.

namespace ns3::mmimo
{

/// Stations plan on interference reports that lag, so prices lead them by at most 3 dB at a time.
constexpr double MOST_POWER_FACTOR = 2;

/// What a user hears, and the rate that it is planned to make of that.
struct Listener
{
    double noiseW{0};
    std::vector<double> gains;  ///< of each other station, with its present antennas and beams
    std::vector<double> slopes; ///< of those against the antennas
    double totalW{0};           ///< n: the noise and the other stations

    double hz{0};
    double sinr{0};
    /// With the present powers as 1: its noise is the share of totalW in all that disturbs it.
    PlannedLink link{};
    const Request* request{nullptr}; ///< for its rate
};

/// The row that a station sends to all others: what they and the noise cost its users.
struct CellLosses
{
    double radiatedW{0};
    double antennas{0};
    std::optional<PowerCost> powerCost{};

    double noise{0};                      ///< D: the slope of the loss against ln(noise)
    std::vector<double> perWatt{};        ///< of each station, with its present antennas
    std::vector<double> perWattAntenna{}; ///< the slope of that against its antennas
    /// By user of another cell: that slope for a watt in its beam, which shares a pilot with ours.
    std::map<uint32_t, double> perBeamWattAntenna{};
    std::vector<Listener> listeners{};

    /// Counts a user who loses so much for each watt that it hears: its multiplier t.
    void Add(const Listener& listener, double lossPerW);
};

/// The factors on the stations' powers that maximise a lower bound on the network's objective.
std::vector<double> AnticipatePowers(const std::vector<CellLosses>& cells);

/// Each station's prices, at the anticipated powers.
std::vector<Prices> ComputePrices(const std::vector<CellLosses>& cells,
                                  const std::vector<double>& factors);

} // namespace ns3::mmimo
