// SPDX-License-Identifier: GPL-2.0-only

#include "mmimo-link.h"

#include "../../internal/mmimo-time.h"

#include "ns3/log.h"
#include "ns3/mmimo-capacity.h"

#include <algorithm>

namespace ns3::mmimo
{
NS_LOG_COMPONENT_DEFINE("MmimoLink");

namespace
{

using nr::Room;

std::vector<double>
Scale(const Room& room, double factor)
{
    std::vector<double> scaled(room.GetSize());
    std::transform(room.sinr, room.sinr + scaled.size(), scaled.begin(), [&](double sinr) {
        return sinr * factor;
    });
    return scaled;
}

/// Sets a block to the most that a room carries, with a scheme that is safe for fewer bits too.
void
SizeBlock(LinkType link, const Room& room, double dataBits, TransportBlock& block)
{
    double bits = 0;
    if (link == LinkType::SHANNON)
    {
        bits = SumLog2OnePlus(room.sinr, room.GetSize()) * room.symbols;
    }
    else if (std::any_of(room.sinr, room.sinr + room.GetSize(), [](double s) { return s > 0; }))
    {
        block.mcs = nr::ChooseMcs(room, dataBits);
        bits = room.GetBits(*block.mcs);
    }
    block.bits = static_cast<uint64_t>(bits);
    block.subcarriers = room.subcarriers;
}

/// The format that gets the most bits from the power of a grant.
nr::Format
FindFormat(const Room& room, double maxBoost, double margin)
{
    const uint32_t count = room.subcarriers;
    const double forOneBit = count / room.GetBits(0);
    auto fewest = static_cast<uint32_t>(
        std::min<double>(count, std::ceil(std::max(count / maxBoost, forOneBit))));

    // A limited boost only bridges the steps between schemes. Below the slowest, HARQ does as much.
    const nr::Format slowest{0, maxBoost < count ? count : fewest};

    // The outer loop's margin is for bursts of interference, to which a narrow block is the more
    // exposed. So it may lower the scheme, but not the width.
    if (margin < 1)
    {
        const std::vector<double> expected = Scale(room, 1 / margin);
        fewest = nr::ChooseFormat({expected.data(), count, room.layers, room.symbols}, fewest)
                     .value_or(slowest)
                     .subcarriers;
    }
    return nr::ChooseFormat(room, fewest)
        .value_or(nr::Format{0, std::max(fewest, slowest.subcarriers)});
}

/// Cuts a block down to fewer bits: by whole subcarriers, and then in time.
void
Shorten(LinkType link, Room room, uint64_t bits, TransportBlock& block)
{
    const TransportBlock whole = block;
    room.subcarriers = whole.subcarriers;
    const std::vector<double> boosted =
        whole.boost > 1 ? Scale(room, whole.boost) : std::vector<double>();
    room.sinr = boosted.empty() ? room.sinr : boosted.data();
    const auto dataBits = static_cast<double>(bits);
    room.subcarriers = static_cast<uint32_t>(
        std::ceil(dataBits / static_cast<double>(whole.bits) * whole.subcarriers));
    SizeBlock(link, room, dataBits, block);
    while (block.bits < bits && room.subcarriers < whole.subcarriers)
    {
        room.subcarriers =
            std::min(whole.subcarriers, room.subcarriers + 1 + room.subcarriers / 32);
        SizeBlock(link, room, dataBits, block);
    }
    block = block.bits < bits ? whole : block;
    block.duty = dataBits / static_cast<double>(block.bits);
    block.bits = bits;
}

} // namespace

void
Link::Update(const LinkContext& context)
{
    m_adaptation.Update(context);
    m_queue.Advance(ToSeconds(context.interval));
    if (m_drought.attempts > 0)
    {
        DiscardIfHopeless(context);
    }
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

void
Link::Close()
{
    for (const Failed& failed : m_failed)
    {
        m_queue.PutBack(failed.block.ranges);
    }
    m_failed.clear();
}

void
Link::NoteFailure(uint64_t until)
{
    ++m_drought.attempts;
    m_drought.until = std::max(m_drought.until, until);
}

void
Link::DiscardIfHopeless(const LinkContext& context)
{
    m_drought.tried += context.tick <= m_drought.until ? context.interval : Time();

    // With long intervals one attempt may outlast the DiscardTime, and a good link fails one in
    // ten.
    constexpr uint32_t FEWEST_ATTEMPTS = 8;
    if (context.discardTime.IsZero() || m_drought.tried < context.discardTime ||
        m_drought.attempts < FEWEST_ATTEMPTS)
    {
        return;
    }
    if (m_queue.CountPending() > 0)
    {
        NS_LOG_INFO(m_queue.CountPending() << " packets are discarded: their link has been tried "
                                              "for the DiscardTime, and has delivered nothing");
        m_failed.clear();
        m_queue.Discard();
    }
    m_drought = {};
}

uint64_t
Link::GetDueBits(uint64_t tick) const
{
    uint64_t bits = 0;
    for (auto it = m_failed.begin(); it != m_failed.end() && it->due <= tick; ++it)
    {
        bits += it->block.bits;
    }
    return bits;
}

double
Link::GetNeededShare(const LinkContext& context, const double* sinr, uint32_t count) const
{
    const Room room{sinr, count, context.layers, context.symbols};
    if (IsRetryDue(context.tick))
    {
        const TransportBlock& again = m_failed.front().block;
        return again.firstSize * again.firstSymbols * again.boost /
               (static_cast<double>(room.GetSize()) * room.symbols);
    }
    // One bit more outweighs the rounding of sizes.
    const auto dataBits = static_cast<double>(m_queue.GetWaitingBits());
    TransportBlock block;
    SizeBlock(context.link, room, dataBits, block);
    const bool tooWeak = block.bits == 0 || (block.mcs == 0U && !room.Suits(0, dataBits));
    return tooWeak ? HUGE_VAL : (dataBits + 1) / static_cast<double>(block.bits);
}

TransportBlock
Link::Load(const LinkContext& context,
           const double* sinr,
           uint32_t count,
           bool fullBuffer,
           double maxBoost)
{
    if (IsRetryDue(context.tick))
    {
        TransportBlock again = std::move(m_failed.front().block);
        m_failed.pop_front();
        ++again.attempt;
        // With micro-DTX, it makes up in band for a slot that is shorter than its first.
        const double stretch =
            context.leastTimeShare < 1 ? again.firstSymbols / context.symbols : 1;
        again.subcarriers = static_cast<uint32_t>(
            std::clamp<double>(std::ceil(again.firstSize * stretch / context.layers - 1e-9),
                               1,
                               count));
        again.boost =
            std::min({again.boost, maxBoost, static_cast<double>(count) / again.subcarriers});
        return again;
    }

    TransportBlock block;
    const uint64_t waiting = m_queue.GetWaitingBits();
    if (!fullBuffer && waiting == 0)
    {
        return block;
    }
    const Room room{sinr, count, context.layers, context.symbols};
    const double dataBits = fullBuffer ? HUGE_VAL : static_cast<double>(waiting);
    SizeBlock(context.link, room, dataBits, block);
    if (block.mcs &&
        (fullBuffer || block.bits < waiting || (block.mcs == 0U && !room.Suits(0, dataBits))))
    {
        const nr::Format format = FindFormat(room, maxBoost, m_adaptation.GetMargin());
        block.mcs = format.mcs;
        block.subcarriers = format.subcarriers;
        block.boost = static_cast<double>(count) / format.subcarriers;
        block.bits = static_cast<uint64_t>(
            Room{sinr, format.subcarriers, room.layers, room.symbols}.GetBits(format.mcs));
    }
    if (block.bits == 0)
    {
        // Nothing can fail now, and without this the margin could never rise again.
        m_adaptation.ReportResult(context, true);
        NoteFailure(context.tick + 1);
        return {};
    }

    // A queue disc may drop packets on their way out, so only now is it known what there is.
    Flow::Ranges ranges;
    const uint64_t taken = m_queue.Take(block.bits, ranges);
    if (!fullBuffer && taken == 0)
    {
        return {};
    }
    if (!fullBuffer && taken < block.bits)
    {
        Shorten(context.link, room, taken, block);
    }
    block.firstSize = block.subcarriers * context.layers;
    block.firstSymbols = context.symbols;
    block.ranges = std::move(ranges);
    return block;
}

bool
Link::Decode(const LinkContext& context, TransportBlock& block, const double* sinr, double capacity)
{
    // A block may hold just what the channel carries, and channels have single precision.
    bool decoded =
        static_cast<double>(block.bits) <= capacity * context.symbols * block.duty * (1 + 1e-5);
    if (block.mcs)
    {
        block.information +=
            block.GetDecoder().GetInformation(sinr, size_t{block.subcarriers} * context.layers) *
            (context.symbols / block.firstSymbols);
        decoded = block.information >= block.firstSize * nr::GetBitsPerSymbol(*block.mcs);
    }

    // The outer loop would wind up if it pushed past the slowest or the fastest scheme.
    if (block.attempt == 1 && block.mcs != (decoded ? nr::TOP_MCS : 0))
    {
        m_adaptation.ReportResult(context, decoded);
    }
    if (decoded)
    {
        m_queue.Arrive(block.ranges);
        m_drought = {};
    }
    else
    {
        m_failed.push_back({context.tick + context.feedbackIntervals, block});
        NoteFailure(m_failed.back().due);
    }
    return decoded;
}

} // namespace ns3::mmimo
