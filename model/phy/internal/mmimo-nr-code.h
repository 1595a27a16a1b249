// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>

/// NR's modulation and coding schemes, and how often their blocks fail.
namespace ns3::mmimo::nr
{

constexpr uint32_t TOP_MCS = 27;

/// How far the schemes typically lie above Shannon's SINR: 4.5 dB.
constexpr double TYPICAL_GAP = 2.82;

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

/// A scheme on the first subcarriers of a grant.
struct Format
{
    uint32_t mcs{0};
    uint32_t subcarriers{0};
};

/**
 * The format with the most bits of which at most 0.1 % of blocks fail, when the power of all the
 * subcarriers may be put on fewer, down to the fewest. There is none if no scheme is that safe.
 */
std::optional<Format> ChooseFormat(const double* sinr, uint32_t count, uint32_t fewest);

/**
 * The bits that ChooseFormat gets from each symbol of a grant with a flat SINR, if it may narrow to
 * one subcarrier. Where even that is below the slowest scheme, HARQ takes several transmissions.
 */
double PredictBitsPerSymbol(double sinr, uint32_t count);

/// The least concave function of the SINR that is nowhere below PredictBitsPerSymbol.
double BoundBitsPerSymbol(double sinr);

} // namespace ns3::mmimo::nr
