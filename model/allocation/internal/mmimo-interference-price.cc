// SPDX-License-Identifier: GPL-2.0-only

#include "mmimo-interference-price.h"

#include "mmimo-granted-links.h"

namespace ns3::mmimo
{

namespace
{

/// It spans many bursts of the neighbours.
constexpr double PRICE_MEMORY_S = 0.5;

} // namespace

void
InterferencePrice::Record(const Request& request, const Allocation& allocation)
{
    const double kept = std::exp(std::min(0.0, m_timeS - request.timeS) / PRICE_MEMORY_S);
    m_timeS = request.timeS;
    for (double* sumW : {&m_radiatedW, &m_againstNoiseW, &m_strayW, &m_aimedW})
    {
        *sumW *= kept;
    }
    const std::vector<GrantedLink> links = DescribeGrants(request, allocation);
    for (size_t i = 0; i < links.size(); ++i)
    {
        // Reports are a mean in dB, which hides bursts. Those show in the outer loop's margin.
        const Candidate& user = request.candidates[links[i].candidate];
        const double margin = request.hasNeighbours && user.interference > 0 ? user.margin : 1;
        const double counted = std::max(0.0, (user.interference + (1 - margin)) / margin);
        // Cells like this one would reach its users no better than it does without a beam. What is
        // louder is no answer to its power, and to yield to it would only starve the cell.
        const double ownSnr = links[i].subbandW * user.gain * (1 + user.interference);
        const double powerW = allocation.grants[i].powerW;
        m_radiatedW += powerW;
        m_againstNoiseW += powerW / (1 + std::min(counted, ownSnr));
        m_strayW += powerW * (1 - user.estimateQuality);
        m_aimedW += powerW * (1 - user.estimateQuality) * allocation.antennas;
    }
}

Prices
InterferencePrice::Get(const Request& request) const
{
    Prices prices = request.prices;
    if (m_againstNoiseW > 0)
    {
        // With a share r of interference, one more watt everywhere calls for r + r^2 + ... more.
        // Through shared pilots, a part of that harm grows with the antennas.
        const double answerW = (m_radiatedW / m_againstNoiseW - 1) / request.power.paEfficiency;
        prices.perWatt =
            std::max(prices.perWatt, answerW * (m_radiatedW / (m_radiatedW + m_aimedW)));
        prices.perWattAntenna =
            std::max(prices.perWattAntenna, answerW * (m_strayW / (m_radiatedW + m_aimedW)));
    }
    return prices;
}

} // namespace ns3::mmimo
