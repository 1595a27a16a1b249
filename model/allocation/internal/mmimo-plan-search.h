// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "mmimo-power-split.h"
#include "mmimo-stream-moves.h"

#include <utility>

namespace ns3::mmimo
{

/**
 * Chooses antennas, streams and powers to maximise the planned rate, less a charge for energy.
 *
 * Powers come from water-filling, the antenna count from a climb over the results, and the streams
 * from adding, dropping and swapping them while that helps.
 */
class PlanSearch
{
  public:
    enum class Goal
    {
        WEIGHTED_QUEUES, ///< the candidates' weights count, and their queues cap their rates
        FULL_BUFFER,     ///< every bit counts the same
    };

    /// Makes a first plan. The request must have passed CheckRequest, and must outlive the search.
    PlanSearch(const Request& request, Goal goal);

    /// False in outage, or if no candidate can use any power. Nothing else may then be called.
    bool HasPlan() const;

    /**
     * Changes the objective and fits antennas and power to it.
     *
     * \param bitsPerJ the rate, in bit/s, that each watt of MeanPowerW must bring
     * \param minRateBps comes before the objective
     */
    void SetCharge(double bitsPerJ, double minRateBps);

    /// One round of changes to the streams. Returns whether the plan got better.
    bool Improve();

    /// While sending data.
    double RateBps() const;
    /// With a full buffer.
    double MeanPowerW() const;
    Allocation GetAllocation() const;

  private:
    /// Minus the rate that is missing to the minimum, then the objective.
    using Score = std::pair<double, double>;

    void AddSubband(size_t first, size_t end, Goal goal, const std::vector<double>& queuedBits);
    Score ScoreOf(const Plan& plan) const;

    /// Finds the best antenna count and powers for the streams of m_trial. Keeps a better plan.
    void Fit();
    Score FitPower();
    Score TryPower(double txPowerW);

    /// Improves one subband at its present power and antennas. Lists the moves that then fail.
    bool ImproveSubband(size_t index);
    /// Gives the closest of the failed moves a second chance, with antennas and all power free.
    void RetryMoves(const Plan& from);
    /// Makes the moves, and fits from this antenna count.
    void Retry(const Plan& from, uint32_t antennas, std::initializer_list<Move> moves);

    /// The rate that one more antenna would add.
    double AntennaPrice() const;
    void SetMultipliers(Allocation& allocation) const;

    const Request& m_request;
    PowerSplitter m_splitter;
    uint32_t m_mostAntennas;
    StreamMover m_mover;
    double m_bpsPerNat; ///< from the units of a plan's rate
    double m_charge{0};
    double m_minRate{0};

    Plan m_plan; ///< the best so far
    Plan m_trial;
    std::vector<Move> m_moves;
};

} // namespace ns3::mmimo
