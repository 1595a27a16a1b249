// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "ns3/mmimo-types.h"

#include <unordered_map>
#include <vector>

namespace ns3::mmimo
{

/// The first three cumulants of a random power. Those of independent powers add up.
struct Cumulants
{
    double mean{0};
    double variance{0};
    double third{0};

    /// Of an exponential variable with a mean: the gain of a beam that knows nothing of a user.
    static Cumulants OfLeak(double mean)
    {
        return {mean, mean * mean, 2 * mean * mean * mean};
    }

    /**
     * Of the gain |sqrt(q a) + sqrt(1 - q) z|^2 of a beam whose estimate holds the share q of a
     * channel. Its gain a on that estimate is a gamma variable with a mean, and z is CN(0, 1).
     */
    static Cumulants OfAimed(double quality, double estimateGain);

    Cumulants operator*(double scale) const
    {
        return {scale * mean, scale * scale * variance, scale * scale * scale * third};
    }

    Cumulants& operator+=(const Cumulants& other)
    {
        mean += other.mean;
        variance += other.variance;
        third += other.third;
        return *this;
    }
};

/**
 * A sum of independent powers on each subcarrier of a subband, which is drawn as one variable: a
 * shifted Rician power. It has the sum's mean and variance on every subcarrier, and its skewness
 * where that is greatest. It is never negative.
 */
class PowerSum
{
  public:
    /// Begins an empty sum.
    void Reset(Subcarriers subband);

    /**
     * Adds a power on a part of the subband. On a narrow one, the draw changes with the label of
     * the most variable power. On a wide one that would hardly move the band's mean.
     */
    void Add(Subcarriers part, const Cumulants& power, uint64_t label = 0)
    {
        if (power.variance > m_greatest)
        {
            m_greatest = power.variance;
            m_label = label;
        }
        if (part == m_subband)
        {
            m_whole += power;
            return;
        }
        AddStep(part.first - m_subband.first, power, 1);
        AddStep(part.End() - m_subband.first, {-power.mean, -power.variance, -power.third}, -1);
    }

    /**
     * Adds a draw to the value of each subcarrier, or with no fading the mean. The draw is a
     * function of the receiver's key and the block, and is kept for the next call with both.
     */
    void Draw(uint64_t receiver, uint64_t block, bool fades, double* total);

  private:
    /// What changes from one subcarrier to the next.
    struct Step
    {
        Cumulants change;
        int terms{0};
    };

    /// A receiver's last CN(0, 1) variables, as a complex vector.
    struct Row
    {
        uint64_t key{0};
        Subcarriers subband;
        std::vector<float> values;
    };

    const float* DrawRow(uint64_t receiver, uint64_t block);
    void AddStep(uint32_t at, const Cumulants& change, int terms);
    /// Turns the steps into m_runs.
    void FindRuns();
    /// The greatest Rician factor that leaves every run its skewness, and no negative value.
    double FindFactor() const;

    Subcarriers m_subband;
    Cumulants m_whole;
    std::vector<Step> m_steps;     ///< by subcarrier of the subband
    std::vector<uint64_t> m_marks; ///< a bit for each step that is not zero
    double m_greatest{0};
    uint64_t m_label{0};
    std::vector<std::pair<uint32_t, Cumulants>> m_runs; ///< of like subcarriers, with their ends
    std::unordered_map<uint64_t, Row> m_rows;
};

} // namespace ns3::mmimo
