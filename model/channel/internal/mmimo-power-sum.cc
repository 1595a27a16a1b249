// SPDX-License-Identifier: GPL-2.0-only

#include "mmimo-power-sum.h"

#include "../../internal/mmimo-random.h"

namespace ns3::mmimo
{

Cumulants
Cumulants::OfAimed(double quality, double estimateGain)
{
    // By the law of total cumulance, from those of a Rician power. Below a mean of 1, the gain on
    // the estimate is taken as exponential.
    const double random = 1 - quality;
    const double steady = quality * estimateGain;
    const double scale = quality * std::min(1.0, estimateGain);
    return {steady + random,
            random * random + steady * (2 * random + scale),
            2 * random * random * random +
                steady * (6 * random * (random + scale) + 2 * scale * scale)};
}

void
PowerSum::Reset(Subcarriers subband)
{
    m_subband = subband;
    m_whole = {};
    m_greatest = 0;
    m_label = 0;
    if (m_steps.size() <= subband.count)
    {
        m_steps.resize(size_t{subband.count} + 1);
    }
    m_marks.assign(subband.count / 64 + 1, 0);
}

void
PowerSum::AddStep(uint32_t at, const Cumulants& change, int terms)
{
    const uint64_t bit = uint64_t{1} << at % 64;
    Step& step = m_steps[at];
    step = (m_marks[at / 64] & bit) != 0 ? step : Step{};
    m_marks[at / 64] |= bit;
    step.change += change;
    step.terms += terms;
}

void
PowerSum::FindRuns()
{
    m_runs.assign(1, {m_subband.count, m_whole});
    Cumulants parts;
    int terms = 0;
    for (uint32_t word = 0; word < m_marks.size(); ++word)
    {
        for (uint64_t marks = m_marks[word]; marks != 0; marks &= marks - 1)
        {
            const uint32_t i = 64 * word + static_cast<uint32_t>(__builtin_ctzll(marks));
            if (i == m_subband.count)
            {
                return;
            }
            // Rounding must leave nothing behind where no term is.
            terms += m_steps[i].terms;
            parts += m_steps[i].change;
            parts = terms > 0 && parts.mean > 0 ? parts : Cumulants{};
            if (i > 0)
            {
                m_runs.back().first = i;
                m_runs.emplace_back(m_subband.count, m_whole);
            }
            m_runs.back().second += parts;
        }
    }
}

double
PowerSum::FindFactor() const
{
    // With factor K, |sqrt(K) + z|^2 has the cumulants 1 + K, 1 + 2 K and 2 + 6 K.
    double squaredSkewness = 1e-6; // less is as good as normal
    double steadiness = INFINITY;  // the squared mean over the variance
    for (const auto& [end, sum] : m_runs)
    {
        if (sum.variance > 0)
        {
            const double inverse = 1 / sum.variance;
            const double ratio = sum.third * inverse;
            squaredSkewness = std::max(squaredSkewness, ratio * ratio * inverse);
            steadiness = std::min(steadiness, sum.mean * inverse * sum.mean);
        }
    }
    // The skewness is 3 r - r^3, with r^2 = 1 / (1 + 2 K).
    const double r = 2 * std::sin(std::asin(std::min(1.0, std::sqrt(squaredSkewness) / 2)) / 3);
    const double excess = std::max(0.0, steadiness - 1);
    return std::clamp((1 / (r * r) - 1) / 2, 0.0, excess + std::sqrt(excess * steadiness));
}

const float*
PowerSum::DrawRow(uint64_t receiver, uint64_t block)
{
    constexpr uint32_t WIDE = 64;
    const uint64_t key = DeriveKey(receiver, block, m_subband.count < WIDE ? m_label : 0);
    Row& row = m_rows[receiver];
    if (row.key != key || !(row.subband == m_subband))
    {
        row = {key, m_subband, std::move(row.values)};
        row.values.resize(2 * kernels::Padded(m_subband.count));
        kernels::DrawGaussians(key, 0, m_subband.first, m_subband.count, row.values.data());
    }
    return row.values.data();
}

void
PowerSum::Draw(uint64_t receiver, uint64_t block, bool fades, double* total)
{
    FindRuns();
    uint32_t i = 0;
    if (!fades || m_greatest == 0)
    {
        for (const auto& [end, sum] : m_runs)
        {
            std::for_each(total + i, total + end, [mean = sum.mean](double& value) {
                value += mean;
            });
            i = end;
        }
        return;
    }
    const double factor = FindFactor();
    const auto steady = static_cast<float>(std::sqrt(factor));
    const float* const re = DrawRow(receiver, block);
    const float* const im = re + kernels::Padded(m_subband.count);
    const double perMean = 1 / (1 + factor);
    const double perVariance = 1 / (1 + 2 * factor);
    for (const auto& [end, sum] : m_runs)
    {
        const double scale =
            std::min(sum.mean * perMean, std::sqrt(std::max(0.0, sum.variance) * perVariance));
        const double shift = std::max(0.0, sum.mean - scale * (1 + factor));
        for (size_t n = i; n < end; ++n)
        {
            total[n] += shift + scale * ((steady + re[n]) * (steady + re[n]) + im[n] * im[n]);
        }
        i = end;
    }
}

} // namespace ns3::mmimo
