// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "ns3/mmimo-power-profile.h"

#include <functional>

namespace ns3::mmimo
{

/// How a real antenna count becomes a whole one.
/// \ingroup mmimo-allocation
enum class Rounding
{
    BEST,  ///< the better neighbour, with the rest of the budget radiated: the integer optimum
    FLOOR, ///< the paper's: round down and keep the power
};

/// The paper's problem: maximise B log2(antennas x radiated power) within C1 to C4.
/// \ingroup mmimo-allocation
struct DualProblem
{
    PowerProfile power;
    double budgetW{100};     ///< P_PG
    double bandwidthHz{5e6}; ///< B, which scales the multipliers and nothing else
};

/// An antenna count that need not be whole, and the power radiated over all subcarriers.
/// \ingroup mmimo-allocation
struct RelaxedPoint
{
    double antennas{0};
    double txPowerW{0};
};

/// The state of the solver after some iterations. In outage, all its numbers are 0.
/// \ingroup mmimo-allocation
struct DualIterate
{
    uint32_t iteration{0}; ///< the steps taken; 0 is the cold start
    uint32_t antennas{0};  ///< meets C1 to C4 together with txPowerW
    double txPowerW{0};

    double lambda{0};     ///< the price of radiated power (C1), in bit/s per watt
    double beta{0};       ///< the price of consumed power (C2), in bit/s per watt
    RelaxedPoint wanted;  ///< what the subproblem buys at these prices; it may break C1 and C2
    RelaxedPoint relaxed; ///< the same, cut back until it is feasible
    /// The dual value less the objective at the relaxed point, which is at most so far from
    /// optimal.
    double dualityGapBpsHz{0};
};

/// Sees the iterates of SolveDual.
/// \ingroup mmimo-allocation
using DualObserver = std::function<void(const DualIterate&)>;

/**
 * Runs the dual decomposition of Ng and Schober from a cold start, with no heap allocation. It
 * stops early when the multipliers are optimal, which takes at most four iterations.
 *
 * \param problem one user in one cell
 * \param rounding how the antenna count becomes a whole number
 * \param maxIterations the most updates of the multipliers
 * \param observer sees the cold start and each iterate after it; in outage there are none
 * \return the last iterate
 * \throws std::invalid_argument if the problem has a value out of range
 * \ingroup mmimo-allocation
 */
DualIterate SolveDual(const DualProblem& problem,
                      Rounding rounding = Rounding::BEST,
                      uint32_t maxIterations = 5,
                      const DualObserver& observer = {});

} // namespace ns3::mmimo
