// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include <cstddef>
#include <cstdint>

/// NR's modulation and coding schemes, and how often their blocks fail.
namespace ns3::mmimo::nr
{

constexpr uint32_t TOP_MCS = 27;

/// How far the schemes typically lie above Shannon's SINR: 4.5 dB.
constexpr double TYPICAL_GAP = 2.82;

/// Just above the threshold of MCS 3, which carries the most bits for each watt: 3.6 dB.
constexpr double THRIFTIEST_SINR = 2.3;

double GetBitsPerSymbol(uint32_t mcs);

/**
 * What one symbol on each subcarrier tells a decoder: the sum of log2(1 + SINR / gap), each limited
 * by the modulation. It adds up over the transmissions of a block.
 */
double GetInformation(uint32_t mcs, const double* sinr, size_t count);

/// The SINR at which one symbol tells a decoder so much.
double GetSinr(uint32_t mcs, double information);

/// The fastest scheme of which at most 10 % of blocks fail, or else the slowest.
uint32_t ChooseMcs(const double* sinr, size_t count);

/// Takes the information for each symbol of the block's first transmission.
double GetErrorProbability(uint32_t mcs, double informationPerSymbol);

} // namespace ns3::mmimo::nr
