// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/mmimo-dual-solver.h"

#include "../internal/mmimo-check.h"

#include <cmath>

namespace ns3::mmimo
{

namespace
{

constexpr double TOLERANCE = 1e-10;
constexpr double INFINITE = std::numeric_limits<double>::infinity();

/**
 * The multipliers of the relaxed problem and the subproblem's answer to them. The objective is
 * ln(antennas) + ln(power), so prices are in units of B / ln 2.
 */
class DualIteration
{
  public:
    /// The cold start: radiating is free, and either term alone would spend the whole supply.
    explicit DualIteration(const DualProblem& problem)
        : m_problem(problem),
          m_power(problem.power),
          m_epsilon(1 / m_power.paEfficiency),
          m_spareW(problem.budgetW - m_power.staticW - m_power.minAntennas * m_power.antennaW),
          m_levelW(problem.budgetW - m_power.staticW),
          m_beta(1 / m_levelW)
    {
        SolveSubproblem();
    }

    /// One projected gradient step on each multiplier.
    void Step()
    {
        StepLambda();
        SolveSubproblem();
        StepBeta();
        SolveSubproblem();
    }

    /// Whether the subproblem's answer is feasible, and each price is 0 or its constraint tight.
    bool IsOptimal() const
    {
        const double txSlack = 1 - m_wanted.txPowerW / m_power.maxTxW;
        return (m_lambda > 0 ? std::abs(txSlack) : -txSlack) < TOLERANCE &&
               std::abs(m_beta * SupplySlackW()) < TOLERANCE;
    }

    DualIterate Report(uint32_t iteration, Rounding rounding) const
    {
        DualIterate iterate;
        iterate.iteration = iteration;
        iterate.lambda = m_lambda * m_problem.bandwidthHz / M_LN2;
        iterate.beta = m_beta * m_problem.bandwidthHz / M_LN2;
        iterate.wanted = m_wanted;
        iterate.relaxed = Recover();
        const double ratio = m_wanted.antennas * m_wanted.txPowerW /
                             (iterate.relaxed.antennas * iterate.relaxed.txPowerW);
        const double txTerm = m_lambda > 0 ? m_lambda * (m_power.maxTxW - m_wanted.txPowerW) : 0;
        iterate.dualityGapBpsHz =
            std::max(0.0, std::log(ratio) + txTerm + m_beta * SupplySlackW()) / M_LN2;
        Round(rounding, iterate);
        return iterate;
    }

  private:
    /// A range of 1 / beta in which the same terms are free of their clamps.
    struct Stretch
    {
        double lowW;
        double highW;
        double freeTerms; ///< each consumes 1 / beta
    };

    double ClampAntennas(double antennas) const
    {
        return std::clamp<double>(antennas, m_power.minAntennas, m_power.maxAntennas);
    }

    /// The closed forms. The limit per antenna is part of the domain, as C3 and C4 are.
    void SolveSubproblem()
    {
        const double txPrice = m_lambda + m_beta * m_epsilon;
        const double antennaPrice = m_beta * m_power.antennaW;
        const double eachW = m_power.maxTxPerAntennaW;
        m_wanted.txPowerW = txPrice > 0 ? 1 / txPrice : INFINITE;
        m_wanted.antennas = ClampAntennas(antennaPrice > 0 ? 1 / antennaPrice : INFINITE);
        if (m_wanted.txPowerW > m_wanted.antennas * eachW)
        {
            const double price = txPrice * eachW + antennaPrice;
            m_wanted.antennas = ClampAntennas(price > 0 ? 2 / price : INFINITE);
            m_wanted.txPowerW = m_wanted.antennas * eachW;
        }
    }

    /// What a point consumes beyond the static power and the fewest antennas.
    double ExtraW(const RelaxedPoint& point) const
    {
        return (point.antennas - m_power.minAntennas) * m_power.antennaW +
               point.txPowerW * m_epsilon;
    }

    /// The gradient in beta.
    double SupplySlackW() const
    {
        return m_spareW - ExtraW(m_wanted);
    }

    /**
     * The step size is 1 / (P P_max), which lands on the price at which P = P_max. Where P_max
     * takes more antennas than their price buys, the step allows for the cost of those.
     */
    void StepLambda()
    {
        const double antennas = m_power.maxTxW / m_power.maxTxPerAntennaW;
        if (!(antennas < m_power.maxAntennas))
        {
            return; // C1 cannot bind
        }
        double price = 1 / m_power.maxTxW;
        if (antennas > m_power.minAntennas)
        {
            price -=
                std::max(0.0, m_beta * m_power.antennaW - 1 / antennas) / m_power.maxTxPerAntennaW;
        }
        m_lambda = std::max(0.0, price - m_beta * m_epsilon);
    }

    /// From the top: power alone, antennas alone, both, power alone. One of the first two is empty.
    std::array<Stretch, 4> GetStretches() const
    {
        const double fewest = m_power.minAntennas;
        const double most = m_power.maxAntennas;
        const double antennaW = m_power.antennaW;
        const double paLimitW =
            m_epsilon * std::min(m_power.maxTxW, most * m_power.maxTxPerAntennaW);
        // What the amplifiers consume for each antenna while both terms are free.
        const double paEachW = std::min(antennaW, m_epsilon * m_power.maxTxPerAntennaW);
        const double knee = paEachW > 0 ? ClampAntennas(paLimitW / paEachW) : most;
        const double meanW = (antennaW + paEachW) / 2;
        return {{{paEachW * most, antennaW > paEachW ? 0 : paLimitW, 1},
                 {antennaW * knee, antennaW * most, 1},
                 {meanW * fewest, meanW * knee, 2},
                 {0, std::min(paLimitW, paEachW * fewest), 1}}};
    }

    /**
     * Consumption is linear in 1 / beta between clamps, so the step is sized to remove the slack,
     * and cut short at the next clamp. The cold start is below any positive optimum: beta only
     * rises, unless the supply is more than the hardware can use.
     */
    void StepBeta()
    {
        const double slackW = SupplySlackW();
        if (std::abs(m_beta * slackW) < TOLERANCE)
        {
            return;
        }
        if (m_power.ConsumedW(m_power.maxAntennas, m_power.MaxTxW(m_power.maxAntennas, INFINITE)) <=
            m_problem.budgetW)
        {
            m_beta = 0; // no clamp lies ahead, so the projection ends the step
            return;
        }
        for (const Stretch& stretch : GetStretches())
        {
            if (stretch.lowW < std::min(stretch.highW * (1 - TOLERANCE), m_levelW))
            {
                const double levelW =
                    std::min(m_levelW, stretch.highW) + slackW / stretch.freeTerms;
                // No optimum is below half the spare power, which keeps rounding away from 0.
                m_levelW = std::max({levelW, stretch.lowW, m_spareW / 2});
                m_beta = 1 / m_levelW;
                return;
            }
        }
    }

    /// Cuts the power to P_max, then both terms by one factor until they fit the supply.
    RelaxedPoint Recover() const
    {
        RelaxedPoint point{m_wanted.antennas, std::min(m_wanted.txPowerW, m_power.maxTxW)};
        const double share = m_spareW / ExtraW(point);
        if (share < 1)
        {
            if (m_power.antennaW > 0)
            {
                point.antennas =
                    m_power.minAntennas + share * (point.antennas - m_power.minAntennas);
            }
            point.txPowerW =
                std::min(share * point.txPowerW, point.antennas * m_power.maxTxPerAntennaW);
        }
        return point;
    }

    void Round(Rounding rounding, DualIterate& iterate) const
    {
        const auto mostTxW = [this](uint32_t n) { return m_power.MaxTxW(n, m_problem.budgetW); };
        // A count that is whole but for rounding error must not lose an antenna.
        auto antennas = static_cast<uint32_t>(iterate.relaxed.antennas * (1 + TOLERANCE));
        if (mostTxW(antennas) <= 0)
        {
            --antennas;
        }
        if (rounding == Rounding::BEST && antennas < m_power.maxAntennas &&
            (antennas + 1) * mostTxW(antennas + 1) > antennas * mostTxW(antennas))
        {
            ++antennas;
        }
        iterate.antennas = antennas;
        iterate.txPowerW = rounding == Rounding::BEST
                               ? mostTxW(antennas)
                               : std::min(mostTxW(antennas), iterate.relaxed.txPowerW);
    }

    const DualProblem& m_problem;
    const PowerProfile& m_power;
    double m_epsilon;
    double m_spareW; ///< the budget less the static power and the fewest antennas
    double m_levelW; ///< 1 / beta, kept so that a step ends exactly on a clamp
    double m_beta;
    double m_lambda{0};
    RelaxedPoint m_wanted;
};

} // namespace

DualIterate
SolveDual(const DualProblem& problem,
          Rounding rounding,
          uint32_t maxIterations,
          const DualObserver& observer)
{
    constexpr double largest = std::numeric_limits<double>::max();
    problem.power.Validate();
    RequireRange("budgetW", problem.budgetW, 0, largest);
    RequireRange("bandwidthHz", problem.bandwidthHz, std::numeric_limits<double>::min(), largest);
    if (!(problem.power.MaxTxW(problem.power.minAntennas, problem.budgetW) > 0))
    {
        return {};
    }

    DualIteration state(problem);
    uint32_t iteration = 0;
    while (true)
    {
        if (observer)
        {
            observer(state.Report(iteration, rounding));
        }
        if (iteration == maxIterations || (iteration > 0 && state.IsOptimal()))
        {
            return state.Report(iteration, rounding);
        }
        state.Step();
        ++iteration;
    }
}

} // namespace ns3::mmimo
