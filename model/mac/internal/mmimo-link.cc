// SPDX-License-Identifier: GPL-2.0-only

#include "mmimo-link.h"

#include "../../phy/internal/mmimo-nr-code.h"

#include "ns3/mmimo-capacity.h"

#include <algorithm>

namespace ns3::mmimo
{
namespace
{

/// Sets a block to the most that the first subcarriers carry.
void
SizeBlock(const LinkContext& context, const double* sinr, uint32_t count, TransportBlock& block)
{
    double bitsPerSymbol = 0;
    if (context.link == LinkType::SHANNON)
    {
        bitsPerSymbol = SumLog2OnePlus(sinr, count);
    }
    else if (std::any_of(sinr, sinr + count, [](double value) { return value > 0; }))
    {
        block.mcs = nr::ChooseMcs(sinr, count);
        bitsPerSymbol = count * nr::GetBitsPerSymbol(*block.mcs);
    }
    block.bits = static_cast<uint64_t>(bitsPerSymbol * context.symbols);
    block.subcarriers = count;
}

} // namespace

void
Link::Update(const LinkContext& context)
{
    m_adaptation.Update(context);
    for (auto it = m_failed.begin(); it != m_failed.end() && it->due <= context.tick;)
    {
        if (it->block.mcs && it->block.attempt < context.maxTransmissions)
        {
            ++it;
            continue;
        }
        m_queue.PutBack(it->block.ranges);
        it = m_failed.erase(it);
    }
}

uint64_t
Link::GetWaitingBits(uint64_t tick) const
{
    uint64_t bits = m_queue.GetWaitingBits();
    for (auto it = m_failed.begin(); it != m_failed.end() && it->due <= tick; ++it)
    {
        bits += it->block.bits;
    }
    return bits;
}

TransportBlock
Link::Load(const LinkContext& context, const double* sinr, uint32_t count, bool fullBuffer)
{
    if (!m_failed.empty() && m_failed.front().due <= context.tick)
    {
        TransportBlock again = std::move(m_failed.front().block);
        m_failed.pop_front();
        ++again.attempt;
        again.subcarriers = std::min(count, again.firstSubcarriers);
        return again;
    }

    TransportBlock block;
    const uint64_t waiting = m_queue.GetWaitingBits();
    if (!fullBuffer && waiting == 0)
    {
        return block;
    }
    SizeBlock(context, sinr, count, block);
    if (!fullBuffer && block.bits > waiting)
    {
        const double share = static_cast<double>(waiting) / static_cast<double>(block.bits);
        SizeBlock(context, sinr, static_cast<uint32_t>(std::ceil(share * count)), block);
        while (block.bits < waiting)
        {
            SizeBlock(context,
                      sinr,
                      std::min(count, block.subcarriers + 1 + block.subcarriers / 32),
                      block);
        }
        block.duty = static_cast<double>(waiting) / static_cast<double>(block.bits);
        block.bits = waiting;
    }
    if (block.bits == 0)
    {
        // Nothing can fail now, and without this the margin could never rise again.
        m_adaptation.ReportResult(context, true);
        return {};
    }
    block.firstSubcarriers = block.subcarriers;
    block.ranges = m_queue.Take(block.bits);
    return block;
}

bool
Link::Decode(const LinkContext& context, TransportBlock& block, const double* sinr, double capacity)
{
    // The slack is for rounding, since a block may hold just what the channel carries.
    bool decoded =
        static_cast<double>(block.bits) <= capacity * context.symbols * block.duty * (1 + 1e-9);
    if (block.mcs)
    {
        block.information += nr::GetInformation(*block.mcs, sinr, block.subcarriers);
        decoded = block.errorDraw >=
                  nr::GetErrorProbability(*block.mcs, block.information / block.firstSubcarriers);
    }

    // The outer loop would wind up if it pushed past the slowest or the fastest scheme.
    if (block.attempt == 1 && block.mcs != (decoded ? nr::TOP_MCS : 0))
    {
        m_adaptation.ReportResult(context, decoded);
    }
    if (decoded)
    {
        m_queue.Arrive(block.ranges);
    }
    else
    {
        m_failed.push_back({context.tick + context.feedbackIntervals, block});
    }
    return decoded;
}

} // namespace ns3::mmimo
