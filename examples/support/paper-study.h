// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "ns3/mmimo-dual-solver.h"
#include "ns3/mmimo-fading.h"

#include <functional>
#include <vector>

namespace ns3::mmimo::example
{

/// A Monte Carlo mean, and the half-width of its 95 % confidence interval.
struct Estimate
{
    double mean{0};
    double ci95{0};
};

/// An allocation with equal power on the subcarriers. With no antennas it is an outage.
struct OperatingPoint
{
    uint32_t antennas{0};
    double txPowerW{0};
};

/// A setting in which the paper's algorithm is held against the true optimum.
struct ExactCase
{
    DualProblem problem;
    double gain{0};      ///< the mean SNR from one antenna for 1 W on one subcarrier
    OperatingPoint dual; ///< the paper's answer to the problem
};

/// Means over the same channels, in bit/s/Hz but for the antennas.
struct ExactResult
{
    Estimate dual;
    Estimate exact;
    Estimate gap;
    Estimate antennas; ///< of the exact allocator
};

/**
 * The paper's Monte Carlo experiment: one user, with new shadowing and fading in each realisation.
 * All points share the draws. These follow ns-3's seed and run, and not the number of threads.
 */
class PaperStudy
{
  public:
    struct Settings
    {
        uint32_t subcarriers{128};
        double shadowingDb{8};
        Fidelity fading{Fidelity::STATISTICAL};
        uint32_t realizations{100000};
        uint32_t threads{2};
    };

    explicit PaperStudy(const Settings& settings);

    /// The mean of log2(1 + SNR) over subcarriers and realisations, for each point.
    std::vector<Estimate> MeasureCapacity(const std::vector<OperatingPoint>& points,
                                          double gain) const;

    /// The same without fading, which by Jensen's inequality is more than equal power can reach.
    double GetBound(const RelaxedPoint& point, double gain) const;

    /// Uses the first so many realisations, with explicit fading in place of statistical.
    std::vector<ExactResult> CompareWithExact(const std::vector<ExactCase>& cases,
                                              uint32_t realizations) const;

  private:
    Settings m_settings;
    uint64_t m_fadingKey{0};
    std::vector<double> m_shadowing; ///< a power ratio for each realisation
};

} // namespace ns3::mmimo::example
