// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "model/internal/mmimo-kernels.h"

#include <algorithm>
#include <boost/test/unit_test.hpp>
#include <cmath>
#include <vector>

namespace ns3::mmimo::test
{

/// The mean of independent samples.
class Mean
{
  public:
    void Add(double value)
    {
        m_count += 1;
        m_sum += value;
        m_squares += value * value;
    }

    double Get() const
    {
        return m_sum / m_count;
    }

    double GetStandardError() const
    {
        return std::sqrt(std::max(0.0, m_squares / m_count - Get() * Get()) / m_count);
    }

    /// Allows four standard errors, and the rounding of single precision.
    void Check(double expected) const
    {
        const double allowed = 4 * GetStandardError() + 1e-6 * std::max(1.0, std::abs(expected));
        BOOST_TEST(std::abs(Get() - expected) <= allowed,
                   "mean " << Get() << " is not within " << allowed << " of " << expected);
    }

  private:
    double m_count{0};
    double m_sum{0};
    double m_squares{0};
};

/// The test of Kolmogorov and Smirnov, which a right sample fails once in 10,000 times.
template <typename Cdf>
void
CheckDistribution(std::vector<double> sample, Cdf cdf)
{
    std::sort(sample.begin(), sample.end());
    const auto count = static_cast<double>(sample.size());
    double distance = 0;
    for (size_t i = 0; i < sample.size(); ++i)
    {
        distance =
            std::max(distance, std::abs(cdf(sample[i]) - (static_cast<double>(i) + 0.5) / count));
    }
    BOOST_TEST(distance + 0.5 / count < 2.225 / std::sqrt(count));
}

/// Runs a check on the portable path, and on each vector path that this processor has.
template <typename Check>
void
OnEveryInstructionSet(Check check)
{
    for (int set = 0; set <= static_cast<int>(kernels::GetWidest()); ++set)
    {
        kernels::Select(static_cast<kernels::InstructionSet>(set));
        BOOST_TEST_CONTEXT("instruction set " << set)
        {
            check();
        }
    }
}

} // namespace ns3::mmimo::test
