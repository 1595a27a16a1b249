// SPDX-License-Identifier: GPL-2.0-only

#include "mmimo-link.h"

#include "mmimo-nr-code.h"

#include "ns3/mmimo-capacity.h"
#include "ns3/mmimo-units.h"

#include <algorithm>

namespace ns3::mmimo
{
namespace
{

/// Sets a block to the most that the first subcarriers carry.
void
SizeBlock(const LinkContext& context, const double* sinr, uint32_t count, Block& block)
{
    double bitsPerSymbol = 0;
    if (context.type == LinkType::SHANNON)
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
    for (; !m_feedback.empty() && m_feedback.front().due <= context.tick; m_feedback.pop_front())
    {
        Apply(context, m_feedback.front());
    }
    for (auto it = m_failed.begin(); it != m_failed.end() && it->due <= context.tick;)
    {
        if (it->block.mcs && it->block.attempt < context.maxTransmissions)
        {
            ++it;
            continue;
        }
        m_flow.PutBack(it->block.ranges);
        it = m_failed.erase(it);
    }
}

void
Link::Apply(const LinkContext& context, const Feedback& feedback)
{
    constexpr double LOWEST_MARGIN = 1e-3;
    constexpr double SMOOTHING = 0.25;
    constexpr double NEGLIGIBLE = 1e-6;
    // A new link takes larger steps, or one with little traffic would need minutes to settle.
    m_results += feedback.kind == Feedback::Kind::MEASUREMENT ? 0 : 1;
    const double stepDb = context.stepDb * std::clamp(200 / std::max(m_results, 1.0), 1.0, 6.0);
    if (feedback.kind == Feedback::Kind::FAILURE)
    {
        m_margin = std::max(LOWEST_MARGIN, m_margin * DbToRatio(-stepDb));
    }
    else if (feedback.kind == Feedback::Kind::SUCCESS && m_margin < feedback.value)
    {
        const double odds = context.targetErrorRate / (1 - context.targetErrorRate);
        m_margin = std::min(feedback.value, m_margin * DbToRatio(stepDb * odds));
    }
    else if (feedback.kind == Feedback::Kind::MEASUREMENT && feedback.value + m_interference > 0)
    {
        const double weight = m_measured ? SMOOTHING : 1;
        m_interference = std::expm1(weight * std::log1p(feedback.value) +
                                    (1 - weight) * std::log1p(m_interference));
        m_interference = m_interference < NEGLIGIBLE ? 0 : m_interference;
        m_measured = true;
    }
}

uint64_t
Link::GetWaitingBits(uint64_t tick) const
{
    uint64_t bits = m_flow.GetWaitingBits();
    for (auto it = m_failed.begin(); it != m_failed.end() && it->due <= tick; ++it)
    {
        bits += it->block.bits;
    }
    return bits;
}

void
Link::Discount(double noiseW, const double* clutterW, size_t count, double* sinr)
{
    m_ceiling = 1;
    if (m_interference == 0 && m_margin >= 1)
    {
        return;
    }
    // No margin makes the station count on more than it would get without other cells. So a link
    // that meets no surprise never fails.
    const double interferenceW = m_interference * noiseW;
    m_ceiling += interferenceW / *std::min_element(clutterW, clutterW + count);
    for (size_t i = 0; i < count; ++i)
    {
        sinr[i] *= std::min(1.0, m_margin * clutterW[i] / (clutterW[i] + interferenceW));
    }
}

Block
Link::Load(const LinkContext& context, const double* sinr, uint32_t count, bool fullBuffer)
{
    if (!m_failed.empty() && m_failed.front().due <= context.tick)
    {
        Block again = std::move(m_failed.front().block);
        m_failed.pop_front();
        ++again.attempt;
        again.subcarriers = std::min(count, again.firstSubcarriers);
        return again;
    }

    Block block;
    const uint64_t waiting = m_flow.GetWaitingBits();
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
        m_feedback.push_back(
            {context.tick + context.feedbackIntervals, Feedback::Kind::SUCCESS, m_ceiling});
        return {};
    }
    block.firstSubcarriers = block.subcarriers;
    block.ranges = m_flow.Take(block.bits);
    return block;
}

bool
Link::Decode(const LinkContext& context, Block& block, const double* sinr, double capacity)
{
    // The slack is for rounding, since a block may hold just what the channel carries.
    bool decoded =
        static_cast<double>(block.bits) <= capacity * context.symbols * block.duty * (1 + 1e-9);
    if (block.mcs)
    {
        block.information += nr::GetInformation(*block.mcs, sinr, block.subcarriers);
        decoded = block.luck >=
                  nr::GetErrorProbability(*block.mcs, block.information / block.firstSubcarriers);
    }

    // The outer loop would wind up if it pushed past the slowest or the fastest scheme.
    const uint64_t due = context.tick + context.feedbackIntervals;
    if (block.attempt == 1 && block.mcs != (decoded ? nr::TOP_MCS : 0))
    {
        m_feedback.push_back(
            {due, decoded ? Feedback::Kind::SUCCESS : Feedback::Kind::FAILURE, m_ceiling});
    }
    if (decoded)
    {
        m_flow.Arrive(block.ranges);
    }
    else
    {
        m_failed.push_back({due, block});
    }
    return decoded;
}

void
Link::Report(const LinkContext& context, double interference)
{
    m_lastReport = context.tick;
    m_feedback.push_back(
        {context.tick + context.feedbackIntervals, Feedback::Kind::MEASUREMENT, interference});
}

} // namespace ns3::mmimo
