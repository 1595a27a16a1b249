// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "mmimo-slot-plan.h"

namespace ns3::mmimo
{

/**
 * The powers within a group of ZF beams, for fading without channel vectors. The nulls leave only
 * the errors of the estimates, of which each beam takes an exponential part. Those parts are
 * independent, so they are drawn as one sum.
 *
 * Signals are set and disturbances are added to, both laid out as the plan is.
 */
class NulledBeams
{
  public:
    NulledBeams(Medium& medium, const SlotPlan& plan);

    /// Whether a group is of this kind, and the channel's WeakInterference allows the sum.
    bool Has(size_t group) const;

    /// What the station expects at the granted powers.
    void Predict(size_t group, double* signalW, double* disturbanceW);

    /// What really arrives at the granted or the sent powers.
    void Receive(size_t group,
                 const std::vector<double>& powersW,
                 double* signalW,
                 double* disturbanceW);

  private:
    /// Subcarriers on which a beam has one power.
    struct Piece
    {
        size_t beam{0};
        Subcarriers part;
        double powerW{0};
    };

    void FindPieces(size_t group, const std::vector<double>& powersW);
    void AddLeaks(size_t group,
                  const std::vector<double>& powersW,
                  bool fades,
                  double* disturbanceW);

    Medium& m_medium;
    const SlotPlan& m_plan;

    std::vector<double> m_errors; ///< by beam: the gain of what the estimate misses of its user
    std::vector<Piece> m_pieces;
    PowerSum m_sum;
};

} // namespace ns3::mmimo
